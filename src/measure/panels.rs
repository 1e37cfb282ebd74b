//! Where to cut a Gauss rule along a bond, so that it follows the kernel.

use super::jumps::jumps;
use crate::{kernel::Profile, quadrature::jacobi::gauss_jacobi, simd::LANES};

/// A panel can end at so many radii in each octave, over so many octaves below the horizon.
const PER_OCTAVE: usize = 8;
const OCTAVES: usize = 20;
/// What the rule may miss on one panel, as a share of the second moment.
const TOLERANCE: f64 = 2e-6;

/// The radii, in order, between which a Gauss rule of so many `points` integrates γ rᵈ times a linear function.
/// A polynomial of low degree needs none.
pub(crate) fn panel_ends(profile: &Profile<'_>, points: usize) -> Vec<f64> {
    let jumps: Vec<f64> = jumps(profile).iter().map(|jump| jump.radius).collect();
    let radius = |step: usize| profile.horizon * (-(step as f64) / PER_OCTAVE as f64).exp2();
    let mut radii: Vec<f64> = (0..=PER_OCTAVE * OCTAVES).map(radius).chain(jumps.iter().copied()).collect();
    radii.sort_by(|a, b| b.total_cmp(a));
    radii.dedup();

    let fine = gauss_jacobi(LANES, 0.0);
    let coarse = gauss_jacobi(points, 0.0);
    let exact: Vec<[f64; 2]> =
        radii.windows(2).map(|ends| moments(profile, &fine, ends[1], ends[0])).collect();
    let allowed = TOLERANCE * exact.iter().map(|moments| moments[1].abs()).sum::<f64>();

    // From the horizon inward, each panel grows for as long as the rule holds.
    let mut ends = Vec::new();
    let mut outer = 0;
    for inner in 1..radii.len() - 1 {
        let found = moments(profile, &coarse, radii[inner + 1], radii[outer]);
        let miss =
            |power: usize| found[power] - exact[outer..=inner].iter().map(|one| one[power]).sum::<f64>();
        let error = miss(1).abs() + miss(0).abs() * radii[inner + 1] / profile.horizon;
        if error > allowed || jumps.contains(&radii[inner]) {
            ends.push(radii[inner]);
            outer = inner;
        }
    }
    ends.reverse();
    ends
}

/// ∫ γ tᵈ dr and ∫ γ t^(d+1) dr by a `rule`, with t = r/δ.
fn moments(profile: &Profile<'_>, rule: &[(f64, f64)], from: f64, to: f64) -> [f64; 2] {
    let radii: Vec<f64> = rule.iter().map(|node| from + node.0 * (to - from)).collect();
    let mut sums = [0.0; 2];
    for ((r, gamma), (_, weight)) in radii.iter().zip(profile.at_each(&radii)).zip(rule) {
        let t = r / profile.horizon;
        let term = gamma * t.powi(profile.dimension as i32) * weight * (to - from);
        sums[0] += term;
        sums[1] += term * t;
    }
    sums
}
