//! Pairs of cells that have a vertex at one place, when the kernel is singular.
//!
//! In the coordinates of [`crate::quadrature::touching`] the ball is an upper limit on ξ, and the
//! singularity a weight for Gauss–Jacobi.

use super::{
    differences::{BondEnds, Differences},
    halving::Halving,
};
use crate::{
    geometry::{
        Point, Simplex, Vector,
        coords::{Coords, lane_of},
    },
    measure::Order,
    methods::cells::{bonds::BONDS_PER_CALL, cell::Cell, plan::Plan},
    quadrature::{
        jacobi::gauss_jacobi,
        logarithmic::with_logarithm,
        parts::separate,
        rule::Node,
        touching::{Ends, SharedVertices, TouchingRule},
    },
    simd::{Lanes, Real, Simd, Wide, vectorize},
};

/// One pair of cells, in the regularising coordinates.
pub(super) struct Contact<'a, const D: usize> {
    pub cells: [&'a Cell<D>; 2],
    pub shared: SharedVertices,
    pub origin: &'a Point<D>,
    /// The horizon, unless the whole pair is within it.
    pub horizon: Option<f64>,
    /// How γ grows at r = 0 between these cells.
    pub order: Order,
    /// Whether a barrier blocks some of the bonds.
    pub is_shadowed: bool,
}

/// A rule for ∫₀¹ f(t) dt, where f is t to the `power` times a smooth function.
struct RadialRule {
    shared: usize,
    power: f64,
    /// Pairs of a point and its weight.
    nodes: Vec<(f64, f64)>,
}

/// The rules in c and ξ, which are the same for all x′ and y′.
struct Rays<'a> {
    common: &'a [Node],
    radial: &'a [(f64, f64)],
    /// Pairs with |y′ − x′| under this are left out.
    shortest_span: f64,
    /// Whether φ(x) − φ(y) = ξ (φ(x′) − φ(y′)) is all that the form needs. Then a ray's bonds share their ends.
    is_linear: bool,
}

/// The radial rules that were needed lately.
#[derive(Default)]
pub(super) struct Touching {
    radial: Vec<RadialRule>,
}

impl Touching {
    /// Adds the pair's bonds to `sums`. Returns whether the rules could follow the cells' shapes.
    pub fn integrate<const D: usize>(
        &mut self,
        plan: &Plan<'_, D>,
        rule: &TouchingRule,
        contact: &Contact<'_, D>,
        sums: &mut Differences<D>,
    ) -> bool {
        let jumps = contact.has_jump(plan);
        // Where the basis is continuous, each difference gives a factor ξ. A one-sided kernel has a term with only one.
        let differences = if jumps { 0 } else { 2 - usize::from(contact.order.is_one_sided) };
        let power = (2 * D - contact.shared.count + differences) as f64 - contact.order.power;
        // The bonds that pass a crack's front are long where the jump is large.
        let power = if jumps && contact.is_shadowed { power.max(0.0) } else { power };
        // Where the order varies, γ(x, y) − γ(y, x) is like γ r ln r, and acts as a drift.
        let structure = plan.kernel.structure();
        let has_logarithm = !structure.is_symmetric() && !structure.is_translation_invariant() && power < 1.0;
        let radial = self.radial_rule(rule, contact.shared.count, power, has_logarithm);
        let common = if jumps { &rule.common_jumping } else { &rule.common_continuous };
        let is_linear = !jumps && plan.element.degree == 1 && plan.planes.is_symmetric();
        let mut add = |all_ends: &[Ends], shortest_span: f64| {
            let rays = Rays { common, radial, shortest_span, is_linear };
            for batch in all_ends.chunks(BONDS_PER_CALL.div_ceil(common.len() * radial.len())) {
                vectorize!(plan.level, simd => for ends in batch {
                    contact.place_bonds(simd, plan, ends, &rays, sums);
                });
                sums.add_bonds(plan);
            }
        };

        let cells = [0, 1].map(|side| Simplex::from_fn(|i| contact.vertex(side, i)));
        let halving = Halving::new(D, contact.order.power);
        if !rule.faces.iter().any(|faces| faces.is_close(&cells, halving.trigger)) {
            add(&rule.ends, 0.0);
            return true;
        }
        let separated = separate(&cells, &rule.faces, halving.touching_gap, halving.most_parts);
        add(&rule.ends_on(&separated.pairs), separated.shortest_bond);
        separated.is_complete()
    }

    fn radial_rule(
        &mut self,
        rule: &TouchingRule,
        shared: usize,
        power: f64,
        has_logarithm: bool,
    ) -> &[(f64, f64)] {
        /// An order that varies needs a new rule for each pair. So the list starts afresh at this length.
        const MOST_KEPT: usize = 32;
        if self.radial.len() == MOST_KEPT {
            self.radial.clear();
        }
        let known = self.radial.iter().position(|radial| radial.shared == shared && radial.power == power);
        let index = known.unwrap_or_else(|| {
            let nodes =
                if has_logarithm { with_logarithm(power) } else { gauss_jacobi(rule.radial_points, power) };
            let nodes = nodes.iter().map(|(t, weight)| (*t, weight / t.powf(power))).collect();
            self.radial.push(RadialRule { shared, power, nodes });
            self.radial.len() - 1
        });
        &self.radial[index].nodes
    }
}

impl<const D: usize> Contact<'_, D> {
    /// Vertex `i` of the outer or the inner cell, counting the shared ones first.
    #[inline(always)]
    fn vertex(&self, side: usize, i: usize) -> Point<D> {
        self.cells[side].simplex.vertices()[self.shared.orders[side][i]]
    }

    /// Whether basis functions jump between the cells: by their space, or since a shared vertex is doubled.
    fn has_jump(&self, plan: &Plan<'_, D>) -> bool {
        let node = |side: usize, i: usize| {
            plan.job.dofs.mesh.cell_nodes(self.cells[side].index)[self.shared.orders[side][i]]
        };
        let is_doubled = (0..self.shared.count).any(|i| node(0, i) != node(1, i));
        self.cells[0].index != self.cells[1].index && (is_doubled || !plan.element.continuous)
    }

    /// The bonds for eight pairs (x′, y′), and all c and ξ.
    #[inline(always)]
    fn place_bonds<S: Simd>(
        &self,
        simd: S,
        plan: &Plan<'_, D>,
        ends: &Ends,
        rays: &Rays<'_>,
        sums: &mut Differences<D>,
    ) {
        let zero = Coords::load(simd, &[Lanes::ZERO; D]);
        let pivot = self.vertex(0, 0).coords;
        let mut tips = [zero; 2];
        for (side, tip) in tips.iter_mut().enumerate() {
            for i in 1..=D {
                let edge = zero.constant(&(self.vertex(side, i) - pivot));
                *tip = tip.along(edge, ends.lambda[side][i].load(simd));
            }
        }
        let span = tips[1] - tips[0];
        let ends_weight = ends.weight.load(simd).only(span.norm_squared().over(rays.shortest_span.powi(2)));
        let mut limit = zero[0].constant(1.0);
        if let Some(horizon) = self.horizon {
            let inverse = span.norm_squared().sqrt().inverse();
            let directions = (span * inverse).store();
            let extent = Lanes::from_fn(|lane| plan.ball.extent(&lane_of(&directions, lane).coords, horizon));
            limit = limit.min(extent.load(simd) * inverse);
        }

        for &(t, radial_weight) in rays.radial {
            let xi = limit * t;
            let rest = -xi + 1.0;
            let mut weight = ends_weight * limit * radial_weight;
            for factor in 1..2 * D {
                weight = weight * if factor < self.shared.count { rest } else { xi };
            }
            if rays.is_linear {
                weight = weight * xi * xi;
            }
            for (c, common_weight) in rays.common {
                let mut centre = Vector::zeros();
                for (i, &share) in c.iter().enumerate().take(self.shared.count).skip(1) {
                    centre += (self.vertex(0, i).coords - pivot) * share;
                }
                let x = zero
                    .constant(&(self.origin + pivot))
                    .along(zero.constant(&centre.into()), rest)
                    .along(tips[0], xi);
                sums.push_bonds(x, span * xi, weight * *common_weight);
                if !rays.is_linear {
                    sums.push_ends(self.bond_ends(ends, c, xi));
                }
            }
        }
        if rays.is_linear {
            sums.push_ends(self.bond_ends(ends, &[0.0; 4], limit.constant(1.0)));
        }
    }

    /// x = (1 − ξ) c + ξ x′ and y = (1 − ξ) c + ξ y′.
    #[inline(always)]
    fn bond_ends<S: Simd>(&self, ends: &Ends, c: &[f64; 4], xi: Wide<S>) -> BondEnds {
        let rest = -xi + 1.0;
        let mut lambda = [[Lanes::ZERO; 4]; 2];
        for (side, lambda) in lambda.iter_mut().enumerate() {
            for i in 0..=D {
                let on_face = ends.lambda[side][i].load(xi.simd());
                lambda[self.shared.orders[side][i]] = Lanes::store(on_face * xi + rest * c[i]);
            }
        }
        BondEnds { x: lambda[0], y: lambda[1] }
    }
}
