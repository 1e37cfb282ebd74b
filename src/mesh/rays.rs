//! Following a straight line through a mesh, from cell to cell.

use std::ops::Range;

use super::{
    boundary::{Boundary, CONTACT, Surface},
    cells::Mesh,
    side::Side,
};
use crate::{
    error::Result,
    geometry::{Point, SLACK, Simplex, Vector, coords::Coords},
    simd::Real,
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

/// A cell's first corner, and the gradients of its other barycentric coordinates. Each takes three places.
pub(super) type Frame<T> = [T; 12];

/// What a step through a cell needs.
struct Step {
    frame: Frame<f64>,
    neighbours: [u32; 4],
}

/// How a ray passes through a cell.
pub(super) struct Passage<T> {
    /// As for a [`Stretch`].
    lambda: [T; 4],
    rates: [T; 4],
    /// Where it leaves the cell or ends.
    pub distance: T,
    /// The corner opposite to the facet by which it leaves. It is negative if the ray ends in the cell.
    pub opposite: T,
}

impl<T: Real> Passage<T> {
    #[inline(always)]
    pub fn new<const D: usize>(
        frame: &Frame<T>,
        origin: Coords<T, D>,
        direction: &Vector<D>,
        length: f64,
    ) -> Self {
        let zero = origin[0].zero();
        let mut parts = [origin; 4];
        for (part, values) in parts.iter_mut().zip(frame.as_chunks::<3>().0) {
            part.0.copy_from_slice(&values[..D]);
        }
        let mut lambda = [zero.constant(1.0), zero, zero, zero];
        let mut rates = [zero; 4];
        for a in 1..=D {
            lambda[a] = parts[a].dot(origin - parts[0]);
            rates[a] = parts[a].dot(origin.constant(&(*direction).into()));
            lambda[0] = lambda[0] - lambda[a];
            rates[0] = rates[0] - rates[a];
        }

        let mut distance = zero.constant(length);
        let mut opposite = zero.constant(-1.0);
        for a in 0..=D {
            let exit = -lambda[a] / rates[a];
            let is_first = (rates[a] * length).under(-SLACK) & exit.below(distance);
            distance = T::pick(is_first, exit, distance);
            opposite = T::pick(is_first, zero.constant(a as f64), opposite);
        }
        Self { lambda, rates, distance, opposite }
    }
}

/// The side of a `cell` by which a [`Passage`] leaves it, if it does.
#[inline(always)]
pub(super) fn exit_side(cell: usize, opposite: f64) -> Option<Side> {
    (opposite >= 0.0).then(|| Side::new(cell, opposite as usize))
}

pub(crate) struct Rays<'a, const D: usize> {
    pub mesh: &'a Mesh<D>,
    steps: Vec<Step>,
    boundary: Boundary<'a, D>,
    barriers: Surface<D>,
}

impl<'a, const D: usize> Rays<'a, D> {
    pub fn new(mesh: &'a Mesh<D>) -> Result<Self> {
        let step = |cell: Simplex<D>| {
            let mut parts = cell.gradients();
            parts[0] = cell.vertices()[0].coords;
            let frame = std::array::from_fn(|index| parts[index / 3].get(index % 3).copied().unwrap_or(0.0));
            Step { frame, neighbours: [NONE; 4] }
        };
        let mut steps: Vec<Step> = mesh.cells().map(step).collect();
        let boundary = Boundary::visiting(mesh, &mut |[a, b]| {
            if !mesh.is_barrier(a) {
                steps[a.cell()].neighbours[a.opposite()] = b.cell() as u32;
                steps[b.cell()].neighbours[b.opposite()] = a.cell() as u32;
            }
        })?;
        Ok(Self { mesh, steps, boundary, barriers: Surface::new(mesh, mesh.conditions.barriers.clone()) })
    }

    /// The facets that have one cell only.
    pub fn exposed(&self) -> &[Side] {
        &self.boundary.exposed.sides
    }

    /// Whether a barrier may be within `distance` of a cell.
    pub fn has_barrier_near(&self, cell: usize, distance: f64) -> bool {
        !self.barriers.near(self.mesh.cell(cell).vertices(), distance).is_empty()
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

    /// The cell across a `side`, unless that is on the boundary or a barrier.
    #[inline(always)]
    pub(super) fn across(&self, side: Side) -> Option<usize> {
        let next = self.steps[side.cell()].neighbours[side.opposite()];
        (next != NONE).then_some(next as usize)
    }

    #[inline(always)]
    pub(super) fn frame(&self, cell: usize) -> &Frame<f64> {
        &self.steps[cell].frame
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
            let Passage { lambda, rates, distance, opposite } =
                Passage::new(self.frame(cell), ray.origin.into(), &ray.direction, ray.length);
            let to = distance.max(from);
            found(&Stretch { cell, distances: from..to, lambda, rates });
            let side = exit_side(cell, opposite)?;
            let Some(next) = self.across(side) else { return Some(Hit { side, distance: to }) };
            cell = next;
            from = to;
        }
        None
    }

    fn next_entry(&self, ray: &Ray<D>, exit: &Hit) -> Option<Hit> {
        let back = CONTACT * self.mesh.cell(exit.side.cell()).diameter();
        let rest = [exit.distance - back, ray.length].map(|distance| ray.at(distance));
        let mut sides = self.boundary.exposed.near(&rest, 0.0);
        sides.extend(self.barriers.near(&rest[..1], 2.0 * back));
        sides.retain(|side| self.mesh.inward(*side).dot(&ray.direction) > 0.0);
        let hit = |side: Side| {
            let facet = self.mesh.barrier(side);
            let distance = (facet.meets_at(ray.origin, rest[1]) * ray.length).max(exit.distance);
            facet.blocks::<f64>(rest[0].into(), rest[1].into()).then_some(Hit { side, distance })
        };
        sides.into_iter().filter_map(hit).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}
