//! A vector whose coordinates are [`Real`]: one point, or one point a lane.

use std::ops::{Add, Index, IndexMut, Mul, Sub};

use super::points::Point;
use crate::simd::{Lanes, Real, Simd, Wide};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coords<T, const D: usize>(pub [T; D]);

/// Builds coordinates axis by axis. Unlike a closure or an iterator, a plain loop is sure to be inlined.
macro_rules! by_axis {
    ($axis:ident => $value:expr) => {{
        let mut $axis = 0;
        let mut result = [$value; D];
        while $axis + 1 < D {
            $axis += 1;
            result[$axis] = $value;
        }
        result
    }};
}

impl<T: Real, const D: usize> Coords<T, D> {
    /// `point` in every lane.
    #[inline(always)]
    pub fn constant(self, point: &Point<D>) -> Self {
        Self(by_axis!(i => self[0].constant(point[i])))
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> T {
        let mut sum = self[0] * other[0];
        for i in 1..D {
            sum = self[i].times_plus(other[i], sum);
        }
        sum
    }

    #[inline(always)]
    pub fn norm_squared(self) -> T {
        self.dot(self)
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        self * self[0].constant(factor)
    }

    /// `self` + `t` · `direction`.
    #[inline(always)]
    pub fn along(self, direction: Self, t: T) -> Self {
        Self(by_axis!(i => direction[i].times_plus(t, self[i])))
    }

    #[inline(always)]
    pub fn pick(mask: T::Mask, yes: Self, no: Self) -> Self {
        Self(by_axis!(i => T::pick(mask, yes[i], no[i])))
    }

    /// The cross product in the plane of the first two axes.
    #[inline(always)]
    pub fn cross(self, other: Self) -> T {
        self[0] * other[1] - self[1] * other[0]
    }

    /// The cross product, for `D` = 3.
    #[inline(always)]
    pub fn vector_product(self, other: Self) -> Self {
        Self(by_axis!(i => self[(i + 1) % D] * other[(i + 2) % D] - self[(i + 2) % D] * other[(i + 1) % D]))
    }

    /// A quarter turn clockwise in that plane.
    #[inline(always)]
    pub fn to_right(mut self) -> Self {
        (self[0], self[1]) = (self[1], -self[0]);
        self
    }

    /// D! times the signed volume of the simplex on the first D + 1 of `vertices`.
    #[inline(always)]
    pub fn determinant(vertices: &[Self; 4]) -> T {
        let o = vertices[0];
        let a = vertices[1] - o;
        let b = vertices[2] - o;
        let c = vertices[3] - o;
        match D {
            1 => a[0],
            2 => a.cross(b),
            _ => a[2] * b.cross(c) + b[2] * c.cross(a) + c[2] * a.cross(b),
        }
    }
}

impl<S: Simd, const D: usize> Coords<Wide<S>, D> {
    #[inline(always)]
    pub fn load(simd: S, lanes: &[Lanes; D]) -> Self {
        Self(by_axis!(i => lanes[i].load(simd)))
    }

    #[inline(always)]
    pub fn store(self) -> [Lanes; D] {
        by_axis!(i => Lanes::store(self[i]))
    }
}

impl<const D: usize> From<Point<D>> for Coords<f64, D> {
    #[inline(always)]
    fn from(point: Point<D>) -> Self {
        Self(point.coords.data.0[0])
    }
}

impl<const D: usize> Coords<f64, D> {
    #[inline(always)]
    pub fn point(self) -> Point<D> {
        Point::from(self.0)
    }
}

impl<T, const D: usize> Index<usize> for Coords<T, D> {
    type Output = T;

    #[inline(always)]
    fn index(&self, axis: usize) -> &T {
        &self.0[axis]
    }
}

impl<T, const D: usize> IndexMut<usize> for Coords<T, D> {
    #[inline(always)]
    fn index_mut(&mut self, axis: usize) -> &mut T {
        &mut self.0[axis]
    }
}

impl<T: Real, const D: usize> Add for Coords<T, D> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(by_axis!(i => self[i] + other[i]))
    }
}

impl<T: Real, const D: usize> Sub for Coords<T, D> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(by_axis!(i => self[i] - other[i]))
    }
}

impl<T: Real, const D: usize> Mul<T> for Coords<T, D> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        Self(by_axis!(i => self[i] * factor))
    }
}

/// The point in one lane.
#[inline(always)]
pub(crate) fn lane_of<const D: usize>(lanes: &[Lanes; D], lane: usize) -> Point<D> {
    Point::from(by_axis!(i => lanes[i].0[lane]))
}

/// Puts `point` in one lane.
#[inline(always)]
pub(crate) fn set_lane<const D: usize>(lanes: &mut [Lanes; D], lane: usize, point: &Point<D>) {
    for (axis, slot) in lanes.iter_mut().enumerate() {
        slot.0[lane] = point[axis];
    }
}
