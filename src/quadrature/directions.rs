//! Rules on the unit sphere.

use std::f64::consts::PI;

use super::jacobi::gauss_jacobi;
use crate::geometry::{Point, Vector, resized};

/// A unit vector that also stands for its opposite, and the measure of each of the two.
pub(crate) struct Direction<const D: usize> {
    pub unit: Vector<D>,
    pub weight: f64,
}

/// So many directions in each half turn about the last axis, all turned by a `phase` of their spacing.
/// The rule is exact for polynomials of degree under twice that `count`.
pub(crate) fn directions<const D: usize>(count: usize, phase: f64) -> Vec<Direction<D>> {
    let weight = PI / count as f64;
    let direction = |step: usize, height: f64, weight: f64| {
        let (sine, cosine) = ((step as f64 + phase) * PI / count as f64).sin_cos();
        let radius = (1.0 - height * height).sqrt();
        Direction {
            unit: resized::<3, D>(&Point::from([radius * cosine, radius * sine, height])).coords,
            weight,
        }
    };
    match D {
        1 => vec![Direction { unit: Vector::repeat(1.0), weight: 1.0 }],
        2 => (0..count).map(|step| direction(step, 0.0, weight)).collect(),
        _ => {
            let heights = gauss_jacobi(count, 0.0).into_iter();
            let ring = |(t, share): (f64, f64)| {
                (0..count).map(move |step| direction(step, 2.0 * t - 1.0, 2.0 * share * weight))
            };
            heights.flat_map(ring).collect()
        }
    }
}
