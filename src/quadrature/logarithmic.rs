//! A rule for integrands with a power and a logarithm, by fitting its weights to their moments.

use std::sync::LazyLock;

use nalgebra::{DMatrix, DVector, Dyn, LU};

use super::jacobi::gauss_jacobi;

/// The rule is exact for so many powers tʲ, and for so many products tʲ ln t.
const PLAIN: usize = 7;
const LOGARITHMIC: usize = 4;

/// The points, and the factors of the matrix that has the value of each of those functions at each point.
static SYSTEM: LazyLock<(Vec<f64>, LU<f64, Dyn, Dyn>)> = LazyLock::new(|| {
    // The squares of Gauss's points follow the logarithm, and keep the weights small.
    let points: Vec<f64> = gauss_jacobi(PLAIN + LOGARITHMIC, 0.0).iter().map(|(t, _)| t * t).collect();
    let value = |row: usize, column: usize| match row.checked_sub(PLAIN) {
        None => points[column].powi(row as i32),
        Some(power) => points[column].powi(power as i32) * points[column].ln(),
    };
    let matrix = DMatrix::from_fn(points.len(), points.len(), value);
    (points, matrix.lu())
});

/// Pairs (t, weight) for ∫₀¹ (f(t) + g(t) ln t) tᵖ dt, with p = `power` > −1 and smooth f and g.
pub(crate) fn with_logarithm(power: f64) -> Vec<(f64, f64)> {
    let (points, factors) = &*SYSTEM;
    let moment = |row: usize, _| match row.checked_sub(PLAIN) {
        None => (power + (row + 1) as f64).recip(),
        Some(extra) => -(power + (extra + 1) as f64).powi(-2),
    };
    let weights =
        factors.solve(&DVector::from_fn(points.len(), moment)).expect("the functions are independent");
    points.iter().copied().zip(weights.iter().copied()).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn integrates_a_nearby_power() {
        for power in [-0.9, -0.6, 0.0, 0.9] {
            // The factor is 1 + 1e-3 ln t + O(1e-6).
            let sum: f64 = super::with_logarithm(power)
                .iter()
                .map(|(t, weight)| weight * t.powf(1e-3) * (1.0 - t))
                .sum();
            approx::assert_relative_eq!(
                sum,
                1.0 / (power + 1.001) - 1.0 / (power + 2.001),
                max_relative = 1e-4
            );
        }
    }
}
