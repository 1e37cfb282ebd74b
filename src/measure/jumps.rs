//! The radii within the horizon at which a kernel jumps.

use crate::kernel::Profile;

/// γ is tried at so many radii in each octave, over so many octaves below the horizon.
const PER_OCTAVE: usize = 128;
const OCTAVES: usize = 10;
/// A staircase with more steps is taken for a slope.
const MOST_JUMPS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Jump {
    pub radius: f64,
    /// By how much γ falls across it.
    height: f64,
}

impl Jump {
    /// A jump is known to this share of its radius. A table needs nearly as much room to follow it.
    const WIDTH: f64 = 1e-9;

    /// A radius just inside it.
    pub fn inside(self) -> f64 {
        self.radius * (1.0 - Self::WIDTH)
    }

    /// A radius just outside it.
    pub fn outside(self) -> f64 {
        self.radius * (1.0 + Self::WIDTH)
    }
}

/// An interval that may hold a jump.
struct Suspect {
    ends: [f64; 2],
    /// The slope of γ beside it.
    slope: f64,
    /// What that slope leaves of the change in γ, weighed as in the second moment.
    weight: f64,
}

/// The jumps that matter to the second moment, from the inside out. The horizon must be finite.
pub(super) fn jumps(profile: &Profile<'_>) -> Vec<Jump> {
    /// A jump must carry about this share of the second moment. A rule misses a small part of a lesser one.
    const LEAST_SHARE: f64 = 1e-3;
    /// A kernel may cut itself off at the horizon, which is no jump within it.
    const LAST: f64 = 1.0 - 1e-6;
    let radius = |step: usize| LAST * profile.horizon * (-(step as f64) / PER_OCTAVE as f64).exp2();
    let radii: Vec<f64> = (0..=PER_OCTAVE * OCTAVES).rev().map(radius).collect();
    let values = profile.at_each(&radii);
    let weight = |r: f64| (r / profile.horizon).powi(profile.dimension as i32 + 2);
    let moment: f64 = radii.iter().zip(&values).map(|(&r, value)| value.abs() * weight(r)).sum();
    let least = LEAST_SHARE * moment / PER_OCTAVE as f64;

    let slopes: Vec<f64> =
        (1..radii.len()).map(|i| (values[i] - values[i - 1]) / (radii[i] - radii[i - 1])).collect();
    let suspect = |i: usize| {
        let [before, after] = [i.wrapping_sub(1), i + 1].map(|other| *slopes.get(other).unwrap_or(&0.0));
        let slope = if (slopes[i] - before).abs() < (slopes[i] - after).abs() { before } else { after };
        let ends = [radii[i], radii[i + 1]];
        Suspect { ends, slope, weight: (slopes[i] - slope).abs() * (ends[1] - ends[0]) * weight(ends[1]) }
    };
    let mut suspects: Vec<Suspect> =
        (0..slopes.len()).map(suspect).filter(|one| one.weight > least).collect();
    suspects.sort_by(|a, b| b.weight.total_cmp(&a.weight));

    let mut jumps: Vec<Jump> = suspects.iter().take(MOST_JUMPS + 1).map(|one| one.bisect(profile)).collect();
    jumps.retain(|jump| jump.height.is_finite() && jump.height.abs() * weight(jump.radius) > least);
    jumps.sort_by(|a, b| a.radius.total_cmp(&b.radius));
    // A radius that was tried can lie on a jump, and then both of its intervals find it.
    jumps.dedup_by(|a, b| a.inside() < b.outside());
    if jumps.len() > MOST_JUMPS { Vec::new() } else { jumps }
}

impl Suspect {
    /// Follows the half in which γ changes more than the slope explains. If γ is smooth, the jump has no height.
    fn bisect(&self, profile: &Profile<'_>) -> Jump {
        /// So many halvings of an interval reach round-off.
        const HALVINGS: usize = 46;
        let rest = |r: f64| profile.at(r) - self.slope * (r - self.ends[0]);
        let mut ends = self.ends;
        let mut values = ends.map(rest);
        for _ in 0..HALVINGS {
            let middle = ends[0].midpoint(ends[1]);
            let value = rest(middle);
            let moved = usize::from((value - values[0]).abs() > (value - values[1]).abs());
            ends[moved] = middle;
            values[moved] = value;
        }
        let jump = Jump { radius: ends[1], height: 0.0 };
        Jump { height: profile.at(jump.inside()) - profile.at(jump.outside()), ..jump }
    }
}
