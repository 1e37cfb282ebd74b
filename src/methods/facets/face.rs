//! A facet or a part of one: alone, and side by side with others.

use crate::{
    geometry::{
        Point, Vector,
        coords::{Coords, set_lane},
        edges, mean,
    },
    mesh::tree::Sphere,
    simd::{LANES, Lanes, Real, Simd, Wide},
};

/// A point, a segment or a triangle.
#[derive(Clone, Copy)]
pub(super) struct Face<const D: usize> {
    /// Those past the face's dimension repeat the first.
    pub vertices: [Point<D>; D],
    pub dimension: usize,
    pub sphere: Sphere<D>,
}

/// Mesh coordinates become horizons from a point nearby. So they keep their digits wherever the mesh lies.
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
        let mut sum = Vector::zeros();
        for (i, vertex) in vertices.iter_mut().enumerate().skip(1) {
            *vertex = if i <= dimension { *vertex } else { first };
            sum += *vertex - first;
        }
        let centre = first + sum / (dimension + 1) as f64;
        let mut square = 0.0;
        for vertex in &vertices {
            square = Real::max(square, (vertex - centre).norm_squared());
        }
        Self { vertices, dimension, sphere: Sphere { centre, radius: square.sqrt() } }
    }

    /// The two halves, across the longest edge.
    pub fn halves(&self) -> [Self; 2] {
        /// Among edges of one length, round-off must not choose.
        const LONGER: f64 = 1.0 + 1e-9;
        let length = |[a, b]: [usize; 2]| (self.vertices[a] - self.vertices[b]).norm_squared();
        let longer = |best, &edge| if length(edge) > length(best) * LONGER { edge } else { best };
        let longest = edges(self.dimension).iter().fold([0, 0], longer);
        longest.map(|moved| {
            let mut vertices = self.vertices;
            vertices[moved] = mean(&longest.map(|end| self.vertices[end]));
            Self::new(vertices, self.dimension)
        })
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

    /// The face in every lane of `like`.
    #[inline(always)]
    pub fn outline<T: Real>(&self, like: T) -> Outline<T, D> {
        let centre = Coords([like; D]).constant(&self.sphere.centre);
        let mut vertices = [centre; D];
        for (vertex, point) in vertices.iter_mut().zip(&self.vertices) {
            *vertex = centre.constant(point);
        }
        Outline { vertices, centre, radius: like.constant(self.sphere.radius) }
    }
}

/// One face, or one a lane.
#[derive(Clone, Copy)]
pub(super) struct Outline<T, const D: usize> {
    pub vertices: [Coords<T, D>; D],
    pub centre: Coords<T, D>,
    pub radius: T,
}

/// Eight facets in memory. Spare lanes have no number for a radius, so they pass no comparison.
#[derive(Clone)]
pub(super) struct FacetLanes<const D: usize> {
    vertices: [[Lanes; D]; D],
    pub centres: [Lanes; D],
    pub radii: Lanes,
}

impl<const D: usize> FacetLanes<D> {
    pub const EMPTY: Self =
        Self { vertices: [[Lanes::ZERO; D]; D], centres: [Lanes::ZERO; D], radii: Lanes([f64::NAN; LANES]) };

    pub fn set(&mut self, lane: usize, facet: &Face<D>) {
        self.set_vertices(lane, facet);
        set_lane(&mut self.centres, lane, &facet.sphere.centre);
        self.radii.0[lane] = facet.sphere.radius;
    }

    #[inline(always)]
    pub fn set_vertices(&mut self, lane: usize, facet: &Face<D>) {
        for (lanes, vertex) in self.vertices.iter_mut().zip(&facet.vertices) {
            set_lane(lanes, lane, vertex);
        }
    }

    #[inline(always)]
    pub fn in_frame<S: Simd>(&self, simd: S, frame: Frame<D>) -> Outline<Wide<S>, D> {
        let centre = Coords::load(simd, &self.centres);
        let origin = centre.constant(&frame.origin);
        let mut vertices = [origin; D];
        for (vertex, lanes) in vertices.iter_mut().zip(&self.vertices) {
            *vertex = (Coords::load(simd, lanes) - origin).scaled(frame.unit);
        }
        Outline {
            vertices,
            centre: (centre - origin).scaled(frame.unit),
            radius: self.radii.load(simd) * frame.unit,
        }
    }
}
