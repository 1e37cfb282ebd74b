//! Following parallel rays through a mesh, eight at a time.

use std::ops::Range;

use super::rays::{Passage, Rays, exit_side};
use crate::{
    geometry::{Point, Vector, coords::Coords},
    simd::{LANES, Lanes, Simd, Wide, unrolled},
};

/// The rays that start in one cell, and what they have met. Its memory serves one beam after another.
#[derive(Default)]
pub(crate) struct Beam {
    pub crossings: Vec<Crossing>,
    /// For each ray, the distance at which it meets a barrier, if it does.
    pub blocked_at: Vec<Option<f64>>,
    origins: Vec<[f64; 4]>,
    /// Each ray's next step is appended, so the steps that wait are the list's tail.
    steps: Vec<Step>,
}

/// A part of a ray in one cell.
pub(crate) struct Crossing {
    pub ray: usize,
    pub cell: usize,
    pub distances: Range<f64>,
}

/// Where a ray enters a cell.
#[derive(Clone, Copy)]
struct Step {
    ray: usize,
    cell: usize,
    distance: f64,
}

impl Beam {
    /// Follows a ray from each of the `origins` in a `cell`, until it has this `length` or hits something.
    #[inline(always)]
    pub fn follow<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        rays: &Rays<'_, D>,
        cell: usize,
        origins: impl Iterator<Item = Point<D>>,
        direction: &Vector<D>,
        length: f64,
    ) {
        self.start(cell, origins);
        // No ray meets a cell twice.
        let most_steps = self.origins.len() * rays.mesh.cell_count();
        let mut done = 0;
        while done < self.steps.len().min(most_steps) {
            // Spare lanes repeat the last step.
            let count = LANES.min(self.steps.len() - done);
            let steps =
                unrolled!(lane in [0, 1, 2, 3, 4, 5, 6, 7] => self.steps[done + (count - 1).min(lane)]);
            let frames = unrolled!(lane in [0, 1, 2, 3, 4, 5, 6, 7] => rays.frame(steps[lane].cell));
            let starts = unrolled!(lane in [0, 1, 2, 3, 4, 5, 6, 7] => &self.origins[steps[lane].ray]);
            let starts = Wide::columns(simd, starts);
            let mut origins = Coords([starts[0]; D]);
            origins.0.copy_from_slice(&starts[..D]);

            let passage = Passage::new(&Wide::columns(simd, frames), origins, direction, length);
            let distances = Lanes::store(passage.distance);
            let opposites = Lanes::store(passage.opposite);
            for (lane, step) in steps.into_iter().enumerate().take(count) {
                self.leave(rays, step, distances.0[lane], opposites.0[lane]);
            }
            done += count;
        }
    }

    fn start<const D: usize>(&mut self, cell: usize, origins: impl Iterator<Item = Point<D>>) {
        self.origins.clear();
        self.origins.extend(origins.map(|origin| [0, 1, 2, 3].map(|axis| origin[axis.min(D - 1)])));
        self.steps.clear();
        self.steps.extend((0..self.origins.len()).map(|ray| Step { ray, cell, distance: 0.0 }));
        self.blocked_at.clear();
        self.blocked_at.resize(self.origins.len(), None);
        self.crossings.clear();
    }

    /// Ends a `step` as its [`Passage`] says.
    #[inline(always)]
    fn leave<const D: usize>(&mut self, rays: &Rays<'_, D>, step: Step, distance: f64, opposite: f64) {
        let Step { ray, cell, distance: from } = step;
        let distance = distance.max(from);
        self.crossings.push(Crossing { ray, cell, distances: from..distance });
        let Some(side) = exit_side(cell, opposite) else { return };
        match rays.across(side) {
            Some(cell) => self.steps.push(Step { ray, cell, distance }),
            None => self.blocked_at[ray] = rays.mesh.is_barrier(side).then_some(distance),
        }
    }
}
