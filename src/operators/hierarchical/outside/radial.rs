//! Rules for ∫₁^∞ F(t) t^(d−1) dt along a ray, by Gauss's rules on panels of ln t.

use std::sync::OnceLock;

use crate::{quadrature::jacobi::gauss_jacobi, simd::Lanes};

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

/// One lane of some `values` at the stations of a rule.
pub(super) struct OnRay<'a> {
    pub stations: &'a [Station],
    pub values: &'a [Lanes],
    pub lane: usize,
}

impl OnRay<'_> {
    /// The index of the station at which the tail starts. One more follows it.
    fn tail(&self) -> usize {
        self.stations.len() - 2
    }

    fn term(&self, index: usize) -> f64 {
        self.values[index].0[self.lane] * self.stations[index].weight
    }

    /// The power β with which tᵈ F falls like t^(−β) in the tail.
    pub fn decay(&self) -> f64 {
        let [near, far] = [0, 1].map(|step| self.term(self.tail() + step));
        if near == 0.0 || far == 0.0 { f64::INFINITY } else { (near / far).abs().ln() / BASELINE.ln() }
    }

    /// The power of t with which these values grow faster than the `others`, in the tail. It is zero if their ratio is
    /// bounded, even if it oscillates.
    pub fn growth_over(&self, others: &Self) -> f64 {
        /// A ratio counts as bounded if it ends under this many times its largest earlier value.
        const BOUNDED: f64 = 10.0;
        let ratio =
            |index: usize| (self.values[index].0[self.lane] / others.values[index].0[self.lane]).abs();
        let last = ratio(self.tail() + 1);
        let mut earlier = (0..=self.tail()).rev().map(ratio);
        if last.is_nan() || earlier.clone().any(|ratio| last <= BOUNDED * ratio) {
            return 0.0;
        }
        earlier.next().filter(|&start| start > 0.0).map_or(0.0, |start| (last / start).ln() / BASELINE.ln())
    }

    /// For a tail with this `decay`. There is none if that cannot be told from no decay.
    pub fn integral(&self, decay: f64) -> Option<f64> {
        const SLOWEST: f64 = 1e-6;
        let panels: f64 = (0..self.tail()).map(|index| self.term(index)).sum();
        (decay.is_nan() || decay > SLOWEST).then(|| panels + self.term(self.tail()) / decay)
    }
}
