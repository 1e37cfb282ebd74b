//! One patch of facets against those near it, one own facet at a time.
//!
//! Each pair gets its rule from its own shape alone. So patches and blocks of rows do not change the result.

use super::{
    close::Close,
    error_model::{Demand, Errors, Separation},
    face::{FacetLanes, Frame},
    jump::{Jump, MOST_FUNCTIONS},
    ladder::{Points, SHORT},
    plan::Plan,
};
use crate::{
    geometry::coords::Coords,
    mesh::side::Side,
    simd::{LANES, Lanes, Real, Simd, Wide, push_lanes, vectorize},
    sparse::{Block, Items, Patch},
};

/// Facets whose gap is under this share of their size may touch.
const TOUCHING: f64 = 1e-3;

/// C = Jᵀ W J over the pairs (e, f) of `patch` with f ≥ e. The merge adds Cᵀ, so e = f counts half.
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
    let mut row = PotentialRow::new(block.width());
    for ((rank, facet), offsets) in patch.own.clone().zip(&own).zip(offsets.major.chunks_exact(D + 2)) {
        let first = near_ranks.partition_point(|&other| (other as usize) < rank);
        let pairs = FacetPairs { plan, facet, near: &near };
        vectorize!(job.level, simd => row.sort(simd, pairs, first));
        vectorize!(job.level, simd => row.add_listed(simd, pairs));
        vectorize!(job.level, simd => row.add_close(simd, pairs));
        vectorize!(job.level, _simd => row.move_to(block, facet, plan.scale, offsets));
    }
}

/// A facet's row of J, with the offsets of its D + 2 functions in the block.
#[derive(Clone, Copy, Default)]
struct JumpRow {
    offsets: [u32; MOST_FUNCTIONS],
    values: [f64; MOST_FUNCTIONS],
}

/// The facets near a patch.
struct Near<'a, const D: usize> {
    facets: &'a [Jump<D>],
    jump_rows: Vec<JumpRow>,
    lanes: Vec<FacetLanes<D>>,
    sensitivities: Vec<Lanes>,
}

impl<'a, const D: usize> Near<'a, D> {
    fn new(facets: &'a [Jump<D>], offsets: &[u32], horizon: f64) -> Self {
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
    fn spread(&self, index: usize, mean: f64, potential: &mut [f64]) {
        let JumpRow { offsets, values } = &self.jump_rows[index];
        for i in 0..D + 2 {
            potential[offsets[i] as usize] += mean * values[i];
        }
    }
}

/// The unit of work: one own facet, paired with each near one.
#[derive(Clone, Copy)]
struct FacetPairs<'a, const D: usize> {
    plan: &'a Plan<'a, D>,
    facet: &'a Jump<D>,
    near: &'a Near<'a, D>,
}

impl<const D: usize> FacetPairs<'_, D> {
    #[inline(always)]
    fn frame(self) -> Frame<D> {
        Frame::at(&self.facet.face, self.plan.horizon)
    }
}

/// A group of eight near facets, of which some may be in reach.
#[derive(Clone, Copy)]
struct Candidates {
    group: u32,
    /// A one for each of those.
    lanes: u8,
}

/// One row of W J, and the scratch space for it.
struct PotentialRow<const D: usize> {
    /// Its entry for each minor function of the block.
    potential: Vec<f64>,
    candidates: Vec<Candidates>,
    /// The near facets that each short rule suits, and those that none does.
    listed: Vec<Vec<u32>>,
    unlisted: Vec<u32>,
    points: Points<D>,
    close: Close<D>,
}

impl<const D: usize> PotentialRow<D> {
    fn new(block_width: usize) -> Self {
        Self {
            potential: vec![0.0; block_width],
            candidates: Vec::new(),
            listed: vec![Vec::new(); SHORT[D - 1]],
            unlisted: Vec::new(),
            points: Points::new(),
            close: Close::new(),
        }
    }

    /// Looks at the spheres of the near facets from `first` on.
    #[inline(always)]
    fn find_candidates<S: Simd>(&mut self, simd: S, pairs: FacetPairs<'_, D>, first: usize) {
        let sphere = pairs.facet.face.sphere;
        let horizon = pairs.plan.horizon;
        let groups = &pairs.near.lanes[..];
        let mut wanted = u64::MAX << (first % LANES);
        let mut count = 0;
        self.candidates.resize(groups.len(), Candidates { group: 0, lanes: 0 });
        let candidates = &mut self.candidates[..];
        for (group, lanes) in groups.iter().enumerate().skip(first / LANES) {
            let centres = Coords::load(simd, &lanes.centres);
            let square = (centres - centres.constant(&sphere.centre)).norm_squared();
            let bound = lanes.radii.load(simd) * horizon + (horizon + sphere.radius);
            let in_reach = Wide::bits(square.below(bound * bound)) & wanted & lanes.filled;
            candidates[count] = Candidates { group: group as u32, lanes: in_reach as u8 };
            count += usize::from(in_reach != 0);
            wanted = u64::MAX;
        }
        self.candidates.truncate(count);
    }

    /// Lists the near facets from `first` on by the first rule that is good enough.
    #[inline(always)]
    fn sort<S: Simd>(&mut self, simd: S, pairs: FacetPairs<'_, D>, first: usize) {
        let FacetPairs { plan, facet, near } = pairs;
        let frame = pairs.frame();
        let own = facet.face.in_frame(frame).outline(Wide::splat(simd, 0.0));
        self.find_candidates(simd, pairs, first);
        self.listed.iter_mut().for_each(Vec::clear);
        self.unlisted.clear();
        let own_sensitivity = facet.sensitivity / plan.tolerance;
        let rungs = &plan.ladder[..SHORT[D - 1]];
        let lists = &mut self.listed[..SHORT[D - 1]];

        for candidates in &self.candidates {
            let group = candidates.group as usize;
            let others = near.lanes[group].in_frame(simd, frame);
            let separation = Separation::between(&own, &others);
            let radius = own.radius.max(others.radius);
            let sensitivity = near.sensitivities[group].load(simd) * own_sensitivity;
            let demand = Demand {
                separation,
                variation: plan.green.variation(separation.nearest, separation.farthest),
                strictness: separation.strictness::<D>(radius, sensitivity),
                is_along_rays: false,
            };
            let mut errors = Errors::new::<D>(&demand, radius);
            let is_apart = Wide::bits((radius * TOUCHING + f64::MIN_POSITIVE).below(separation.nearest));
            let mut open = u64::from(candidates.lanes) & Wide::bits(separation.nearest.under(1.0));
            for rung in 0..SHORT[D - 1] {
                let suited = open & is_apart & Wide::bits(errors.are_small(&rungs[rung].gain));
                push_lanes(&mut lists[rung], (group * LANES) as u32, suited);
                open &= !suited;
            }
            push_lanes(&mut self.unlisted, (group * LANES) as u32, open);
        }
    }

    /// Integrates eight pairs at a time.
    #[inline(always)]
    fn add_listed<S: Simd>(&mut self, simd: S, pairs: FacetPairs<'_, D>) {
        let FacetPairs { plan, facet, near } = pairs;
        let frame = pairs.frame();
        let own = facet.face.in_frame(frame);
        for (rung, list) in plan.ladder.iter().zip(&self.listed).filter(|(_, list)| !list.is_empty()) {
            self.points.place(&own, rung);
            for indices in list.chunks(LANES) {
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
    fn add_close<S: Simd>(&mut self, simd: S, pairs: FacetPairs<'_, D>) {
        let FacetPairs { plan, facet, near } = pairs;
        for index in self.unlisted.iter().map(|&index| index as usize) {
            let other = &near.facets[index];
            // Each pair is integrated in one order, so that blocks of rows agree.
            let ordered = if facet.sides < other.sides { [facet, other] } else { [other, facet] };
            let share = if facet.sides == other.sides { 0.5 } else { 1.0 };
            near.spread(index, share * self.close.mean(simd, plan, ordered), &mut self.potential);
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
