//! The inner integrals over all of one cell, when they have no closed form.

use fearless_simd::Simd;

use super::{cell::Cell, cloud::Cloud, outer::Outer, plan::Plan, tally::Tally};
use crate::{
    geometry::{Point, coords::Coords},
    kernel::BondLanes,
    simd::{Lanes, Real, Wide},
    space::element::MAX_BASIS,
};

/// One rule on one inner cell. Its points y are the same for every x.
#[derive(Default)]
pub(super) struct Whole<const D: usize> {
    points: Vec<Point<D>>,
    /// Σ w(x) w(y) γ for each entry and y.
    sums: Vec<Lanes>,
    /// The groups in which some point keeps the whole cell.
    groups: Vec<u32>,
}

impl<const D: usize> Whole<D> {
    /// Adds the integrals by the inner rule `rule`, at the points of `groups` that keep all of `cell`.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        (simd, plan, n): (S, &Plan<'_, D>, usize),
        (outer, groups): (&Outer<'_, D>, &[u32]),
        (cell, rule): (&Cell<D>, usize),
        cloud: &mut Cloud<D>,
        tally: &mut Tally<'_, D>,
    ) {
        let (nodes, bases, zero) =
            (&plan.inner_rules[rule].nodes[..], &plan.inner_bases[rule][..], Lanes::ZERO.load(simd));
        self.points.clear();
        self.points.extend(nodes.iter().map(|node| cell.simplex.point(&node.0)));
        self.sums.clear();
        self.sums.resize(plan.planes() * nodes.len(), Lanes::ZERO);
        self.groups.clear();
        for &group in groups {
            self.groups.push(group);
            self.groups.truncate(
                self.groups.len() - usize::from(!Wide::any(tally.whole[group as usize].load(simd).over(0.0))),
            );
        }

        // So many bonds make a call to the kernel worth its cost, and stay in the fastest cache.
        for groups in self.groups.chunks(24_usize.div_ceil(nodes.len())) {
            cloud.bonds.clear();
            for &group in groups {
                let x = Coords::load(simd, &outer.groups[group as usize].x);
                let true_x = (x + x.constant(&outer.origin)).store();
                for y in &self.points {
                    cloud.bonds.push(BondLanes { x: true_x, offset: (x.constant(y) - x).store() });
                }
            }
            cloud.evaluate(simd, plan, [outer.cells[0].region, cell.region]);
            for (plane, sums) in self.sums.chunks_exact_mut(nodes.len()).enumerate() {
                for (index, group) in groups.iter().map(|&group| group as usize).enumerate() {
                    let (kept, weight) =
                        (tally.whole[group].load(simd).over(0.0), outer.groups[group].weight.load(simd));
                    let mut firsts = [zero; MAX_BASIS];
                    for (bond, ((node, basis), sum)) in
                        (index * nodes.len()..).zip(nodes.iter().zip(bases).zip(&mut *sums))
                    {
                        let term = (cloud.value(simd, bond, plane) * (node.1 * cell.volume)).only(kept);
                        sum.add_product(term, weight);
                        for b in 0..n {
                            firsts[b] = term.times_plus(term.constant(basis[b]), firsts[b]);
                        }
                    }
                    let slots = &mut tally.firsts[(plane * outer.groups.len() + group) * n..][..n];
                    for b in 0..n {
                        slots[b].accumulate(firsts[b]);
                    }
                }
            }
        }

        let last_set = self.sums[(plan.planes() - plan.entries) * nodes.len()..].chunks_exact(nodes.len());
        for (sums, products) in last_set.zip(tally.products.chunks_exact_mut(n * n)) {
            for (sum, basis) in sums.iter().zip(bases) {
                for a in 0..n {
                    for b in 0..=a {
                        products[a * n + b].add_product(sum.load(simd), zero.constant(basis[a] * basis[b]));
                    }
                }
            }
        }
    }
}
