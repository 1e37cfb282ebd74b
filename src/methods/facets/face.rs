//! A facet or a part of one: alone, and side by side with others.

use crate::{
    geometry::{
        Point, bisect,
        coords::{Coords, set_lane},
        mean, radius,
    },
    mesh::tree::Sphere,
    simd::{LANES, Lanes, Real, Simd, Wide},
};

/// A point, a segment or a triangle.
#[derive(Clone, Copy)]
pub(super) struct Face<const D: usize> {
    /// The `dimension` + 1 vertices, then copies of the first.
    pub vertices: [Point<D>; D],
    pub dimension: usize,
    /// The sphere about the mean of the vertices. Unlike [`Sphere::around`] it has no margin for round-off,
    /// since its radius goes into the choice of rules.
    pub sphere: Sphere<D>,
}

/// Coordinates about a nearby origin, in units of the horizon. They keep their digits wherever the mesh lies.
#[derive(Clone, Copy)]
pub(super) struct Frame<const D: usize> {
    pub origin: Point<D>,
    /// 1/δ.
    pub unit: f64,
}

impl<const D: usize> Face<D> {
    /// The face on the first `dimension` + 1 of `vertices`.
    #[inline(always)]
    pub fn new(mut vertices: [Point<D>; D], dimension: usize) -> Self {
        let first = vertices[0];
        for (i, vertex) in vertices.iter_mut().enumerate().skip(1) {
            *vertex = if i <= dimension { *vertex } else { first };
        }
        let centre = mean(&vertices[..=dimension]);
        Self { vertices, dimension, sphere: Sphere { centre, radius: radius(&vertices, &centre) } }
    }

    /// The two halves, across the longest edge.
    pub fn halves(&self) -> [Self; 2] {
        bisect(self.vertices, self.dimension).map(|half| Self::new(half, self.dimension))
    }

    /// The face on the vertices `which`, counted in the `order`.
    #[inline(always)]
    pub fn part(&self, order: &[usize; 4], which: &[usize]) -> Self {
        let mut vertices = self.vertices;
        for (vertex, &index) in vertices.iter_mut().zip(which) {
            *vertex = self.vertices[order[index]];
        }
        Self::new(vertices, which.len() - 1)
    }

    /// A whole facet in the `frame`.
    #[inline(always)]
    pub fn in_frame(&self, frame: Frame<D>) -> Self {
        let mut vertices = self.vertices;
        for vertex in &mut vertices {
            *vertex = (*vertex - frame.origin.coords) * frame.unit;
        }
        Self::new(vertices, self.dimension)
    }

    /// The vertices in every lane of `like`.
    #[inline(always)]
    pub fn corners<T: Real>(&self, like: T) -> [Coords<T, D>; D] {
        let mut corners = [Coords([like; D]); D];
        for (corner, vertex) in corners.iter_mut().zip(&self.vertices) {
            *corner = corner.constant(vertex);
        }
        corners
    }

    /// The outline in every lane of `like`.
    #[inline(always)]
    pub fn outline<T: Real>(&self, like: T) -> Outline<T, D> {
        let centre = Coords([like; D]).constant(&self.sphere.centre);
        let mut arms = self.corners(like);
        for arm in &mut arms {
            *arm = *arm - centre;
        }
        Outline { centre, arms, radius: like.constant(self.sphere.radius) }
    }
}

impl<const D: usize> Frame<D> {
    /// The frame at the first vertex of `face`.
    #[inline(always)]
    pub fn at(face: &Face<D>, horizon: f64) -> Self {
        Self { origin: face.vertices[0], unit: 1.0 / horizon }
    }

    #[inline(always)]
    pub fn of<T: Real>(self, point: Coords<T, D>) -> Coords<T, D> {
        (point - point.constant(&self.origin)).scaled(self.unit)
    }

    /// The vertices of eight whole facets, side by side.
    #[inline(always)]
    pub fn gather<S: Simd>(self, simd: S, facets: [&Face<D>; LANES]) -> [Coords<Wide<S>, D>; D] {
        let mut vertices = [Coords([Wide::splat(simd, 0.0); D]); D];
        for (index, vertex) in vertices.iter_mut().enumerate() {
            let mut rows = [&[0.0; D]; LANES];
            for (row, facet) in rows.iter_mut().zip(facets) {
                *row = &facet.vertices[index].coords.data.0[0];
            }
            *vertex = self.of(Coords(Wide::columns(simd, rows)));
        }
        vertices
    }
}

/// What the error model takes of one face, or of one a lane.
#[derive(Clone, Copy)]
pub(super) struct Outline<T, const D: usize> {
    pub centre: Coords<T, D>,
    /// From the centre to the vertices.
    pub arms: [Coords<T, D>; D],
    pub radius: T,
}

/// The outlines of up to eight facets in memory. The centres are in the mesh's units, and the rest in horizons.
#[derive(Clone)]
pub(super) struct FacetLanes<const D: usize> {
    pub centres: [Lanes; D],
    pub radii: Lanes,
    /// A one for each lane that holds a facet.
    pub filled: u64,
    arms: [[Lanes; D]; D],
}

impl<const D: usize> FacetLanes<D> {
    pub const EMPTY: Self =
        Self { centres: [Lanes::ZERO; D], radii: Lanes::ZERO, filled: 0, arms: [[Lanes::ZERO; D]; D] };

    #[inline]
    pub fn set(&mut self, lane: usize, facet: &Face<D>, horizon: f64) {
        let outline = facet.in_frame(Frame::at(facet, horizon)).outline(0.0);
        set_lane(&mut self.centres, lane, &facet.sphere.centre);
        self.radii.0[lane] = outline.radius;
        self.filled |= 1 << lane;
        for (lanes, arm) in self.arms.iter_mut().zip(outline.arms) {
            set_lane(lanes, lane, &arm.point());
        }
    }

    #[inline(always)]
    pub fn in_frame<S: Simd>(&self, simd: S, frame: Frame<D>) -> Outline<Wide<S>, D> {
        let centre = frame.of(Coords::load(simd, &self.centres));
        let mut arms = [centre; D];
        for (arm, lanes) in arms.iter_mut().zip(&self.arms) {
            *arm = Coords::load(simd, lanes);
        }
        Outline { centre, arms, radius: self.radii.load(simd) }
    }
}
