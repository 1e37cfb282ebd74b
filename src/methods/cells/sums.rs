//! What a patch sums: the cross terms C in its block, and the own terms L of its cells.

use super::{cell::Cell, outer::Outer, plan::Plan};
use crate::{
    simd::{Lanes, Real, Simd, Wide},
    space::element::MAX_BASIS,
    sparse::Block,
};

pub(super) struct PatchSums<'a> {
    pub block: &'a mut Block,
    /// For each slot and each entry of γ, an n × n matrix.
    own_terms: Vec<f64>,
    entries: usize,
}

impl<'a> PatchSums<'a> {
    pub fn new<const D: usize>(plan: &Plan<'_, D>, block: &'a mut Block, slots: usize) -> Self {
        Self { block, own_terms: vec![0.0; slots * plan.own_terms_len()], entries: plan.planes.entries }
    }

    /// The own terms of a cell with `n` functions, for one entry of γ.
    #[inline(always)]
    pub fn own<const D: usize>(&mut self, cell: &Cell<D>, entry: usize, n: usize) -> OwnMatrix<'_> {
        OwnMatrix { terms: &mut self.own_terms[(cell.slot * self.entries + entry) * n * n..][..n * n], n }
    }

    /// Turns the terms of a scalar kernel that is not symmetric into those of the transposed matrix.
    /// A cell has `n` functions.
    pub fn transpose(&mut self, n: usize) {
        let length = self.block.plane_len();
        let (forward, backward) = self.block.planes_mut().split_at_mut(length);
        forward.swap_with_slice(&mut backward[..length]);
        for terms in self.own_terms.chunks_exact_mut(n * n) {
            (0..n).for_each(|a| (0..a).for_each(|b| terms.swap(a * n + b, b * n + a)));
        }
    }

    pub fn into_own_terms(self) -> Vec<f64> {
        self.own_terms
    }
}

pub(super) struct OwnMatrix<'a> {
    terms: &'a mut [f64],
    n: usize,
}

impl OwnMatrix<'_> {
    #[inline(always)]
    pub fn add(&mut self, a: usize, b: usize, term: f64) {
        self.terms[a * self.n + b] += term;
    }

    /// Adds `term` at (a, b) and at (b, a).
    #[inline(always)]
    pub fn add_symmetric(&mut self, a: usize, b: usize, term: f64) {
        self.add(a, b, term);
        if a != b {
            self.add(b, a, term);
        }
    }
}

/// The rates ∫ γ(x, y) dy at the outer points, summed over the inner cells.
pub(super) struct Rates {
    /// For each group and each entry of γ.
    at_points: Vec<Lanes>,
    entries: usize,
    /// For each entry and outer cell, what is the same at all its points.
    uniform: Vec<f64>,
    cell_count: usize,
}

impl Rates {
    pub fn new<const D: usize>(plan: &Plan<'_, D>, outer: &Outer<'_, D>) -> Self {
        let entries = plan.planes.entries;
        let cell_count = outer.cells.len();
        Self {
            at_points: vec![Lanes::ZERO; outer.groups.len() * entries],
            entries,
            uniform: vec![0.0; entries * cell_count],
            cell_count,
        }
    }

    #[inline(always)]
    pub fn at(&mut self, group: usize) -> &mut [Lanes] {
        &mut self.at_points[group * self.entries..][..self.entries]
    }

    #[inline(always)]
    pub fn by_cell(&mut self, entry: usize) -> &mut [f64] {
        &mut self.uniform[entry * self.cell_count..][..self.cell_count]
    }

    /// Adds the outer cells' own terms, Σ w φᵢ(x) φⱼ(x) ∫ γ(x, y) dy.
    #[inline(always)]
    pub fn add_own_terms<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        plan: &Plan<'_, D>,
        outer: &Outer<'_, D>,
        sums: &mut PatchSums<'_>,
    ) {
        let n = plan.element.len();
        for (index, cell) in outer.cells.iter().enumerate() {
            for entry in 0..self.entries {
                let uniform = self.by_cell(entry)[index] * cell.volume;
                let mut own = sums.own(cell, entry, n);
                for i in 0..n {
                    let mut terms = [Wide::splat(simd, 0.0); MAX_BASIS];
                    for (nodes_index, nodes) in plan.outer_nodes.iter().enumerate() {
                        let group = outer.group(nodes_index, index);
                        let tested = outer.tests(group, n)[i].load(simd) * self.at(group)[entry].load(simd);
                        for (term, phi) in terms[..=i].iter_mut().zip(&nodes.basis) {
                            *term = tested.times_plus(phi.load(simd), *term);
                        }
                    }
                    for (j, term) in terms[..=i].iter().enumerate() {
                        own.add_symmetric(i, j, term.total() + uniform * plan.mass[i][j]);
                    }
                }
            }
        }
    }
}
