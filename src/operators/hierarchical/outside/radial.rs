//! Rules for ∫₁^∞ F(t) t^(d−1) dt along a ray, by Gauss's rules on panels of ln t.

use std::sync::OnceLock;

use crate::quadrature::jacobi::gauss_jacobi;

/// The even panels go on to so many diameters of the mesh.
const EVEN_UP_TO: f64 = 4.0;
/// So many of them reach there from 1e-18 diameters.
const MOST_EVEN: usize = 32;
/// At the coarsest, t grows by this factor over an even panel, and then by these over the wide ones.
const EVEN: f64 = 4.0;
const WIDE: [f64; 3] = [4.0, 16.0, 256.0];
/// The kernel's decay is measured over this factor of t. Then a coefficient that oscillates hardly shows in it.
const BASELINE: f64 = 1e18;

#[derive(Clone, Copy)]
pub(super) struct Station {
    pub t: f64,
    /// It has the factor tᵈ.
    pub weight: f64,
}

pub(super) struct Radial {
    dimension: usize,
    gauss: Vec<(f64, f64)>,
    /// Each panel is cut in so many parts. With none, the kernel is taken as a power of r from the boundary on.
    parts: usize,
    diameter: f64,
    /// For each number of even panels, the points of all panels. Two more follow, which measure the tail.
    rules: [OnceLock<Vec<Station>>; MOST_EVEN + 1],
}

impl Radial {
    /// For a mesh with this `diameter`, with so many `points` on each of the `parts` of a panel.
    pub fn new(dimension: usize, parts: usize, points: usize, diameter: f64) -> Self {
        Self {
            dimension,
            gauss: gauss_jacobi(points, 0.0),
            parts,
            diameter,
            rules: [const { OnceLock::new() }; _],
        }
    }

    /// For rays that leave the mesh at this `distance`, or later.
    pub fn stations(&self, distance: f64) -> &[Station] {
        let even = ((EVEN_UP_TO * self.diameter / distance).log(EVEN).ceil() as usize).min(MOST_EVEN);
        self.rules[even].get_or_init(|| self.rule(even))
    }

    fn rule(&self, even: usize) -> Vec<Station> {
        /// The wide panels are cut in at most so many parts.
        const MOST_WIDE_PARTS: usize = 8;
        let station = |t: f64, weight: f64| Station { t, weight: weight * t.powi(self.dimension as i32) };
        let wide = WIDE.map(|factor| (factor, self.parts.min(MOST_WIDE_PARTS)));
        let mut stations = Vec::new();
        let mut start = 0.0;
        for (factor, parts) in std::iter::repeat_n((EVEN, self.parts), even).chain(wide) {
            let width = factor.ln() / parts as f64;
            for _ in 0..parts {
                stations.extend(
                    self.gauss
                        .iter()
                        .map(|(place, share)| station((start + place * width).exp(), share * width)),
                );
                start += width;
            }
        }
        stations.extend([1.0, BASELINE].map(|factor| station(start.exp() * factor, 1.0)));
        stations
    }
}

/// The power β with which the weighted values fall like t^(−β), from those at the `last` two stations. The integral from
/// the first of them on is its value over β.
pub(super) fn decay(last: [f64; 2]) -> f64 {
    if last[1] == 0.0 || last[0] == 0.0 {
        f64::INFINITY
    } else {
        (last[0] / last[1]).abs().ln() / BASELINE.ln()
    }
}
