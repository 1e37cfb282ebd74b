//! The inner integrals over all of one cell, when they have no closed form.

use super::{
    bonds::{BONDS_PER_CALL, BondBuffer},
    inner::InnerIntegrals,
    pairs::CellPairs,
    plan::InnerRule,
};
use crate::{
    geometry::{Point, coords::Coords},
    kernel::BondLanes,
    simd::{Lanes, Real, Simd, Wide, push_if},
    space::element::MAX_BASIS,
};

/// One rule on one inner cell. Its points y are the same for every x.
#[derive(Default)]
pub(super) struct WholeCell<const D: usize> {
    points: Vec<Point<D>>,
    /// Σ w(x) w(y) γ for each plane and y.
    weights: Vec<Lanes>,
    /// The groups in which some point keeps the whole cell.
    groups: Vec<u32>,
    bonds: BondBuffer<D>,
}

impl<const D: usize> WholeCell<D> {
    /// Adds the integrals by `rule`, at the points of `groups` that keep all of the inner cell.
    #[inline(always)]
    pub fn integrate<S: Simd, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        groups: &[u32],
        rule: &InnerRule<D>,
        integrals: &mut InnerIntegrals<D>,
    ) {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let n = plan.basis_count::<LINEAR>();
        let nodes = &rule.rule.nodes[..];
        self.points.clear();
        self.points.extend(nodes.iter().map(|node| inner.simplex.point(&node.0)));
        self.weights.clear();
        self.weights.resize(plan.planes.count() * nodes.len(), Lanes::ZERO);
        self.groups.clear();
        for &group in groups {
            push_if(&mut self.groups, group, Wide::any(integrals.whole_mask(simd, group as usize).over(0.0)));
        }

        for groups in self.groups.chunks(BONDS_PER_CALL.div_ceil(nodes.len())) {
            self.bonds.clear();
            for &group in groups {
                let x = Coords::load(simd, &outer.groups[group as usize].x);
                let true_x = (x + x.constant(&outer.origin)).store();
                for y in &self.points {
                    self.bonds.push_unweighted(BondLanes { x: true_x, offset: (x.constant(y) - x).store() });
                }
            }
            self.bonds.evaluate(simd, plan, regions.tags);

            for (plane, weights) in self.weights.chunks_exact_mut(nodes.len()).enumerate() {
                let values = self.bonds.plane(plan, plane);
                for (index, group) in groups.iter().map(|&group| group as usize).enumerate() {
                    let keeps_whole = integrals.whole_mask(simd, group).over(0.0);
                    let outer_weight = outer.groups[group].weight.load(simd);
                    let mut basis_integrals = [outer_weight.zero(); MAX_BASIS];
                    let at_nodes = nodes.iter().zip(&rule.bases).zip(&mut *weights);
                    for (item, ((node, basis), weight)) in (index * nodes.len()..).zip(at_nodes) {
                        let term = (values.at(simd, item) * (node.1 * inner.volume)).only(keeps_whole);
                        weight.add_product(term, outer_weight);
                        for b in 0..n {
                            basis_integrals[b] = term.times_plus(term.constant(basis[b]), basis_integrals[b]);
                        }
                    }
                    let stored = &mut integrals.at(group).basis[plane * n..][..n];
                    for b in 0..n {
                        stored[b].accumulate(basis_integrals[b]);
                    }
                }
            }
        }
        self.add_products::<S, LINEAR>(simd, pairs, rule, integrals);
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
            for (weight, basis) in weights.iter().zip(&rule.bases) {
                let weight = weight.load(simd);
                for a in 0..n {
                    for b in 0..=a {
                        products[a * n + b].add_product(weight, weight.constant(basis[a] * basis[b]));
                    }
                }
            }
        }
    }
}
