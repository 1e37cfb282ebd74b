//! Rules on the unit sphere.

use std::f64::consts::PI;

use super::{jacobi::gauss_jacobi, scatter::share};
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
    let direction = |step: usize, height: f64, weight: f64| Direction {
        unit: on_sphere((step as f64 + phase) * PI / count as f64, height),
        weight,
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

/// About so many directions of about the same weight, for functions that are not smooth. In 3D they lie on rings at Gauss
/// heights, and the rule is exact for polynomials of degree four.
pub(crate) fn even_directions<const D: usize>(count: usize) -> Vec<Direction<D>> {
    /// The normal of a mirror, with no pattern in its components. A wall in the plane of a ring would meet the same
    /// error all around it.
    const MIRROR: [f64; 3] = [0.835, 0.353, 0.422];
    /// The fewest points on a ring that are exact for degree four.
    const FEWEST: usize = 5;
    if D < 3 {
        return directions(count, 0.5);
    }
    let normal = Vector::<D>::from_fn(|axis, _| MIRROR[axis]).normalize();
    let ring = |(index, (t, weight)): (usize, (f64, f64))| {
        let steps = ((2.0 * weight * count as f64).round() as usize).max(FEWEST);
        (0..steps).map(move |step| {
            let unit = on_sphere::<D>(2.0 * PI * (step as f64 + share(index)) / steps as f64, 2.0 * t - 1.0);
            Direction {
                unit: unit - normal * (2.0 * normal.dot(&unit)),
                weight: 4.0 * PI * weight / steps as f64,
            }
        })
    };
    // With so many rings on a hemisphere, they are as far apart as the points on each.
    let rings = (count as f64 * PI / 8.0).sqrt().round() as usize;
    gauss_jacobi(2 * rings, 0.0).into_iter().filter(|&(t, _)| t > 0.5).enumerate().flat_map(ring).collect()
}

fn on_sphere<const D: usize>(azimuth: f64, height: f64) -> Vector<D> {
    let (sine, cosine) = azimuth.sin_cos();
    let radius = (1.0 - height * height).sqrt();
    resized::<3, D>(&Point::from([radius * cosine, radius * sine, height])).coords
}
