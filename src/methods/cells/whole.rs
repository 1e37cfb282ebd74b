//! The inner integrals over all of one cell, when they have no closed form.

use super::{
    bonds::{BONDS_PER_CALL, BondBuffer},
    inner::{AtGroup, InnerIntegrals},
    pairs::CellPairs,
    plan::InnerRule,
};
use crate::{
    geometry::{Point, coords::Coords},
    kernel::{BondLanes, End, Run},
    simd::{LANES, Lanes, Real, Simd, Wide, retain},
    space::element::MAX_BASIS,
};

/// One rule on one inner cell. Its points y are the same for every x.
#[derive(Default)]
pub(super) struct WholeCell<const D: usize> {
    points: Vec<Point<D>>,
    /// w(y) φᵦ(y) for each y and b.
    trials: Vec<[f64; MAX_BASIS]>,
    /// Σ w(x) γ for each plane and y.
    weights: Vec<Lanes>,
    /// The groups in which some point keeps the whole cell.
    groups: Vec<u32>,
    bonds: BondBuffer<D>,
}

impl<const D: usize> WholeCell<D> {
    /// Adds the integrals by `rule`, at the points of `groups` that keep all of the inner cell. Each group counts for its
    /// number of `orders`.
    #[inline(always)]
    pub fn integrate<S: Simd, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        groups: &[u32],
        orders: &[f64],
        rule: &InnerRule<D>,
        integrals: &mut InnerIntegrals<D>,
    ) {
        let mut keeping = std::mem::take(&mut self.groups);
        groups.clone_into(&mut keeping);
        retain(
            &mut keeping,
            #[inline(always)]
            |group| Wide::any(integrals.whole_mask(simd, group as usize).over(0.0)),
        );
        if !keeping.is_empty() {
            self.place(pairs, rule);
            for groups in keeping.chunks(BONDS_PER_CALL.div_ceil(self.points.len())) {
                self.evaluate(simd, pairs, groups);
                self.add_integrals::<S, LINEAR>(simd, pairs, groups, orders, integrals);
            }
            self.add_products::<S, LINEAR>(simd, pairs, rule, integrals);
        }
        self.groups = keeping;
    }

    #[inline(always)]
    fn place(&mut self, pairs: CellPairs<'_, D>, rule: &InnerRule<D>) {
        let CellPairs { plan, inner, .. } = pairs;
        self.points.clear();
        self.trials.clear();
        for ((lambda, weight), basis) in rule.rule.nodes.iter().zip(&rule.bases) {
            self.points.push(inner.simplex.point(lambda));
            self.trials.push(basis.map(|phi| weight * inner.volume * phi));
        }
        self.weights.clear();
        self.weights.resize(plan.planes.count() * self.points.len(), Lanes::ZERO);
    }

    /// Calls the kernel for each of `groups` and each y.
    #[inline(always)]
    fn evaluate<S: Simd>(&mut self, simd: S, pairs: CellPairs<'_, D>, groups: &[u32]) {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let points = &self.points[..];
        let mut room = self.bonds.room(groups.len() * points.len());
        for &group in groups {
            let x = Coords::load(simd, &outer.groups[group as usize].x);
            let true_x = (x + x.constant(&outer.origin)).store();
            for (y, bonds) in points.iter().zip(&mut room) {
                *bonds = BondLanes { x: true_x, offset: (x.constant(y) - x).store() };
            }
        }
        let run = |&group: &u32| {
            let cells = [outer.cell_of(group as usize), inner.index as u32];
            Run { items: points.len(), cells: cells.map(|cell| [cell; LANES]), fixed: Some(End::X) }
        };
        self.bonds.locate(plan, groups.iter().map(run));
        self.bonds.evaluate(simd, plan, regions.tags);
    }

    /// Sums those values over y into ∫ γ φᵦ, and over x into the weights.
    #[inline(always)]
    fn add_integrals<S: Simd, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        groups: &[u32],
        orders: &[f64],
        integrals: &mut InnerIntegrals<D>,
    ) {
        let n = pairs.plan.basis_count::<LINEAR>();
        let trials = &self.trials[..];
        let weights = &mut self.weights[..];
        let values = self.bonds.values(pairs.plan);
        for (index, group) in groups.iter().map(|&group| group as usize).enumerate() {
            let AtGroup { whole_mask, basis } = integrals.at(group);
            let keeps_whole = whole_mask.load(simd).over(0.0);
            let outer_weight = pairs.outer.groups[group].weight.load(simd) * orders[group];
            for (plane, basis) in basis.chunks_exact_mut(n).enumerate() {
                let values = values.plane(plane);
                let weights = &mut weights[plane * trials.len()..][..trials.len()];
                let mut sums = [outer_weight.zero(); MAX_BASIS];
                for (node, (trial, weight)) in trials.iter().zip(weights).enumerate() {
                    let value = values.at(simd, index * trials.len() + node).only(keeps_whole);
                    weight.add_product(value, outer_weight);
                    for b in 0..n {
                        sums[b] = value.times_plus(value.constant(trial[b]), sums[b]);
                    }
                }
                for b in 0..n {
                    basis[b].add_product(sums[b], sums[b].constant(orders[group]));
                }
            }
        }
    }

    /// Σ w Mₐᵦ needs the basis functions only once for each y.
    #[inline(always)]
    fn add_products<S: Simd, const LINEAR: bool>(
        &self,
        simd: S,
        pairs: CellPairs<'_, D>,
        rule: &InnerRule<D>,
        integrals: &mut InnerIntegrals<D>,
    ) {
        let planes = pairs.plan.planes;
        let n = pairs.plan.basis_count::<LINEAR>();
        for entry in 0..planes.entries {
            let products = integrals.products(entry, n);
            let weights = &self.weights[planes.backward_plane(entry) * rule.bases.len()..];
            for ((weight, basis), trial) in weights.iter().zip(&rule.bases).zip(&self.trials) {
                let weight = weight.load(simd);
                for a in 0..n {
                    for b in 0..=a {
                        products[a * n + b].add_product(weight, weight.constant(trial[a] * basis[b]));
                    }
                }
            }
        }
    }
}
