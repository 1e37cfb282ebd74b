//! What a solve gives.

use nalgebra::DVector;

use crate::error::Warning;

/// The unknowns, and what it took to find them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// In the order of the matrix's columns.
    pub values: DVector<f64>,
    /// The steps of conjugate gradients, or of BiCGStab if the matrix is not symmetric.
    pub iterations: usize,
    /// ‖b − A u‖ / ‖b‖, with each row divided by the root of its diagonal entry.
    pub residual: f64,
    /// What the user should know about its accuracy.
    pub warnings: Vec<Warning>,
    /// About the relative error that rounding the matrix puts in the values.
    pub(crate) round_off: f64,
}
