//! Intervals, triangles and tetrahedra.

use super::{
    coords::Coords,
    points::{FACTORIAL, Point, Vector, bisect, edges, mean, resized},
};
use crate::simd::Real;

/// An interval, a triangle or a tetrahedron, in either orientation.
///
/// ```
/// use nonlocal_fem::{Point, geometry::Simplex};
///
/// let triangle = Simplex::new([[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]].map(Point::from));
/// assert_eq!(triangle.volume(), 1.0);
/// assert_eq!(triangle.distance(&Point::from([-3.0, 0.5])), 3.0);
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Simplex<const D: usize> {
    /// D + 1 vertices, then copies of the first: stable Rust has no `[_; D + 1]`.
    vertices: [Point<D>; 4],
}

impl<const D: usize> Simplex<D> {
    /// The simplex on `N` = `D` + 1 vertices. Another `N` does not compile.
    #[inline]
    pub fn new<const N: usize>(vertices: [Point<D>; N]) -> Self {
        const { assert!(N == D + 1, "a simplex has D + 1 vertices") };
        Self::from_fn(|i| vertices[i])
    }

    /// The simplex whose vertex i is `vertex(i)`, for i from 0 to `D`.
    #[inline(always)]
    pub fn from_fn(mut vertex: impl FnMut(usize) -> Point<D>) -> Self {
        const { assert!(1 <= D && D <= 3, "the dimension must be 1, 2 or 3") };
        let mut vertices = [vertex(0); 4];
        for (i, slot) in vertices.iter_mut().enumerate().take(D + 1).skip(1) {
            *slot = vertex(i);
        }
        Self { vertices }
    }

    /// The `D` + 1 vertices.
    #[inline(always)]
    pub fn vertices(&self) -> &[Point<D>] {
        &self.vertices[..=D]
    }

    /// The length, area or volume.
    #[inline]
    pub fn volume(&self) -> f64 {
        self.determinant().abs() / FACTORIAL[D]
    }

    /// The mean of the vertices.
    #[inline]
    pub fn barycenter(&self) -> Point<D> {
        mean(self.vertices())
    }

    /// The length of the longest edge.
    #[inline]
    pub fn diameter(&self) -> f64 {
        let squares = edges(D).iter().map(|&[a, b]| (self.vertices[a] - self.vertices[b]).norm_squared());
        squares.fold(0.0, f64::max).sqrt()
    }

    /// The least distance from a vertex to the plane of the opposite facet.
    pub(crate) fn least_height(&self) -> f64 {
        self.gradients().iter().map(Vector::norm).fold(0.0, f64::max).recip()
    }

    /// D! times the volume, negative for a clockwise or left-handed order.
    #[inline(always)]
    pub(crate) fn determinant(&self) -> f64 {
        Coords::determinant(&self.coords(Coords([0.0; D])))
    }

    /// The vertices in every lane.
    #[inline(always)]
    pub(crate) fn coords<T: Real>(&self, like: Coords<T, D>) -> [Coords<T, D>; 4] {
        let [a, b, c, d] = &self.vertices;
        [like.constant(a), like.constant(b), like.constant(c), like.constant(d)]
    }

    /// The same simplex with a positive determinant.
    #[inline(always)]
    pub(crate) fn positive(mut self) -> Self {
        if self.determinant() < 0.0 {
            self.vertices.swap(D - 1, D);
        }
        self
    }

    /// The two halves, across the longest edge.
    pub(crate) fn halves(&self) -> [Self; 2] {
        bisect(self.vertices, D).map(|half| Self::from_fn(|i| half[i]))
    }

    /// The 2^`times` parts from halving again and again.
    pub(crate) fn bisected(&self, times: usize) -> Vec<Self> {
        (0..times).fold(vec![*self], |parts, _| parts.iter().flat_map(Self::halves).collect())
    }

    /// The simplex in coordinates whose origin is `origin`.
    #[inline(always)]
    pub(crate) fn seen_from(&self, origin: &Point<D>) -> Self {
        Self::from_fn(|i| self.vertices[i] - origin.coords)
    }

    /// The point with the barycentric coordinates `weights`.
    #[inline(always)]
    pub(crate) fn point(&self, weights: &[f64; 4]) -> Point<D> {
        let origin = self.vertices[0];
        origin + (1..=D).map(|i| (self.vertices[i] - origin) * weights[i]).sum::<Vector<D>>()
    }

    /// The gradients of the barycentric coordinates. Each points from a facet to its vertex.
    #[inline]
    pub(crate) fn gradients(&self) -> [Vector<D>; 4] {
        // Unit vectors complete the edges to a basis of three dimensions.
        let edge = |i: usize| match i < D {
            true => resized::<D, 3>(&(self.vertices[i + 1] - self.vertices[0].coords)).coords,
            false => Vector::<3>::ith(i, 1.0),
        };
        let mut gradients = [Vector::zeros(); 4];
        let inverse = 1.0 / self.determinant();
        for i in 0..D {
            let normal = edge((i + 1) % 3).cross(&edge((i + 2) % 3)) * inverse;
            gradients[i + 1] = resized::<3, D>(&normal.into()).coords;
            gradients[0] -= gradients[i + 1];
        }
        gradients
    }

    /// The barycentric coordinates of `point`.
    pub(crate) fn barycentric(&self, point: &Point<D>) -> [f64; 4] {
        let mut weights = self.gradients().map(|gradient| gradient.dot(&(point - self.vertices[0])));
        weights[0] += 1.0;
        weights
    }
}

impl<const D: usize> std::fmt::Debug for Simplex<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Simplex").field(&self.vertices()).finish()
    }
}
