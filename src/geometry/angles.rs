//! The angles that parts of a face's edges subtend at a point.
//!
//! Angles add as complex numbers multiply. So a face takes one arctangent, and a solid angle one more.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use crate::simd::Real;

/// An angle as a complex number of any size.
#[derive(Clone, Copy)]
pub(super) struct Turn<T> {
    cosine: T,
    sine: T,
}

/// A part of an edge, in the coordinate t along it that is zero at the foot of the point.
/// One of no length has values that give no angle.
#[derive(Clone, Copy)]
pub(super) struct Stretch<T> {
    pub length: T,
    /// The product of t at its ends.
    t_product: T,
    /// The product and the sum of their distances from the point.
    distance_product: T,
    distance_sum: T,
}

/// For the triangles between some stretches and the point's foot in the face's plane.
#[derive(Clone, Copy)]
pub(super) struct Angles<T> {
    /// Their angle at the foot, and its least cosine on the way.
    plane: Turn<T>,
    least_cosine: T,
    /// Half their solid angle at the point.
    pub half_solid: Turn<T>,
}

impl<T: Real> Turn<T> {
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            cosine: self.cosine.times_plus(other.cosine, -(self.sine * other.sine)),
            sine: self.cosine.times_plus(other.sine, self.sine * other.cosine),
        }
    }

    #[inline(always)]
    pub fn reversed_where(self, mask: T::Mask) -> Self {
        Self { sine: T::pick(mask, -self.sine, self.sine), ..self }
    }

    /// Between −π and π.
    #[inline(always)]
    pub fn angle(self) -> T {
        self.sine.atan2(self.cosine)
    }
}

impl<T: Real> Stretch<T> {
    #[inline(always)]
    pub fn new(t: [T; 2], distances: [T; 2]) -> Self {
        Self {
            length: t[1] - t[0],
            t_product: T::pick(t[0].below(t[1]), t[0] * t[1], t[0].constant(1.0)),
            distance_product: distances[0] * distances[1],
            distance_sum: distances[0] + distances[1],
        }
    }

    /// For a point at `depth` from the plane, whose foot is at `side` from the edge's line.
    #[inline(always)]
    pub fn angles(&self, side: T, depth: T) -> Angles<T> {
        let sine = side * self.length;
        let cosine = side.times_plus(side, self.t_product);
        // The tangent of half the solid angle, by Van Oosterom and Strackee, IEEE Trans. Biomed. Eng. 30 (1983).
        let lifted = depth.times_plus(self.distance_sum + depth, cosine + self.distance_product);
        Angles {
            plane: Turn { cosine, sine },
            least_cosine: cosine,
            half_solid: Turn { cosine: lifted, sine },
        }
    }
}

impl<T: Real> Angles<T> {
    /// With those of one more stretch.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let plane = self.plane.plus(other.plane);
        Self {
            plane,
            least_cosine: self.least_cosine.min(plane.cosine),
            half_solid: self.half_solid.plus(other.half_solid),
        }
    }

    /// The angle at the foot. If that `is_in_face`, the angle only grows, up to 2π. Elsewhere it ends under π.
    #[inline(always)]
    pub fn in_plane(&self, is_in_face: T::Mask) -> T {
        let angle = self.plane.angle();
        let is_past_right_angle = is_in_face & self.least_cosine.under(0.0);
        let lowest = T::pick(is_past_right_angle, angle.constant(FRAC_PI_4), angle.constant(-FRAC_PI_2));
        T::pick(angle.below(lowest), angle + TAU, angle)
    }
}
