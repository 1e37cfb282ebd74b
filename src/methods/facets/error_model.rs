//! What a rule on a pair of faces leaves as an error in the matrix.
//!
//! A rule of degree m on a face of radius r has two errors. G is singular at zero, which leaves about
//! ρ^−(m+1)/n of it, for Bernstein's ellipse ρ through the other face. And its fourth derivative varies
//! as γ does, which leaves that variation times r⁴/n⁵, for n = (m + 1)/2 points along a line.
//!
//! For the first rate, see Trefethen, Approximation Theory and Approximation Practice, chapter 19.

use super::face::{Face, Outline};
use crate::simd::Real;

/// The factors on the two errors, in 1D, 2D and 3D. The orders are derived, and these are measured.
/// After a change, run the tests named `keeps_its_tolerance`.
const SINGULAR: [f64; 3] = [0.0, 2.4, 0.25];
const ROUGH: [f64; 3] = [0.0, 0.1, 0.015];
/// G is under the variation of γ times (δ − r)⁴/12, and its mean over faces that barely interact far under.
const SHALLOW: f64 = 0.01;
/// The integral along rays is smoother than G, by about this factor.
const ALONG_RAYS: f64 = 0.1;
/// Around one vertex, the errors on facets that touch have one sign. So they weigh this much more.
const ONE_SIGN: f64 = 3.0;

/// The factor from an error in G between two cells to a relative error of the matrix is the product of this
/// number for each cell. Its `height` and its `volume` are in horizons.
///
/// With the height t, a jump is |K|/t². A diagonal entry is about |K| times the `mass` of γ beyond t. That factor
/// is at least 1/(δ/2)², or for a small horizon 1/t². The errors of the 1/|K| facets in a unit volume add as squares.
pub(super) fn sensitivity(height: f64, volume: f64, mass: f64) -> f64 {
    let height_squared = height * height;
    let diagonal = Real::max(mass, 4.0).min(1.0 / height_squared);
    (volume.sqrt() / diagonal).sqrt() / height_squared
}

/// How two faces lie to each other.
#[derive(Clone, Copy)]
pub(super) struct Separation<T> {
    /// The distance between the centres.
    pub distance: T,
    /// Bounds on |x − y|. The first is the gap along the line through the centres.
    pub nearest: T,
    pub farthest: T,
    /// The gap times the distance. That is the square of the ellipse's short axis, both for faces side by side
    /// and for faces in line.
    short_squared: T,
}

impl<T: Real> Separation<T> {
    #[inline(always)]
    pub fn between<const D: usize>(a: &Outline<T, D>, b: &Outline<T, D>) -> Self {
        let line = b.centre - a.centre;
        let mut front_of_a = a.radius.zero();
        let mut front_of_b = front_of_a;
        for i in 0..D {
            front_of_a = front_of_a.max(a.arms[i].dot(line));
            front_of_b = front_of_b.max(-b.arms[i].dot(line));
        }
        let square = line.norm_squared();
        let short_squared = (square - front_of_a - front_of_b).max(square.zero());
        let distance = square.sqrt();
        Self {
            distance,
            nearest: short_squared / (distance + f64::MIN_POSITIVE),
            farthest: distance + a.radius + b.radius,
            short_squared,
        }
    }

    /// One over the error that the mean over two facets may have. `radius` is the larger of theirs, and
    /// `sensitivity` is the product of theirs, over the tolerance.
    #[inline(always)]
    pub fn strictness<const D: usize>(&self, radius: T, sensitivity: T) -> T {
        // The square root of the volume that the facets at this distance take up.
        let size = self.distance.max(radius);
        sensitivity * if D == 3 { size * size.sqrt() } else { size }
    }
}

impl Separation<f64> {
    #[inline(always)]
    pub fn of_faces<const D: usize>([a, b]: &[Face<D>; 2]) -> Self {
        Self::between(&a.outline(0.0), &b.outline(0.0))
    }
}

/// The strictness for each of the two pairs that come of halving one face of a pair with this `strictness`.
#[inline(always)]
pub(super) fn strictness_of_half(strictness: f64) -> f64 {
    /// Errors on two halves partly cancel, so each may have this much more.
    const ALLOWANCE: f64 = 1.4;
    strictness / ALLOWANCE
}

/// The errors on one face, over what is allowed, as the rules go up the ladder.
pub(super) struct Errors<T> {
    /// The error from G's singularity, for the last rule that was tried.
    singular: T,
    /// Its factor for the next degree that a rule can have: 1/ρ on a triangle, and 1/ρ² on a segment.
    decay: T,
    /// The error from the variation of γ for a rule of one point, and a bound on it for any rule.
    rough: T,
    most_rough: T,
}

/// What one more rule of the ladder gains.
pub(super) struct Gain {
    /// The factors of decay since the rule before it.
    decays: usize,
    /// 1/n and 1/n⁵.
    singular: f64,
    rough: f64,
}

impl Gain {
    /// For the rule of `degree`, after that of the degree `before`.
    pub fn new(dimension: usize, before: Option<usize>, degree: usize) -> Self {
        let powers = before.map_or(degree + 1, |before| degree - before);
        let per_point = 2.0 / (degree + 1) as f64;
        Self {
            decays: if dimension == 3 { powers } else { powers / 2 },
            singular: per_point,
            rough: per_point.powi(5),
        }
    }
}

/// What is known of a pair, whichever face is looked at.
#[derive(Clone, Copy)]
pub(super) struct Demand<T> {
    pub separation: Separation<T>,
    /// How much γ varies over the pair's distances.
    pub variation: T,
    /// One over the error that the mean may have.
    pub strictness: T,
    /// Whether the mean is of G's integral along rays.
    pub is_along_rays: bool,
}

impl<T: Real> Errors<T> {
    #[inline(always)]
    pub fn new<const D: usize>(demand: &Demand<T>, radius: T) -> Self {
        let Separation { distance, nearest, short_squared, .. } = demand.separation;
        let mut size = demand.strictness * SINGULAR[D - 1];
        let mut variation = demand.variation * demand.strictness;
        if D == 3 {
            size = size / distance.max(radius);
        }
        if demand.is_along_rays {
            // Past the horizon it falls at least like 1/r.
            size = size * ONE_SIGN / distance.max(distance.constant(1.0));
            variation = variation * ALONG_RAYS;
        }
        let radius_squared = radius * radius;
        // ρ² + 1/ρ² = sum/radius², and this is just over the smaller root.
        let sum = short_squared * 4.0 + radius_squared * 2.0;
        let decay =
            sum * radius_squared / (sum * sum - radius_squared * radius_squared * 2.0 + f64::MIN_POSITIVE);
        let depth = (-nearest + 1.0).max(nearest.zero());
        let depth_squared = depth * depth;
        Self {
            singular: size,
            decay: if D == 3 { decay.sqrt() } else { decay },
            rough: variation * radius_squared * radius_squared * ROUGH[D - 1],
            most_rough: variation * depth_squared * depth_squared * SHALLOW,
        }
    }

    /// Moves on to the next rule of the ladder, and returns the lanes in which that is good enough.
    #[inline(always)]
    pub fn are_small(&mut self, gain: &Gain) -> T::Mask {
        for _ in 0..gain.decays {
            self.singular = self.singular * self.decay;
        }
        (self.singular * gain.singular + (self.rough * gain.rough).min(self.most_rough)).under(1.0)
    }
}
