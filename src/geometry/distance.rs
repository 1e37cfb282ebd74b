//! Distances from a point to a simplex or to one of its faces.

use super::{Point, Simplex, coords::Coords, edges};
use crate::simd::Real;

/// From the nearest point of `face` (one, two or three vertices) to `x`.
#[inline(always)]
pub(crate) fn from_face<T: Real, const D: usize>(face: &[Point<D>], x: Coords<T, D>) -> Coords<T, D> {
    let from_corner = x - x.constant(&face[0]);
    let mut nearest = from_corner;
    for &[a, b] in edges(face.len() - 1) {
        let (offset, edge) = (x - x.constant(&face[a]), face[b] - face[a]);
        let direction = x.constant(&edge.into());
        let t = (offset.dot(direction) * (1.0 / edge.norm_squared())).clamped(0.0, 1.0);
        let offset = offset.along(direction, -t);
        nearest = Coords::pick(offset.norm_squared().below(nearest.norm_squared()), offset, nearest);
    }
    if let [a, b, c] = face {
        // The foot of x in the plane is a + s u + t v.
        let (u, v) = (b - a, c - a);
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
    let (vertices, sign) = (cell.coords(x), cell.determinant().signum());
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
