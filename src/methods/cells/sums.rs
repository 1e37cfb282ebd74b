//! What a patch sums: the cross terms C in its block, and the own terms L of its cells.

use super::{cell::Cell, outer::Outer, plan::Plan};
use crate::{simd::Lanes, sparse::Block};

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
    /// For each entry of γ and each group.
    at_points: Vec<Lanes>,
    group_count: usize,
    /// For each entry and outer cell, what is the same at all its points.
    uniform: Vec<f64>,
    cell_count: usize,
}

impl Rates {
    pub fn new<const D: usize>(plan: &Plan<'_, D>, outer: &Outer<'_, D>) -> Self {
        let group_count = outer.groups.len();
        let cell_count = outer.cells.len();
        Self {
            at_points: vec![Lanes::ZERO; plan.planes.entries * group_count],
            group_count,
            uniform: vec![0.0; plan.planes.entries * cell_count],
            cell_count,
        }
    }

    #[inline(always)]
    pub fn by_group(&mut self, entry: usize) -> &mut [Lanes] {
        &mut self.at_points[entry * self.group_count..][..self.group_count]
    }

    #[inline(always)]
    pub fn by_cell(&mut self, entry: usize) -> &mut [f64] {
        &mut self.uniform[entry * self.cell_count..][..self.cell_count]
    }

    /// Adds the outer cells' own terms, Σ w φᵢ(x) φⱼ(x) ∫ γ(x, y) dy.
    pub fn into_own_terms<const D: usize>(
        mut self,
        plan: &Plan<'_, D>,
        outer: &Outer<'_, D>,
        sums: &mut PatchSums<'_>,
    ) {
        let n = plan.element.len();
        for (index, cell) in outer.cells.iter().enumerate() {
            for entry in 0..plan.planes.entries {
                let uniform = self.by_cell(entry)[index] * cell.volume;
                let rates = self.by_group(entry);
                let mut own = sums.own(cell, entry, n);
                for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    let mut term = uniform * plan.mass[i][j];
                    for (nodes_index, nodes) in plan.outer_nodes.iter().enumerate() {
                        let group = outer.group(nodes_index, index);
                        let factors =
                            outer.tests(group, n)[i].0.iter().zip(nodes.basis[j].0).zip(rates[group].0);
                        term += factors.map(|((test, phi), rate)| test * phi * rate).sum::<f64>();
                    }
                    own.add_symmetric(i, j, term);
                }
            }
        }
    }
}
