//! Which rule each pair of facets gets.
//!
//! That follows from the pair's own shape alone. So patches and blocks of rows do not change the result.

use super::{
    error_model::{Demand, Errors, Separation},
    ladder::{MOST_SHORT, SHORT},
    near::FacetPairs,
};
use crate::{
    geometry::coords::Coords,
    simd::{LANES, Real, Simd, Wide, list_lanes},
};

/// Facets whose gap is under this share of their size may touch.
const TOUCHING: f64 = 1e-3;

/// A group of eight near facets, of which some may be in reach.
#[derive(Clone, Copy, Default)]
struct Candidates {
    group: u32,
    /// A one for each facet in reach that has no rule yet.
    open: u8,
    /// For each short rule, a one for each facet that gets it.
    suited: [u8; MOST_SHORT],
}

/// The facets in reach of one.
#[derive(Default)]
pub(super) struct SortedFacets {
    /// The facets that get each short rule, and those for which no short rule is good enough.
    pub listed: [Vec<u32>; MOST_SHORT],
    pub unlisted: Vec<u32>,
    candidates: Vec<Candidates>,
}

impl SortedFacets {
    /// Lists the near facets from `first` on by the first rule that is good enough.
    #[inline(always)]
    pub fn sort<S: Simd, const D: usize>(&mut self, simd: S, pairs: FacetPairs<'_, D>, first: usize) {
        self.find_candidates(simd, pairs, first);
        self.choose_rules(simd, pairs);
        let first_of = |candidates: &Candidates| candidates.group * LANES as u32;
        for (rung, list) in self.listed[..SHORT[D - 1]].iter_mut().enumerate() {
            list_lanes(list, &self.candidates, first_of, |candidates| candidates.suited[rung]);
        }
        list_lanes(&mut self.unlisted, &self.candidates, first_of, |candidates| candidates.open);
    }

    /// Looks at the spheres of the near facets from `first` on.
    #[inline(always)]
    fn find_candidates<S: Simd, const D: usize>(&mut self, simd: S, pairs: FacetPairs<'_, D>, first: usize) {
        let sphere = pairs.facet.face.sphere;
        let horizon = pairs.plan.horizon;
        let groups = &pairs.near.lanes[..];
        let mut wanted = u64::MAX << (first % LANES);
        let mut count = 0;
        self.candidates.resize(groups.len(), Candidates::default());
        let candidates = &mut self.candidates[..];
        for (group, lanes) in groups.iter().enumerate().skip(first / LANES) {
            let centres = Coords::load(simd, &lanes.centres);
            let square = (centres - centres.constant(&sphere.centre)).norm_squared();
            let bound = lanes.radii.load(simd) * horizon + (horizon + sphere.radius);
            let in_reach = Wide::bits(square.below(bound * bound)) & wanted & lanes.filled;
            candidates[count] =
                Candidates { group: group as u32, open: in_reach as u8, suited: [0; MOST_SHORT] };
            count += usize::from(in_reach != 0);
            wanted = u64::MAX;
        }
        self.candidates.truncate(count);
    }

    #[inline(always)]
    fn choose_rules<S: Simd, const D: usize>(&mut self, simd: S, pairs: FacetPairs<'_, D>) {
        let FacetPairs { plan, facet, near } = pairs;
        let frame = pairs.frame();
        let own = facet.face.in_frame(frame).outline(Wide::splat(simd, 0.0));
        let own_sensitivity = facet.sensitivity / plan.tolerance;
        let rungs = &plan.ladder[..SHORT[D - 1]];

        for candidates in &mut self.candidates {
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
            let mut open = u64::from(candidates.open) & Wide::bits(separation.nearest.under(1.0));
            for (rung, suited) in rungs.iter().zip(&mut candidates.suited) {
                let is_good = open & is_apart & Wide::bits(errors.are_small(&rung.gain));
                *suited = is_good as u8;
                open &= !is_good;
            }
            candidates.open = open as u8;
        }
    }
}
