//! The matrix of one pair of cells, with the differences φ(x) − φ(y) kept together.
//!
//! Near a singularity their parts diverge, so they cannot go to L and C point by point.

use super::shadow::Shadow;
use crate::{
    geometry::coords::Coords,
    kernel::Run,
    methods::cells::{bonds::BondBuffer, cell::Cell, plan::Plan, sums::PatchSums},
    simd::{LANES, Lanes, Real, Simd, Wide, unrolled, vectorize},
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

    /// The length of a column of the pair's matrix, in whole tiles.
    #[inline(always)]
    fn height(&self) -> usize {
        self.len.next_multiple_of(TILE)
    }

    #[inline(always)]
    fn matrix_len(&self) -> usize {
        self.len * self.height()
    }
}

/// The barycentric coordinates of both ends of eight bonds.
#[derive(Clone, Copy)]
pub(super) struct BondEnds {
    pub x: [Lanes; 4],
    pub y: [Lanes; 4],
}

/// So many sums of one column stay in registers together.
const TILE: usize = 4;
/// The most functions of two cells, in whole tiles.
const MOST_FUNCTIONS: usize = (2 * MAX_BASIS).next_multiple_of(TILE);

/// The functions of the union at the ends of eight bonds.
#[derive(Clone, Copy, Default)]
struct AtEnds {
    /// φ(x) − φ(y), and φ(y).
    differences: [Lanes; MOST_FUNCTIONS],
    at_y: [Lanes; MOST_FUNCTIONS],
    /// The weighted γ(x, y) for one entry, and its excess over γ(y, x).
    forward: Lanes,
    excess: Lanes,
}

#[derive(Default)]
pub(super) struct Differences<const D: usize> {
    bonds: BondBuffer<D>,
    ends: Vec<BondEnds>,
    at_ends: Vec<AtEnds>,
    union: Union,
    cells: [u32; 2],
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
        self.cells = cells.map(|cell| cell.index as u32);
        self.regions = cells.map(|cell| cell.region);
        self.sums.clear();
        self.sums.resize(self.union.matrix_len() * plan.planes.entries, Lanes::ZERO);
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
        let run =
            Run { items: self.bonds.bonds().len(), cells: self.cells.map(|cell| [cell; LANES]), fixed: None };
        self.bonds.locate(plan, std::iter::once(run));
        vectorize!(plan.level, simd => {
            self.bonds.evaluate(simd, plan, self.regions);
            self.evaluate_basis(simd, plan);
            self.sum(simd, plan);
        });
        self.bonds.clear();
        self.ends.clear();
    }

    #[inline(always)]
    fn evaluate_basis<S: Simd>(&mut self, simd: S, plan: &Plan<'_, D>) {
        let n = plan.element.len();
        let mut basis = [Wide::splat(simd, 0.0); MAX_BASIS];
        self.at_ends.resize(self.at_ends.len().max(self.ends.len()), AtEnds::default());
        for (ends, at_ends) in self.ends.iter().zip(&mut self.at_ends) {
            plan.element.basis(&Coords::<Wide<S>, 4>::load(simd, &ends.x).0, &mut basis);
            for (index, difference) in at_ends.differences[..self.union.len].iter_mut().enumerate() {
                *difference = if index < n { Lanes::store(basis[index]) } else { Lanes::ZERO };
                at_ends.at_y[index] = Lanes::ZERO;
            }
            plan.element.basis(&Coords::<Wide<S>, 4>::load(simd, &ends.y).0, &mut basis);
            for (&index, &phi) in self.union.of_inner[..n].iter().zip(&basis) {
                at_ends.differences[index].accumulate(-phi);
                at_ends.at_y[index] = Lanes::store(phi);
            }
        }
    }

    /// Adds (φₐ(x) − φₐ(y)) (γ(x, y) φᵦ(x) − γ(y, x) φᵦ(y)) for each bond.
    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, plan: &Plan<'_, D>) {
        let is_symmetric = plan.planes.is_symmetric();
        let values = self.bonds.values(plan);
        let bonds_per_ends = self.bonds.bonds().len() / self.ends.len().max(1);
        let at_ends = &mut self.at_ends[..self.ends.len()];
        for (entry, sums) in self.sums.chunks_exact_mut(self.union.matrix_len()).enumerate() {
            let [forward, backward] =
                [entry, plan.planes.backward_plane(entry)].map(|plane| values.plane(plane));
            for (index, at_ends) in at_ends.iter_mut().enumerate() {
                let items = index * bonds_per_ends..(index + 1) * bonds_per_ends;
                let gamma = forward.weighted_sum(simd, items.clone());
                at_ends.forward = Lanes::store(gamma);
                if !is_symmetric {
                    at_ends.excess = Lanes::store(gamma - backward.weighted_sum(simd, items));
                }
            }
            for (b, column) in sums.chunks_exact_mut(self.union.height()).enumerate() {
                // With a symmetric form, one triangle is enough.
                let tiles = if is_symmetric { b / TILE + 1 } else { usize::MAX };
                for (index, tile) in column.as_chunks_mut::<TILE>().0.iter_mut().enumerate().take(tiles) {
                    let mut sums = unrolled!(a in [0, 1, 2, 3] => tile[a].load(simd));
                    for at_ends in &*at_ends {
                        let mut trial = at_ends.forward.load(simd) * at_ends.differences[b].load(simd);
                        if !is_symmetric {
                            trial = at_ends.excess.load(simd).times_plus(at_ends.at_y[b].load(simd), trial);
                        }
                        let tests = &at_ends.differences.as_chunks::<TILE>().0[index];
                        sums = unrolled!(a in [0, 1, 2, 3] => tests[a].load(simd).times_plus(trial, sums[a]));
                    }
                    *tile = unrolled!(a in [0, 1, 2, 3] => Lanes::store(sums[a]));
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
        let of_inner = self.union.of_inner;
        let height = self.union.height();
        let is_symmetric = plan.planes.is_symmetric();
        let scale = outer.volume * inner.volume * orders;
        for (entry, sums) in self.sums.chunks_exact(self.union.matrix_len()).enumerate() {
            let term = |a: usize, b: usize| {
                let index = if is_symmetric { a.max(b) * height + a.min(b) } else { b * height + a };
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
