//! How many Gauss points a pair of faces needs. Lengths are in horizons.

use super::table::Table;

/// The most Gauss points along a face. One that needs more is halved.
pub(super) const MOST_POINTS: usize = 7;

// Fitted, not derived. After a change, run the tests named `keeps_its_tolerance`.
/// The variation of γ is measured from at most this radius.
const VARIATION_FROM: f64 = 0.75;
/// The share of that variation that counts for facets that touch.
const TOUCHING_SHARE: f64 = 0.1;
/// The singularity is taken to lie this many radii in front of the other face's centre.
const SINGULARITY_OFFSET: f64 = 0.7;
/// The factors on the two estimates of the error.
const ROUGH: f64 = 0.3;
const SINGULAR: f64 = 6.0;

/// How two faces lie to each other.
pub(super) struct Spheres {
    pub distance: f64,
    pub radii: [f64; 2],
    /// Whether the faces come from facets that touch.
    pub touching: bool,
}

impl Spheres {
    /// The points along each face that keep the relative `error`, if there are such.
    #[inline(always)]
    pub fn gauss_points(&self, dimension: usize, variation: &Table, error: f64) -> [Option<usize>; 2] {
        let roughness = self.roughness(dimension, variation);
        [0, 1].map(|own| {
            gauss_points(
                self.radii[own],
                self.distance - SINGULARITY_OFFSET * self.radii[1 - own],
                roughness,
                error,
            )
        })
    }

    /// How much γ varies over the distances of the pair.
    #[inline(always)]
    fn roughness(&self, dimension: usize, variation: &Table) -> f64 {
        let spread = self.radii[0] + self.radii[1];
        let nearest = (self.distance - spread).max(self.distance / 2.0);
        if self.touching && nearest > 1.0 {
            // Past the horizon, the integral along rays is a sum of powers.
            return 0.0;
        }
        let variation_from = |r: f64| variation.at(r * r);
        let mut roughness =
            (variation_from(nearest.min(VARIATION_FROM)) - variation_from(self.distance + spread)).abs();
        if dimension == 3 {
            roughness *= self.distance.min(1.0);
        }
        if self.touching {
            roughness *= TOUCHING_SHARE;
        }
        roughness
    }
}

/// The fewest Gauss points along a face of `radius` that keep two errors under `error`, if there are such.
///
/// A singularity at `distance` leaves about ρ^(−2n), for Bernstein's ellipse ρ through it. A fourth
/// derivative whose total variation is `roughness` leaves about that times radius⁴/n⁵.
#[inline(always)]
fn gauss_points(radius: f64, distance: f64, roughness: f64, error: f64) -> Option<usize> {
    if radius == 0.0 || error > 1.0 {
        return Some(1);
    }
    let ratio = (distance / radius).max(1.0);
    let decay = 1.0 / (4.0 * ratio * ratio - 3.0);
    let rough = ROUGH * roughness * radius.powi(4);
    let mut singular = SINGULAR * decay;
    (2..=MOST_POINTS).find(|&n| {
        singular *= decay;
        singular < error * n as f64 && rough < error * (n as f64).powi(5)
    })
}
