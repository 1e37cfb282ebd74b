//! Bonds between any points, gathered for one call to the kernel.

use super::basis::Site;
use crate::{
    geometry::{
        Point,
        coords::{lane_of, set_lane},
    },
    kernel::{BondLanes, Bonds, End, Run},
    methods::Job,
    simd::{LANES, Lanes},
};

#[derive(Default)]
pub(super) struct Batch<const D: usize> {
    pub lanes: Vec<BondLanes<D>>,
    runs: Vec<Run>,
}

impl<const D: usize> Batch<D> {
    /// Bonds from `x` with these `offsets`, each lane of which ends in one of the `cells`.
    pub fn push(
        &mut self,
        x: &Site<D>,
        offsets: impl ExactSizeIterator<Item = [Lanes; D]>,
        cells: [u32; LANES],
    ) {
        self.runs.push(Run { items: offsets.len(), cells: [[x.cell; LANES], cells], fixed: Some(End::X) });
        let x = x.point.coords.data.0[0].map(|x| Lanes([x; LANES]));
        self.lanes.extend(offsets.map(|offset| BondLanes { x, offset }));
    }

    /// The bonds from `x` to each of the `ends`. The last is repeated to fill the lanes.
    pub fn push_to(&mut self, x: &Site<D>, ends: &[Site<D>]) {
        for ends in ends.chunks(LANES) {
            let end = |lane: usize| &ends[lane.min(ends.len() - 1)];
            let mut offset = [Lanes::ZERO; D];
            (0..LANES).for_each(|lane| set_lane(&mut offset, lane, &(end(lane).point - x.point.coords)));
            self.push(x, std::iter::once(offset), std::array::from_fn(|lane| end(lane).cell));
        }
    }

    pub fn clear(&mut self) {
        self.lanes.clear();
        self.runs.clear();
    }

    /// The points y.
    pub fn ends(&self) -> Vec<Point<D>> {
        let mut ends = Vec::with_capacity(self.lanes.len() * LANES);
        for BondLanes { x, offset } in &self.lanes {
            ends.extend((0..LANES).map(|lane| lane_of(x, lane) + lane_of(offset, lane).coords));
        }
        ends
    }

    /// γ(x, y), where x and y have these `regions`.
    pub fn values(&self, job: &Job<'_, D>, regions: [i32; 2]) -> Vec<Lanes> {
        let mut values = vec![Lanes::ZERO; self.lanes.len()];
        if !values.is_empty() {
            let bonds = Bonds {
                level: job.level,
                lanes: &self.lanes,
                regions,
                fits: job.kernel.fits(),
                runs: &self.runs,
            };
            job.kernel.values(&bonds, &mut values);
        }
        values
    }

    /// γ(y, x), where x and y have these `regions`.
    pub fn reversed_values(&self, job: &Job<'_, D>, [of_x, of_y]: [i32; 2]) -> Vec<Lanes> {
        let reversed = |BondLanes { x, offset }: &BondLanes<D>| BondLanes {
            x: std::array::from_fn(|axis| Lanes::from_fn(|lane| x[axis].0[lane] + offset[axis].0[lane])),
            offset: offset.map(|lanes| Lanes(lanes.0.map(|z| -z))),
        };
        let runs = self.runs.iter().map(|run| run.reversed()).collect();
        Self { lanes: self.lanes.iter().map(reversed).collect(), runs }.values(job, [of_y, of_x])
    }
}
