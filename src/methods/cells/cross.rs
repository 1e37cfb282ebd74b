//! From the inner integrals at the outer points to the cross terms, Σ w φᵢ(x) ∫ γ φᵦ dy.

use std::mem::take;

use super::{
    inner::{AtGroup, InnerIntegrals},
    pairs::CellPairs,
    plan::Plan,
    sums::{PatchSums, Rates},
};
use crate::{
    simd::{Lanes, Real, Simd, WORD_BITS, Wide, ones_in},
    space::element::MAX_BASIS,
};

/// The cross terms of one inner cell. Many outer cells share a function i, so the lanes are summed only at the end.
pub(super) struct CrossTerms {
    /// For each minor function of the block, each plane and b.
    lanes: Vec<Lanes>,
    /// A one for each of those functions that has terms.
    has_terms: Vec<u64>,
}

impl CrossTerms {
    pub fn new<const D: usize>(plan: &Plan<'_, D>, block_width: usize) -> Self {
        Self {
            lanes: vec![Lanes::ZERO; block_width * plan.planes.count() * plan.element.len()],
            has_terms: vec![0; block_width.div_ceil(WORD_BITS)],
        }
    }

    /// Takes the integrals at the points of `groups`, and adds to their rates. Where the whole cell has a closed
    /// form, that is added here. Returns the weight of the points that keep it whole.
    #[inline(always)]
    pub fn add<S: Simd, const D: usize, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        groups: &[u32],
        integrals: &mut InnerIntegrals<D>,
        rates: &mut Rates,
    ) -> f64 {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let n = plan.basis_count::<LINEAR>();
        // Copies stay in registers while the sums are written.
        let mean = plan.mean;
        let volume = inner.volume;
        let constants = &regions.constants[..];
        let lanes = &mut self.lanes[..];
        let has_terms = &mut self.has_terms[..];
        let mut whole_weight = Wide::splat(simd, 0.0);
        for group in groups.iter().map(|&group| group as usize) {
            let AtGroup { whole_mask, basis } = integrals.at(group);
            let whole = whole_mask.load(simd);
            whole_weight = whole.times_plus(outer.groups[group].weight.load(simd), whole_weight);
            let tests = outer.tests(group, n);
            let mut starts = [0; MAX_BASIS];
            for (start, &row) in starts.iter_mut().zip(outer.offsets(group, n)) {
                has_terms[row as usize / WORD_BITS] |= 1 << (row as usize % WORD_BITS);
                *start = row as usize * basis.len();
            }
            // The outer cell's own term takes γ(x, y), whose planes come first.
            let mut rates = rates.at(group).iter_mut();
            for (plane, (basis, constant)) in basis.chunks_exact_mut(n).zip(constants).enumerate() {
                let over_whole = whole * (constant * volume);
                let mut integrals = [whole; MAX_BASIS];
                let mut sum = whole.zero();
                for b in 0..n {
                    integrals[b] =
                        over_whole.times_plus(whole.constant(mean[b]), take(&mut basis[b]).load(simd));
                    sum += integrals[b];
                }
                for (test, start) in tests.iter().zip(starts) {
                    let test = test.load(simd);
                    for (term, &integral) in lanes[start + plane * n..][..n].iter_mut().zip(&integrals) {
                        term.add_product(test, integral);
                    }
                }
                if let Some(rate) = rates.next() {
                    rate.accumulate(sum);
                }
            }
        }
        whole_weight.total()
    }

    /// Adds all that was taken to the block, and starts afresh.
    #[inline(always)]
    pub fn move_to<S: Simd, const D: usize, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        sums: &mut PatchSums<'_>,
    ) {
        let CellPairs { plan, inner, .. } = pairs;
        let n = plan.basis_count::<LINEAR>();
        let row_length = plan.planes.count() * n;
        let columns = inner.offsets;
        let lanes = &mut self.lanes[..];
        let plane_len = sums.block.plane_len();
        let cross_terms = sums.block.planes_mut();
        for (first, word) in (0..).step_by(WORD_BITS).zip(&mut self.has_terms) {
            for bit in ones_in(take(word)) {
                let row = first + bit;
                for (plane, terms) in lanes[row * row_length..][..row_length].chunks_exact_mut(n).enumerate()
                {
                    for (term, column) in terms.iter_mut().zip(columns) {
                        cross_terms[plane * plane_len + row + column as usize] +=
                            take(term).load(simd).total();
                    }
                }
            }
        }
    }
}
