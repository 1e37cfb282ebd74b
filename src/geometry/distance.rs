//! Distances from a point to a simplex or to one of its faces.

use super::{
    coords::Coords,
    points::{Point, edges},
    simplex::Simplex,
};
use crate::simd::Real;

impl<const D: usize> Simplex<D> {
    /// The distance from `point` to the nearest point of the simplex: zero inside it.
    pub fn distance(&self, point: &Point<D>) -> f64 {
        squared_to_simplex(self, Coords::from(*point)).sqrt()
    }
}

/// From the nearest point of `face` (one, two or three vertices) to `x`.
#[inline(always)]
pub(crate) fn from_face<T: Real, const D: usize>(face: &[Point<D>], x: Coords<T, D>) -> Coords<T, D> {
    let from_corner = x - x.constant(&face[0]);
    let mut nearest = from_corner;
    for &[a, b] in edges(face.len() - 1) {
        let offset = x - x.constant(&face[a]);
        let edge = face[b] - face[a];
        let direction = x.constant(&edge.into());
        let t = (offset.dot(direction) * (1.0 / edge.norm_squared())).clamped(0.0, 1.0);
        let offset = offset.along(direction, -t);
        nearest = Coords::pick(offset.norm_squared().below(nearest.norm_squared()), offset, nearest);
    }
    if let [a, b, c] = face {
        // The foot of x in the plane is a + s u + t v.
        let u = b - a;
        let v = c - a;
        let across_u = u - v * (u.dot(&v) / v.norm_squared());
        let across_v = v - u * (u.dot(&v) / u.norm_squared());
        let s = from_corner.dot(x.constant(&(across_u / across_u.norm_squared()).into()));
        let t = from_corner.dot(x.constant(&(across_v / across_v.norm_squared()).into()));
        let height = from_corner.along(x.constant(&u.into()), -s).along(x.constant(&v.into()), -t);
        nearest = Coords::pick(s.over(0.0) & t.over(0.0) & (s + t).under(1.0), height, nearest);
    }
    nearest
}

/// Whether `x` lies in the interior of `cell`.
#[inline(always)]
pub(crate) fn is_inside<T: Real, const D: usize>(cell: &Simplex<D>, x: Coords<T, D>) -> T::Mask {
    let vertices = cell.coords(x);
    let sign = cell.determinant().signum();
    let mut least = x[0].constant(f64::MAX);
    for i in 0..=D {
        let mut cone = vertices;
        cone[i] = x;
        least = least.min(Coords::determinant(&cone) * sign);
    }
    least.over(0.0)
}

/// The vertices of the facet of `cell` that lies opposite to `vertex`.
#[inline(always)]
pub(crate) fn facet<const D: usize>(cell: &Simplex<D>, vertex: usize) -> [Point<D>; D] {
    std::array::from_fn(|i| cell.vertices()[i + usize::from(i >= vertex)])
}

/// Whether all of `cell` lies within `radius` of `x`.
#[inline(always)]
pub(crate) fn is_within<T: Real, const D: usize>(cell: &Simplex<D>, x: Coords<T, D>, radius: f64) -> T::Mask {
    let mut farthest = x[0].zero();
    for vertex in cell.vertices() {
        farthest = farthest.max((x.constant(vertex) - x).norm_squared());
    }
    !farthest.over(radius * radius)
}

/// The squared distance from `x` to `cell`.
#[inline(always)]
pub(crate) fn squared_to_simplex<T: Real, const D: usize>(cell: &Simplex<D>, x: Coords<T, D>) -> T {
    let mut least = x[0].constant(f64::MAX);
    for vertex in 0..=D {
        least = least.min(from_face(&facet(cell, vertex), x).norm_squared());
    }
    least.only(!is_inside(cell, x))
}

/// A quick test of a cell against many centres. It leaves close cases open.
pub(crate) struct Screen<const D: usize> {
    barycenter: Point<D>,
    /// From the barycenter to each vertex, and the square of that.
    arms: [(Point<D>, f64); 4],
    /// The squares of the two radii, each moved a little to the safe side.
    squares: [f64; 2],
}

impl<const D: usize> Screen<D> {
    #[inline(always)]
    pub fn new(cell: &Simplex<D>, inner_radius: f64, outer_radius: f64) -> Self {
        let barycenter = cell.barycenter();
        let mut arms = [(Point::origin(), 0.0); 4];
        for (arm, vertex) in arms.iter_mut().zip(cell.vertices()) {
            *arm = ((vertex - barycenter).into(), (vertex - barycenter).norm_squared());
        }
        let squares =
            [inner_radius * inner_radius.abs() * (1.0 - 1e-9), outer_radius * outer_radius * (1.0 + 1e-9)];
        Self { barycenter, arms, squares }
    }

    /// Whether all of the cell is within the inner radius of `x`, and whether all is beyond the outer one.
    ///
    /// The second looks for a gap along the line from the barycenter to `x`.
    #[inline(always)]
    pub fn whole_and_beyond<T: Real>(&self, x: Coords<T, D>) -> [T::Mask; 2] {
        let z = x - x.constant(&self.barycenter);
        let square = z.norm_squared();
        let mut front = z[0].zero();
        let mut farthest = z[0].zero();
        for (arm, arm_squared) in &self.arms[..=D] {
            let along = z.dot(z.constant(arm));
            front = front.max(along);
            farthest = farthest.max(along.times_plus(along.constant(-2.0), along.constant(*arm_squared)));
        }
        let gap = square - front;
        [(square + farthest).under(self.squares[0]), (square * self.squares[1]).below(gap * gap.abs())]
    }
}
