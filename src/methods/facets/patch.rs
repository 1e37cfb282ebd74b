//! One patch of facets against those near it, one own facet at a time.

use super::{
    close::Close,
    jump::Jump,
    ladder::Points,
    near::{FacetPairs, JumpRow, Near},
    plan::Plan,
    sort::SortedFacets,
};
use crate::{
    mesh::side::Side,
    simd::{LANES, Lanes, Simd, Wide, vectorize},
    sparse::{Block, Items, Pairing, Patch},
};

/// C = Jᵀ W J − κ S/2, over the pairs (e, f) of `patch` with f ≥ e. The merge adds Cᵀ, so e = f counts half.
pub(super) fn fill_block<const D: usize>(
    plan: &Plan<'_, D>,
    items: &Items<'_, D, [Side; 2]>,
    patch: &Patch,
    block: &mut Block,
) {
    let job = plan.job;
    let jump = |rank: usize| Jump::new(plan, items.by_rank()[rank]);
    let near_ranks = items.near(patch);
    let own: Vec<Jump<D>> = patch.own.clone().map(jump).collect();
    let near: Vec<Jump<D>> = near_ranks.iter().map(|&rank| jump(rank as usize)).collect();
    let dofs = |jumps: &[Jump<D>]| jumps.iter().flat_map(Jump::dofs).copied().collect();
    let offsets = block.reset(dofs(&own), dofs(&near), job.planes());

    let near = Near::new(&near, &offsets.minor, plan.horizon);
    let mut sorted = SortedFacets::default();
    let mut row = PotentialRow::new(block.width());
    for ((rank, facet), offsets) in patch.own.clone().zip(&own).zip(offsets.major.chunks_exact(D + 2)) {
        let first = near_ranks.partition_point(|&other| (other as usize) < rank);
        let pairs = FacetPairs { plan, facet, near: &near };
        vectorize!(job.level, simd => sorted.sort(simd, pairs, first));
        vectorize!(job.level, simd => row.add_listed(simd, pairs, &sorted.listed));
        vectorize!(job.level, simd => row.add_close(simd, pairs, &sorted.unlisted));
        if near_ranks.get(first) == Some(&(rank as u32)) {
            row.add_stiffness(plan, facet, &near.jump_rows[first]);
        }
        vectorize!(job.level, _simd => row.move_to(block, facet, plan.scale, offsets));
    }
}

/// One row of W J, and the scratch space for it.
struct PotentialRow<const D: usize> {
    /// Its entry for each minor function of the block.
    potential: Vec<f64>,
    points: Points<D>,
    close: Close<D>,
}

impl<const D: usize> PotentialRow<D> {
    fn new(block_width: usize) -> Self {
        Self { potential: vec![0.0; block_width], points: Points::new(), close: Close::new() }
    }

    /// Integrates eight pairs at a time.
    #[inline(always)]
    fn add_listed<S: Simd>(&mut self, simd: S, pairs: FacetPairs<'_, D>, lists: &[Vec<u32>]) {
        let FacetPairs { plan, facet, near } = pairs;
        let frame = pairs.frame();
        let own = facet.face.in_frame(frame);
        for (rung, list) in plan.ladder.iter().zip(lists).filter(|(_, list)| !list.is_empty()) {
            self.points.place(&own, rung);
            // A few that are left over go one by one, with their nodes across the lanes, if that halves the work.
            let across = &rung.side_by_side[D - 1];
            let left_over = list.len() % LANES;
            let is_quicker = 2 * left_over * across.len() <= rung.repeated.len();
            let (by_eights, by_ones) = list.split_at(list.len() - if is_quicker { left_over } else { 0 });
            for index in by_ones.iter().map(|&index| index as usize) {
                let corners = near.facets[index].face.in_frame(frame).corners(Wide::splat(simd, 0.0));
                let mean = self.points.sum(&plan.table, &corners, across).total();
                near.spread(index, mean, &mut self.potential);
            }
            for indices in by_eights.chunks(LANES) {
                // Spare lanes repeat the last facet.
                let mut others = [&facet.face; LANES];
                for (lane, other) in others.iter_mut().enumerate() {
                    *other = &near.facets[indices[lane.min(indices.len() - 1)] as usize].face;
                }
                let vertices = frame.gather(simd, others);
                let means = Lanes::store(self.points.sum(&plan.table, &vertices, &rung.repeated));
                let potential = &mut self.potential[..];
                for (&index, mean) in indices.iter().zip(means.0) {
                    near.spread(index as usize, mean, potential);
                }
            }
        }
    }

    #[inline(always)]
    fn add_close<S: Simd>(&mut self, simd: S, pairs: FacetPairs<'_, D>, list: &[u32]) {
        let FacetPairs { plan, facet, near } = pairs;
        for index in list.iter().map(|&index| index as usize) {
            let other = &near.facets[index];
            // Each pair is integrated in one order, so that blocks of rows agree.
            let ordered = if facet.sides < other.sides { [facet, other] } else { [other, facet] };
            let share = if facet.sides == other.sides { 0.5 } else { 1.0 };
            near.spread(index, share * self.close.mean(simd, plan, ordered), &mut self.potential);
        }
    }

    /// By parts, S(u, v) = Σ Jₑ(u) ∫ₑ v. The function at each of a facet's vertices has the mean 1/D on it.
    fn add_stiffness(&mut self, plan: &Plan<'_, D>, facet: &Jump<D>, row: &JumpRow) {
        let kappa_over_scale = plan.horizon.powi(D as i32 - 2);
        for (&dof, &offset) in facet.vertex_dofs().iter().zip(&row.offsets) {
            if !plan.job.dofs.constraints.is_held_by_exterior(dof) {
                self.potential[offset as usize] -= kappa_over_scale / (2 * D) as f64;
            }
        }
    }

    /// Adds the row, times the jumps of its `facet`, at that facet's `offsets`. Then starts afresh.
    #[inline(always)]
    fn move_to(&mut self, block: &mut Block, facet: &Jump<D>, scale: f64, offsets: &[u32]) {
        for (&offset, value) in offsets.iter().zip(facet.values()) {
            let factor = scale * value;
            let sums = &mut block.plane_mut(0)[offset as usize..];
            sums.iter_mut().zip(&self.potential).for_each(|(sum, term)| *sum += factor * term);
        }
        self.potential.fill(0.0);
    }
}
