//! Following a straight line through a mesh, from cell to cell.

use std::ops::Range;

use super::{
    boundary::{Boundary, CONTACT, Surface},
    cells::Mesh,
    side::Side,
};
use crate::{
    error::Result,
    geometry::{Point, SLACK, Vector, barrier::Barrier},
};

/// Stands for the neighbour across a facet that has none, or that is a barrier.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Ray<const D: usize> {
    pub origin: Point<D>,
    /// A unit vector.
    pub direction: Vector<D>,
    pub length: f64,
}

impl<const D: usize> Ray<D> {
    pub fn at(&self, distance: f64) -> Point<D> {
        self.origin + self.direction * distance
    }
}

/// A part of a ray in one cell.
pub(crate) struct Stretch {
    pub cell: usize,
    pub distances: Range<f64>,
    /// The cell's barycentric coordinates at the ray's origin, and their rates along it.
    lambda: [f64; 4],
    rates: [f64; 4],
}

impl Stretch {
    pub fn lambda(&self, distance: f64) -> [f64; 4] {
        std::array::from_fn(|i| self.lambda[i] + self.rates[i] * distance)
    }
}

/// Where a ray meets the boundary or a barrier.
pub(crate) struct Hit {
    pub side: Side,
    pub distance: f64,
}

/// What a step through a cell needs.
struct Step<const D: usize> {
    corner: Point<D>,
    gradients: [Vector<D>; 4],
    neighbours: [u32; 4],
}

pub(crate) struct Rays<'a, const D: usize> {
    pub mesh: &'a Mesh<D>,
    steps: Vec<Step<D>>,
    boundary: Boundary<'a, D>,
    barriers: Surface<D>,
}

impl<'a, const D: usize> Rays<'a, D> {
    pub fn new(mesh: &'a Mesh<D>) -> Result<Self> {
        let mut steps: Vec<Step<D>> = mesh
            .cells()
            .map(|cell| Step {
                corner: cell.vertices()[0],
                gradients: cell.gradients(),
                neighbours: [NONE; 4],
            })
            .collect();
        let boundary = Boundary::new(mesh, &mut |[a, b]| {
            if !mesh.is_barrier(a) {
                steps[a.cell()].neighbours[a.opposite()] = b.cell() as u32;
                steps[b.cell()].neighbours[b.opposite()] = a.cell() as u32;
            }
        })?;
        Ok(Self { mesh, steps, boundary, barriers: Surface::new(mesh, mesh.marks.barriers.clone()) })
    }

    /// The facets that have one cell only.
    pub fn exposed(&self) -> &[Side] {
        &self.boundary.exposed.sides
    }

    /// Whether a barrier may be within `distance` of a cell.
    pub fn has_barrier_near(&self, cell: usize, distance: f64) -> bool {
        !self.barriers.near(self.mesh.cell(cell).vertices(), distance).is_empty()
    }

    /// One facet for each plane in which barriers lie within `distance` of a cell, unless there are many.
    pub fn planes_near(&self, cell: usize, distance: f64) -> Option<Vec<Barrier<D>>> {
        /// To try more planes takes as long as to follow a ray.
        const MOST: usize = 12;
        let mut planes: Vec<Barrier<D>> = Vec::new();
        for side in self.barriers.near(self.mesh.cell(cell).vertices(), distance) {
            let facet = self.mesh.facet(side);
            if planes
                .iter()
                .map(|plane| plane.reached_by(&facet))
                .all(|reaches| reaches.front || reaches.back)
            {
                planes.push(self.mesh.barrier(side));
            }
            if planes.len() > MOST {
                return None;
            }
        }
        Some(planes)
    }

    /// Calls `found` with each stretch from the origin in `cell` on, until the ray ends or hits something.
    pub fn follow(&self, ray: &Ray<D>, cell: usize, found: &mut impl FnMut(&Stretch)) -> Option<Hit> {
        self.follow_from(ray, cell, 0.0, found)
    }

    /// The same through holes and barriers too. `found` also learns whether a barrier lies behind.
    pub fn pierce(&self, ray: &Ray<D>, mut cell: usize, found: &mut impl FnMut(&Stretch, bool)) {
        let mut distance = 0.0;
        let mut is_cut = false;
        let mut entered = Vec::new();
        while let Some(exit) = self.follow_from(ray, cell, distance, &mut |stretch| found(stretch, is_cut)) {
            // A ray that grazes an edge must not go round it for ever.
            let Some(entry) = self.next_entry(ray, &exit).filter(|entry| !entered.contains(&entry.side))
            else {
                return;
            };
            is_cut |= self.mesh.is_barrier(exit.side) || self.mesh.is_barrier(entry.side);
            entered.push(entry.side);
            cell = entry.side.cell();
            distance = entry.distance;
        }
    }

    fn follow_from(
        &self,
        ray: &Ray<D>,
        mut cell: usize,
        mut from: f64,
        found: &mut impl FnMut(&Stretch),
    ) -> Option<Hit> {
        // No cell is met twice.
        for _ in 0..self.steps.len() {
            let Step { corner, gradients, neighbours } = &self.steps[cell];
            let mut lambda = gradients.map(|gradient| gradient.dot(&(ray.origin - corner)));
            lambda[0] += 1.0;
            let rates = gradients.map(|gradient| gradient.dot(&ray.direction));
            let mut to = ray.length;
            let mut exit = None;
            for i in 0..=D {
                if rates[i] * ray.length < -SLACK && lambda[i] + rates[i] * to < 0.0 {
                    to = -lambda[i] / rates[i];
                    exit = Some(i);
                }
            }
            to = to.max(from);
            found(&Stretch { cell, distances: from..to, lambda, rates });
            let opposite = exit?;
            if neighbours[opposite] == NONE {
                return Some(Hit { side: Side::new(cell, opposite), distance: to });
            }
            cell = neighbours[opposite] as usize;
            from = to;
        }
        None
    }

    fn next_entry(&self, ray: &Ray<D>, exit: &Hit) -> Option<Hit> {
        let back = CONTACT * self.mesh.cell(exit.side.cell()).diameter();
        let rest = [exit.distance - back, ray.length].map(|distance| ray.at(distance));
        let mut sides = self.boundary.exposed.near(&rest, 0.0);
        sides.extend(self.barriers.near(&rest[..1], 2.0 * back));
        sides.retain(|side| self.steps[side.cell()].gradients[side.opposite()].dot(&ray.direction) > 0.0);
        let hit = |side: Side| {
            let facet = self.mesh.barrier(side);
            let distance = (facet.meets_at(ray.origin, rest[1]) * ray.length).max(exit.distance);
            facet.blocks::<f64>(rest[0].into(), rest[1].into()).then_some(Hit { side, distance })
        };
        sides.into_iter().filter_map(hit).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}
