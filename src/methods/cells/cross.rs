//! From the inner integrals at the outer points to the cross terms, Σ w φᵢ(x) ∫ γ φᵦ dy.

use super::{
    inner::{AtGroup, InnerIntegrals},
    pairs::CellPairs,
    plan::Plan,
    sums::{PatchSums, Rates},
};
use crate::{
    simd::{Lanes, Real, Simd, Wide, push_if},
    space::element::MAX_BASIS,
};

/// The cross terms of one inner cell. Many outer cells share a function i, so the lanes are summed only at the end.
pub(super) struct CrossTerms {
    /// For each minor function of the block, each plane and b.
    lanes: Vec<Lanes>,
    /// Which of those functions have terms.
    has_terms: Vec<bool>,
    rows: Vec<u32>,
}

impl CrossTerms {
    pub fn new<const D: usize>(plan: &Plan<'_, D>, block_width: usize) -> Self {
        Self {
            lanes: vec![Lanes::ZERO; block_width * plan.planes.count() * plan.element.len()],
            has_terms: vec![false; block_width],
            rows: Vec::new(),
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
        let row_length = plan.planes.count() * n;
        let mean = plan.mean;
        let mut whole_weight = Wide::splat(simd, 0.0);
        for (plane, constant) in regions.constants.iter().enumerate() {
            let over_whole = constant * inner.volume;
            let lanes = &mut self.lanes[plane * n..];
            let has_terms = &mut self.has_terms[..];
            // The outer cell's own term takes γ(x, y).
            let mut rates = plan.planes.forward_entry(plane).map(|entry| rates.by_group(entry));
            for group in groups.iter().map(|&group| group as usize) {
                let AtGroup { whole_mask, basis } = integrals.at(group);
                let whole = whole_mask.load(simd);
                let mut integrals = [whole; MAX_BASIS];
                let mut rate = whole.zero();
                for (b, stored) in basis[plane * n..][..n].iter_mut().enumerate() {
                    let stored = std::mem::take(stored).load(simd);
                    integrals[b] = whole.times_plus(whole.constant(over_whole * mean[b]), stored);
                    rate += integrals[b];
                }
                for (test, &row) in outer.tests(group, n).iter().zip(outer.offsets(group, n)) {
                    let test = test.load(simd);
                    for (sum, &integral) in lanes[row as usize * row_length..][..n].iter_mut().zip(&integrals) {
                        sum.add_product(test, integral);
                    }
                }
                if let Some(rates) = &mut rates {
                    rates[group].accumulate(rate);
                }
                if plane == 0 {
                    outer.offsets(group, n).iter().for_each(|&row| has_terms[row as usize] = true);
                    whole_weight = whole.times_plus(outer.groups[group].weight.load(simd), whole_weight);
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
        self.rows.clear();
        for (row, has_terms) in (0..).zip(&mut self.has_terms) {
            push_if(&mut self.rows, row, std::mem::take(has_terms));
        }
        let columns = inner.offsets;
        for plane in 0..plan.planes.count() {
            let cross_terms = sums.block.plane_mut(plane);
            let lanes = &mut self.lanes[plane * n..];
            for row in self.rows.iter().map(|&row| row as usize) {
                for (sum, column) in lanes[row * row_length..][..n].iter_mut().zip(columns) {
                    cross_terms[row + column as usize] += std::mem::take(sum).load(simd).total();
                }
            }
        }
    }
}
