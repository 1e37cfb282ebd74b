//! Pairs of cells that share no vertex but lie close for their length, when the kernel is singular.
//! Pairs in a shadow come this way too.
//!
//! Each pair of their parts is treated as a pair of cells would be: the quadratures choose its rules,
//! and the ball cuts the inner part about each outer point.

use super::{
    differences::{BondEnds, Differences},
    halving::Halving,
    shadow,
};
use crate::{
    ball::Batch,
    error::Result,
    geometry::{Point, Simplex, coords::Coords, gap::are_apart},
    mesh::tree::Sphere,
    methods::cells::{
        cell::Cell,
        plan::{NodeLanes, Plan},
    },
    quadrature::{
        Pair, Rule,
        parts::{PartPair, Separated, separate},
        points::{ByPoints, Points, on_simplex},
    },
    simd::{Lanes, Real, Simd, Wide, vectorize},
};

pub(super) struct ClosePair<'a, const D: usize> {
    pub cells: [&'a Cell<D>; 2],
    pub origin: &'a Point<D>,
    pub horizon: f64,
    pub halving: Option<Halving>,
}

/// One pair of parts, with all that its bonds need.
struct Parts<'a, const D: usize> {
    whole: &'a ClosePair<'a, D>,
    pair: &'a PartPair,
    simplices: [Simplex<D>; 2],
    inner_rule: &'a Rule<D>,
    shortest_bond: f64,
}

impl<const D: usize> ClosePair<'_, D> {
    /// Adds the pair's bonds to `sums`. Returns whether the rules could follow the cells' shapes.
    pub fn integrate(&self, plan: &Plan<'_, D>, sums: &mut Differences<D>) -> Result<bool> {
        let cells = self.cells.map(|cell| cell.simplex);
        let whole = PartPair::whole(D);
        let separated = match self.halving {
            Some(halving) => separate(&cells, &[whole], halving.close_gap, halving.most_parts),
            None => Separated {
                pairs: whole.with_first_halved(&cells[0], shadow::halvings(&cells[0], self.horizon)),
                shortest_bond: 0.0,
            },
        };
        let mut batch = Batch::new(plan.level);
        for pair in &separated.pairs {
            let vertices = [0, 1].map(|side| pair.parts[side].vertices(&cells[side]));
            let simplices = vertices.map(|vertices| Simplex::from_fn(|i| vertices[i]));
            if are_apart(simplices[0].vertices(), simplices[1].vertices(), plan.ball.reach(self.horizon)) {
                continue;
            }
            let spheres = simplices.map(|simplex| Sphere::around(simplex.vertices()));
            let rules = plan.rules(Pair {
                distance: (spheres[0].centre - spheres[1].centre).norm(),
                radii: spheres.map(|sphere| sphere.radius),
                horizon: self.horizon,
            })?;
            let parts = Parts {
                whole: self,
                pair,
                simplices,
                inner_rule: &plan.inner_rules[rules.inner_rule].rule,
                shortest_bond: separated.shortest_bond,
            };
            for nodes in &plan.outer_nodes[rules.outer_nodes] {
                vectorize!(plan.level, simd => parts.place_bonds(simd, plan, nodes, &mut batch, sums));
                sums.add_bonds(plan);
            }
        }
        Ok(separated.is_complete())
    }
}

impl<const D: usize> Parts<'_, D> {
    /// The bonds from eight outer points.
    #[inline(always)]
    fn place_bonds<S: Simd>(
        &self,
        simd: S,
        plan: &Plan<'_, D>,
        nodes: &NodeLanes,
        batch: &mut Batch<D>,
        sums: &mut Differences<D>,
    ) {
        let [outer, inner] = &self.simplices;
        let mut x = Coords::load(simd, &[Lanes::ZERO; D]);
        let mut lambda_x = [Lanes::ZERO; 4];
        for (i, corner) in self.pair.parts[0].corners().iter().enumerate() {
            let share = nodes.lambda[i].load(simd);
            x = x.along(x.constant(&outer.vertices()[i]), share);
            for (lambda, &value) in lambda_x.iter_mut().zip(corner) {
                lambda.accumulate(share * value);
            }
        }
        batch.clear();
        let is_fixed = plan.integrand.fixed_ball && self.whole.halving.is_none();
        batch.centres =
            if is_fixed { x.constant(&self.whole.cells[0].simplex.barycenter()) } else { x }.store();
        plan.ball.cut_batches(inner, self.whole.horizon, std::slice::from_mut(batch));

        let mut bonds = ToDifferences {
            sums,
            inner: self.whole.cells[1],
            x,
            true_x: x + x.constant(self.whole.origin),
            lambda_x,
            weight: nodes.weight.load(simd) * (self.pair.weight / inner.volume()),
            shortest_squared: self.shortest_bond.powi(2),
        };
        if batch.whole != Lanes::ZERO {
            on_simplex(&self.inner_rule.nodes, &inner.coords(x), batch.whole.load(simd), &mut bonds);
        }
        batch.replay(simd, &mut ByPoints { points: bonds, rule: self.inner_rule, caps: &plan.caps });
    }
}

/// Turns points y into bonds from `x`.
struct ToDifferences<'a, S: Simd, const D: usize> {
    sums: &'a mut Differences<D>,
    inner: &'a Cell<D>,
    x: Coords<Wide<S>, D>,
    /// x in the mesh's own coordinates.
    true_x: Coords<Wide<S>, D>,
    lambda_x: [Lanes; 4],
    /// Turns a volume about y into the bond's share of the mean over both cells.
    weight: Wide<S>,
    shortest_squared: f64,
}

impl<S: Simd, const D: usize> Points<Wide<S>, D> for ToDifferences<'_, S, D> {
    #[inline(always)]
    fn point(&mut self, y: Coords<Wide<S>, D>, volume: Wide<S>) {
        let from_corner = y - y.constant(&self.inner.simplex.vertices()[0]);
        let mut lambda_y = [Lanes::ZERO; 4];
        for (lambda, gradient) in lambda_y.iter_mut().zip(self.inner.gradients) {
            *lambda = Lanes::store(from_corner.dot(y.constant(&gradient.into())));
        }
        lambda_y[0].accumulate(volume.constant(1.0));

        let offset = y - self.x;
        let weight = (volume * self.weight).only(offset.norm_squared().over(self.shortest_squared));
        self.sums.push_bonds(self.true_x, offset, weight);
        self.sums.push_ends(BondEnds { x: self.lambda_x, y: lambda_y });
    }
}
