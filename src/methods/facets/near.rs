//! The facets near a patch, laid out for the vector lanes.

use super::{
    face::{FacetLanes, Frame},
    jump::{Jump, MOST_FUNCTIONS},
    plan::Plan,
};
use crate::simd::{LANES, Lanes};

/// A facet's row of J, with the offsets of its D + 2 functions in the block.
#[derive(Clone, Copy, Default)]
pub(super) struct JumpRow {
    pub offsets: [u32; MOST_FUNCTIONS],
    values: [f64; MOST_FUNCTIONS],
}

pub(super) struct Near<'a, const D: usize> {
    pub facets: &'a [Jump<D>],
    pub jump_rows: Vec<JumpRow>,
    pub lanes: Vec<FacetLanes<D>>,
    pub sensitivities: Vec<Lanes>,
}

impl<'a, const D: usize> Near<'a, D> {
    pub fn new(facets: &'a [Jump<D>], offsets: &[u32], horizon: f64) -> Self {
        let count = facets.len().div_ceil(LANES);
        let mut lanes = vec![FacetLanes::EMPTY; count];
        let mut sensitivities = vec![Lanes::ZERO; count];
        let mut jump_rows = vec![JumpRow::default(); facets.len()];
        for (index, facet) in facets.iter().enumerate() {
            jump_rows[index].offsets[..D + 2].copy_from_slice(&offsets[index * (D + 2)..][..D + 2]);
            jump_rows[index].values[..D + 2].copy_from_slice(facet.values());
            lanes[index / LANES].set(index % LANES, &facet.face, horizon);
            sensitivities[index / LANES].0[index % LANES] = facet.sensitivity;
        }
        Self { facets, jump_rows, lanes, sensitivities }
    }

    /// Adds `mean` times the jumps of one facet to `potential`.
    #[inline(always)]
    pub fn spread(&self, index: usize, mean: f64, potential: &mut [f64]) {
        let JumpRow { offsets, values } = &self.jump_rows[index];
        for i in 0..D + 2 {
            potential[offsets[i] as usize] += mean * values[i];
        }
    }
}

/// The unit of work: one own facet, paired with each near one.
#[derive(Clone, Copy)]
pub(super) struct FacetPairs<'a, const D: usize> {
    pub plan: &'a Plan<'a, D>,
    pub facet: &'a Jump<D>,
    pub near: &'a Near<'a, D>,
}

impl<const D: usize> FacetPairs<'_, D> {
    #[inline(always)]
    pub fn frame(self) -> Frame<D> {
        Frame::at(&self.facet.face, self.plan.horizon)
    }
}
