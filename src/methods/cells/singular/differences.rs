//! The matrix of one pair of cells, with the differences φ(x) − φ(y) kept together.
//!
//! Near a singularity their parts diverge, so they cannot go to L and C point by point.

use super::shadow::Shadow;
use crate::{
    geometry::coords::Coords,
    methods::cells::{bonds::BondBuffer, cell::Cell, plan::Plan, sums::PatchSums},
    simd::{Lanes, Real, Simd, Wide, vectorize},
    space::element::MAX_BASIS,
};

/// The basis functions of two cells, with each that they share counted once.
#[derive(Default)]
struct Union {
    /// The index of each function of the inner cell. Those of the outer cell come first, in their order.
    of_inner: [usize; MAX_BASIS],
    len: usize,
}

impl Union {
    fn new(outer: &[u32], inner: &[u32]) -> Self {
        let mut union = Self { of_inner: [0; MAX_BASIS], len: outer.len() };
        for (index, dof) in union.of_inner.iter_mut().zip(inner) {
            *index = outer.iter().position(|other| other == dof).unwrap_or(union.len);
            union.len = union.len.max(*index + 1);
        }
        union
    }
}

/// The barycentric coordinates of both ends of eight bonds.
#[derive(Clone, Copy)]
pub(super) struct BondEnds {
    pub x: [Lanes; 4],
    pub y: [Lanes; 4],
}

#[derive(Default)]
pub(super) struct Differences<const D: usize> {
    bonds: BondBuffer<D>,
    ends: Vec<BondEnds>,
    union: Union,
    regions: [i32; 2],
    shadow: Option<Shadow<D>>,
    /// The pair's matrix on the union, column by column, for each entry of γ.
    sums: Vec<Lanes>,
}

impl<const D: usize> Differences<D> {
    pub fn start(&mut self, plan: &Plan<'_, D>, cells: [&Cell<D>; 2], shadow: Option<Shadow<D>>) {
        self.shadow = shadow;
        let [outer, inner] = cells.map(|cell| plan.job.dofs.of_cell(cell.index));
        self.union = Union::new(outer, inner);
        self.regions = cells.map(|cell| cell.region);
        self.sums.clear();
        self.sums.resize(self.union.len.pow(2) * plan.planes.entries, Lanes::ZERO);
    }

    /// The `weight` of a bond is its share of the mean over both cells.
    #[inline(always)]
    pub fn push_bonds<S: Simd>(
        &mut self,
        x: Coords<Wide<S>, D>,
        offset: Coords<Wide<S>, D>,
        weight: Wide<S>,
    ) {
        self.bonds.push(x, offset, weight);
    }

    /// The ends for the bonds that were pushed since the last ends. They must be as many each time.
    #[inline(always)]
    pub fn push_ends(&mut self, ends: BondEnds) {
        self.ends.push(ends);
    }

    /// Adds the bonds that were pushed to the sums, and clears them.
    pub fn add_bonds(&mut self, plan: &Plan<'_, D>) {
        if let Some(shadow) = &self.shadow {
            vectorize!(plan.level, simd => for item in 0..self.bonds.bonds().len() {
                let bonds = &self.bonds.bonds()[item];
                let x = Coords::load(simd, &bonds.x);
                let is_blocked = shadow.blocks(x, x + Coords::load(simd, &bonds.offset));
                self.bonds.drop_where(simd, item, is_blocked);
            });
        }
        vectorize!(plan.level, simd => {
            self.bonds.evaluate(simd, plan, self.regions);
            self.sum(simd, plan);
        });
        self.bonds.clear();
        self.ends.clear();
    }

    /// Adds (φₐ(x) − φₐ(y)) (γ(x, y) φᵦ(x) − γ(y, x) φᵦ(y)) for each bond.
    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, plan: &Plan<'_, D>) {
        let n = plan.element.len();
        let size = self.union.len;
        let zero = Wide::splat(simd, 0.0);
        let mut differences = [zero; 2 * MAX_BASIS];
        let mut at_y = [zero; 2 * MAX_BASIS];
        let mut inner_basis = [zero; MAX_BASIS];
        let bonds_per_ends = self.bonds.bonds().len() / self.ends.len().max(1);
        for (index, ends) in self.ends.iter().enumerate() {
            let items = index * bonds_per_ends..(index + 1) * bonds_per_ends;
            plan.element.basis(&Coords::<Wide<S>, 4>::load(simd, &ends.x).0, &mut differences);
            plan.element.basis(&Coords::<Wide<S>, 4>::load(simd, &ends.y).0, &mut inner_basis);
            differences[n..size].fill(zero);
            for (&index, &phi) in self.union.of_inner[..n].iter().zip(&inner_basis) {
                differences[index] -= phi;
                at_y[index] = phi;
            }
            for (entry, sums) in self.sums.chunks_exact_mut(size * size).enumerate() {
                let forward = self.bonds.plane(plan, entry).weighted_sum(simd, items.clone());
                if plan.planes.is_symmetric() {
                    // One triangle is enough.
                    for (b, column) in sums.chunks_exact_mut(size).enumerate() {
                        let trial = forward * differences[b];
                        for (sum, &test) in column[..=b].iter_mut().zip(&differences) {
                            sum.add_product(test, trial);
                        }
                    }
                    continue;
                }
                let backward = self
                    .bonds
                    .plane(plan, plan.planes.backward_plane(entry))
                    .weighted_sum(simd, items.clone());
                for (b, column) in sums.chunks_exact_mut(size).enumerate() {
                    let trial = forward.times_plus(differences[b], (forward - backward) * at_y[b]);
                    for (sum, &test) in column.iter_mut().zip(&differences) {
                        sum.add_product(test, trial);
                    }
                }
            }
        }
    }

    /// Splits the pair's matrix into own terms of each cell, and cross terms between them.
    /// It stands for so many `orders` of the pair.
    pub fn hand_over(
        &self,
        plan: &Plan<'_, D>,
        [outer, inner]: [&Cell<D>; 2],
        orders: f64,
        patch: &mut PatchSums<'_>,
    ) {
        let n = plan.element.len();
        let Union { of_inner, len: size } = self.union;
        let is_symmetric = plan.planes.is_symmetric();
        let scale = outer.volume * inner.volume * orders;
        for (entry, sums) in self.sums.chunks_exact(size * size).enumerate() {
            let term = |a: usize, b: usize| {
                let index = if is_symmetric { a.max(b) * size + a.min(b) } else { b * size + a };
                sums[index].0.iter().sum::<f64>() * scale
            };
            for (a, b) in (0..n).flat_map(|a| (0..n).map(move |b| (a, b))) {
                // Shared functions count with the outer cell.
                patch.own(outer, entry, n).add(a, b, term(a, b));
                if of_inner[b] < n {
                    continue;
                }
                if of_inner[a] >= n {
                    patch.own(inner, entry, n).add(a, b, term(of_inner[a], of_inner[b]));
                }
                let offset = (outer.offsets[a] + inner.offsets[b]) as usize;
                patch.block.plane_mut(entry)[offset] -= term(of_inner[b], a);
                if !is_symmetric {
                    patch.block.plane_mut(plan.planes.backward_plane(entry))[offset] -= term(a, of_inner[b]);
                }
            }
        }
    }
}
