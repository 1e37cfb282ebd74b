//! The length that a kernel with no horizon brings with it, so that nothing depends on the unit of length.

/// The search covers so many octaves on each side of one, which is 10^±60.
const OCTAVES: i32 = 200;
/// A peak must stand so many octaves above its inner neighbour, so that round-off makes none.
const PROMINENCE: f64 = 1e-6;

/// The power of two near which the second moment of γ has its highest peak, in the first of the `dimensions` that
/// gives it one. A pure power has none, and gets one.
///
/// `evaluate` replaces each radius in a list by γ there.
pub(super) fn length_scale(dimensions: &[usize], evaluate: &mut dyn FnMut(&mut [f64])) -> f64 {
    let radii: Vec<f64> = (-OCTAVES..=OCTAVES).map(|octave| 2_f64.powi(octave)).collect();
    let mut values = radii.clone();
    evaluate(&mut values);
    dimensions
        .iter()
        .find_map(|&dimension| highest_peak(&values, dimension))
        .map_or(1.0, |index| radii[index])
}

/// The index at which |γ| r^(d+2) has its highest local maximum, for `values` of γ that are an octave apart.
fn highest_peak(values: &[f64], dimension: usize) -> Option<usize> {
    let height = |index: usize| values[index].abs().log2() + (index * (dimension + 2)) as f64;
    let is_peak = |&index: &usize| {
        values[index].is_normal()
            && height(index) > height(index - 1) + PROMINENCE
            && height(index) >= height(index + 1)
    };
    (1..values.len() - 1).filter(is_peak).max_by(|&a, &b| height(a).total_cmp(&height(b)))
}
