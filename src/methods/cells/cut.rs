//! Asking the ball what it keeps of the inner cell, for the points that the screen left open.

use super::{
    bonds::BondBuffer,
    inner::InnerIntegrals,
    outer::{Gathered, WeightedCentres},
    pairs::CellPairs,
    pieces::Pieces,
};
use crate::{
    ball::Batch,
    geometry::Simplex,
    quadrature::Rule,
    simd::{LANES, Lanes, Level, Real, Simd, Wide},
};

/// So many batches share one call to the ball, and still fit the fastest cache.
const BATCHES: usize = 16;

pub(super) struct Cutter<const D: usize> {
    batches: Vec<Batch<D>>,
    bonds: BondBuffer<D>,
}

impl<const D: usize> Cutter<D> {
    pub fn new(level: Level) -> Self {
        Self { batches: vec![Batch::new(level); BATCHES], bonds: BondBuffer::default() }
    }

    /// Cuts about the points in `queue`, and integrates over the pieces. Returns whether there were any.
    #[inline(always)]
    pub fn cut<S: Simd, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        queue: &[u32],
        rule: &Rule<D>,
        integrals: &mut InnerIntegrals<D>,
    ) -> bool {
        let CellPairs { plan, outer, inner, regions } = pairs;
        // About the cell's first vertex, moments keep their digits.
        let corner = inner.simplex.vertices()[0];
        let cell = inner.simplex.seen_from(&corner);
        let ask_ball = |cell: &Simplex<D>, batches: &mut [Batch<D>]| {
            plan.ball.cut_batches(cell, regions.horizon, batches)
        };
        let mut weights = [Lanes::ZERO; BATCHES];
        let mut has_pieces = false;

        for queued in queue.chunks(BATCHES * LANES) {
            let batches = &mut self.batches[..queued.len().div_ceil(LANES)];
            let all_points = queued.chunks(LANES).map(|points| Gathered { outer, points });
            for ((batch, weights), points) in batches.iter_mut().zip(&mut weights).zip(all_points.clone()) {
                let WeightedCentres { centres, weights: of_points } = points.centres(simd);
                batch.clear();
                batch.centres = (centres - centres.constant(&corner)).store();
                *weights = Lanes::store(of_points);
            }
            ask_ball(&cell, batches);

            for ((batch, weights), gathered) in batches.iter_mut().zip(&weights).zip(all_points) {
                if D == 3 && plan.bisections > 0 && batch.has_regions() {
                    batch.cut_again(&cell.bisected(plan.bisections), ask_ball);
                }
                if Wide::any(batch.whole.load(simd).over(0.0)) {
                    integrals.scatter_whole_mask(gathered, &batch.whole);
                }
                if !batch.has_pieces() {
                    continue;
                }
                has_pieces = true;
                let pieces = Pieces { simd, pairs, points: gathered, weights: weights.load(simd), batch };
                if LINEAR && plan.inner_is_exact {
                    pieces.add_by_moments(integrals);
                } else {
                    pieces.add_by_points::<LINEAR>(rule, &mut self.bonds, integrals);
                }
                integrals.scatter::<LINEAR>(plan, gathered);
            }
        }
        has_pieces
    }
}
