//! The null space of a matrix that is not symmetric, from that of its transpose.

use nalgebra::DVector;

use super::{
    modes::Modes,
    scaled::{Scaling, usable_diagonal},
    strategy::Strategy,
};
use crate::sparse::Product;

/// A product with a null vector may leave so many roundings of its terms.
const ROUNDINGS: f64 = 100.0;

/// Vectors N with A N = 0, for a `matrix` A whose transpose has the null space `left`. If they miss that by more than
/// round-off explains, also their relative residual.
pub(crate) fn right_null_space(matrix: &dyn Product, left: &Modes) -> (Modes, Option<f64>) {
    /// The residual that calls for no warning, over the one that is aimed at.
    const SLACK: f64 = 1e3;
    let diagonal = usable_diagonal(matrix);
    let mut right = left.clone();
    for index in 0..left.depth() {
        let vector = null_vector(matrix, left, &diagonal, left.across_parts(index, diagonal.len()));
        for part in right.parts.iter_mut().filter(|part| index < part.vectors.len()) {
            part.vectors[index] = part.gather(&vector);
        }
    }
    right.parts.iter_mut().for_each(|part| part.orthonormalise());

    let residual = |index: usize| {
        let vector = right.across_parts(index, diagonal.len());
        matrix.times(&vector).norm() / vector.component_mul(&diagonal).norm()
    };
    let worst = (0..right.depth()).map(residual).max_by(f64::total_cmp).unwrap_or(0.0);
    let is_exact = worst <= SLACK * ROUNDINGS * matrix.epsilon();
    (right, (!is_exact).then_some(worst))
}

/// x = l + y, where A y = −A l. That system is singular, but its load is in the range.
fn null_vector(
    matrix: &dyn Product,
    left: &Modes,
    diagonal: &DVector<f64>,
    start: DVector<f64>,
) -> DVector<f64> {
    let load = left.removed_from(-matrix.times(&start));
    let tolerance = ROUNDINGS * matrix.epsilon() * start.component_mul(diagonal).norm() / load.norm();
    if tolerance >= 1.0 {
        return start;
    }
    match Scaling::new(matrix)
        .and_then(|scaling| Strategy::new(matrix, &scaling, left, tolerance).solve(&load))
    {
        Ok(solution) => start + solution.values,
        Err(_) => start,
    }
}
