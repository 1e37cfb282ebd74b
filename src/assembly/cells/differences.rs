//! The matrix of one pair of cells, with the differences φ(x) − φ(y) kept together.
//!
//! Near a singularity their parts diverge, so they cannot go to L and C point by point.

use fearless_simd::Simd;

use super::{cell::Cell, cloud::Cloud, plan::Plan, tally::Tally};
use crate::{
    geometry::coords::Coords,
    simd::{Lanes, Real, Wide, vectorize},
    space::element::MAX_BASIS,
};

/// The basis functions of two cells, with each that they share counted once.
#[derive(Default)]
struct Union {
    /// Where each function of the inner cell is. Those of the outer cell come first, in their order.
    of_inner: [usize; MAX_BASIS],
    len: usize,
}

impl Union {
    fn new(outer: &[u32], inner: &[u32]) -> Self {
        let mut union = Self { of_inner: [0; MAX_BASIS], len: outer.len() };
        for (place, dof) in union.of_inner.iter_mut().zip(inner) {
            *place = outer.iter().position(|other| other == dof).unwrap_or(union.len);
            union.len = union.len.max(*place + 1);
        }
        union
    }
}

#[derive(Default)]
pub(super) struct Differences<const D: usize> {
    /// Bonds whose weights are shares of the mean over both cells.
    pub cloud: Cloud<D>,
    /// The barycentric coordinates of x and y for each of them.
    pub lambdas: Vec<[[Lanes; 4]; 2]>,
    union: Union,
    regions: [i32; 2],
    /// The pair's matrix on the union, for each entry of γ.
    sums: Vec<Lanes>,
}

impl<const D: usize> Differences<D> {
    pub fn start(&mut self, plan: &Plan<'_, D>, cells: [&Cell<D>; 2]) {
        self.union = Union::new(plan.dofs.of_cell(cells[0].index), plan.dofs.of_cell(cells[1].index));
        self.regions = cells.map(|cell| cell.region);
        self.sums.clear();
        self.sums.resize(self.union.len.pow(2) * plan.entries, Lanes::ZERO);
    }

    /// Adds the bonds to the sums, and clears them.
    pub fn add_bonds(&mut self, plan: &Plan<'_, D>) {
        vectorize!(plan.level, simd => {
            self.cloud.evaluate(simd, plan, self.regions);
            self.sum(simd, plan);
        });
        self.cloud.clear();
        self.lambdas.clear();
    }

    /// Adds (φₐ(x) − φₐ(y)) (γ(x, y) φᵦ(x) − γ(y, x) φᵦ(y)) for each bond.
    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, plan: &Plan<'_, D>) {
        let Self { union, cloud, .. } = self;
        let (n, size, entries) = (plan.element.len(), union.len, plan.entries);
        let zero = Lanes::ZERO.load(simd);
        let (mut difference, mut at_y, mut basis) =
            ([zero; 2 * MAX_BASIS], [zero; 2 * MAX_BASIS], [zero; MAX_BASIS]);
        for (index, [x, y]) in self.lambdas.iter().enumerate() {
            plan.element.basis(&Coords::<Wide<S>, 4>::load(simd, x).0, &mut difference);
            plan.element.basis(&Coords::<Wide<S>, 4>::load(simd, y).0, &mut basis);
            difference[n..size].fill(zero);
            for (&place, &phi) in union.of_inner[..n].iter().zip(&basis) {
                (difference[place], at_y[place]) = (difference[place] - phi, phi);
            }
            for (entry, sums) in self.sums.chunks_exact_mut(size * size).enumerate() {
                let forward = cloud.weighted(simd, index, entry);
                let skew = forward - cloud.weighted(simd, index, plan.planes() - entries + entry);
                for (b, column) in sums.chunks_exact_mut(size).enumerate() {
                    let trial = forward.times_plus(difference[b], skew * at_y[b]);
                    // A symmetric kernel needs one triangle only.
                    let rows = if plan.directions == 1 { b + 1 } else { size };
                    for (sum, &test) in column[..rows].iter_mut().zip(&difference) {
                        sum.accumulate(test * trial);
                    }
                }
            }
        }
    }

    /// Splits the pair's matrix into the terms of L on each cell, and those of C between them.
    pub fn hand_over(&self, plan: &Plan<'_, D>, cells: [&Cell<D>; 2], tally: &mut Tally<'_, D>) {
        let (n, Union { of_inner, len: size }, [outer, inner]) = (plan.element.len(), &self.union, cells);
        let (entries, length) = (plan.entries, tally.block.plane_len());
        let scale = outer.volume * inner.volume * if outer.index == inner.index { 1.0 } else { 2.0 };
        let mut matrix = [[0.0; 2 * MAX_BASIS]; 2 * MAX_BASIS];
        for (entry, sums) in self.sums.chunks_exact(size * size).enumerate() {
            for (place, sum) in sums.iter().enumerate() {
                let (a, b) = (place % size, place / size);
                matrix[a][b] = sum.0.iter().sum::<f64>() * scale;
            }
            let term = |a: usize, b: usize| {
                if plan.directions == 1 { matrix[a.min(b)][a.max(b)] } else { matrix[a][b] }
            };
            for (a, b) in (0..n).flat_map(|a| (0..n).map(move |b| (a, b))) {
                let local = |cell: &Cell<D>| ((cell.slot * entries + entry) * n + a) * n + b;
                tally.local[local(outer)] += term(a, b);
                // Shared functions count with the outer cell.
                if of_inner[a].min(of_inner[b]) >= n {
                    tally.local[local(inner)] += term(of_inner[a], of_inner[b]);
                }
                if of_inner[b] >= n {
                    let place = entry * length + (outer.places[a] + inner.places[b]) as usize;
                    tally.block.planes[place] -= term(of_inner[b], a);
                    if plan.directions == 2 {
                        tally.block.planes[entries * length + place] -= term(a, of_inner[b]);
                    }
                }
            }
        }
    }
}
