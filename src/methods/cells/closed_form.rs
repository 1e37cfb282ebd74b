//! A constant kernel on a whole inner cell, where the cross terms have rank one: Σ w φᵢ(x) · γ ∫ φⱼ.

use super::{
    inner::InnerIntegrals,
    pairs::CellPairs,
    sums::{PatchSums, Rates},
};
use crate::simd::{Real, Simd, Wide};

pub(super) struct RankOne {
    /// Σ w φᵢ(x) for each minor function of the block.
    tests: Vec<f64>,
    is_empty: bool,
}

impl RankOne {
    pub fn new(block_width: usize) -> Self {
        Self { tests: vec![0.0; block_width], is_empty: true }
    }

    /// Takes outer `cells` all of whose points keep the whole inner one. Returns their volume.
    #[inline(always)]
    pub fn add_cells<const D: usize, const LINEAR: bool>(
        &mut self,
        pairs: CellPairs<'_, D>,
        cells: &[u32],
        rates: &mut Rates,
    ) -> f64 {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let n = plan.basis_count::<LINEAR>();
        let tests = &mut self.tests[..];
        let mut volume = 0.0;
        for cell in cells.iter().map(|&index| &outer.cells[index as usize]) {
            for (&offset, mean) in cell.offsets[..n].iter().zip(plan.mean) {
                tests[offset as usize] += mean * cell.volume;
            }
            volume += cell.volume;
        }
        for (entry, constant) in regions.constants[..plan.planes.entries].iter().enumerate() {
            let rates = rates.by_cell(entry);
            cells.iter().for_each(|&index| rates[index as usize] += constant * inner.volume);
        }
        self.is_empty &= cells.is_empty();
        volume
    }

    /// Takes the points of `groups` that keep the whole inner cell. Returns their weight.
    #[inline(always)]
    pub fn add_points<S: Simd, const D: usize, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        groups: &[u32],
        integrals: &InnerIntegrals<D>,
        rates: &mut Rates,
    ) -> f64 {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let n = plan.basis_count::<LINEAR>();
        let tests = &mut self.tests[..];
        let mut weight = Wide::splat(simd, 0.0);
        for group in groups.iter().map(|&group| group as usize) {
            let whole = integrals.whole_mask(simd, group);
            for (test, &offset) in outer.tests(group, n).iter().zip(outer.offsets(group, n)) {
                tests[offset as usize] += (test.load(simd) * whole).total();
            }
            for (rate, constant) in rates.at(group).iter_mut().zip(&regions.constants) {
                rate.accumulate(whole * (constant * inner.volume));
            }
            weight = whole.times_plus(outer.groups[group].weight.load(simd), weight);
        }
        self.is_empty = false;
        weight.total()
    }

    /// Adds the cross terms of all that was taken, and starts afresh.
    #[inline(always)]
    pub fn take_cross_terms<const D: usize, const LINEAR: bool>(
        &mut self,
        pairs: CellPairs<'_, D>,
        sums: &mut PatchSums<'_>,
    ) {
        if std::mem::replace(&mut self.is_empty, true) {
            return;
        }
        let CellPairs { plan, inner, regions, .. } = pairs;
        let n = plan.basis_count::<LINEAR>();
        for (plane, constant) in regions.constants.iter().enumerate() {
            for (&column, mean) in inner.offsets[..n].iter().zip(plan.mean) {
                let integral = constant * inner.volume * mean;
                let cross_terms = &mut sums.block.plane_mut(plane)[column as usize..];
                cross_terms.iter_mut().zip(&self.tests).for_each(|(sum, test)| *sum += test * integral);
            }
        }
        self.tests.fill(0.0);
    }
}
