//! A system in units of its own, and what counts as its solution.

use nalgebra::DVector;

use super::{balance::imbalance, modes::Modes, solution::Solution};
use crate::{
    error::{Error, Result, length},
    sparse::Product,
};

/// A relative residual that needs no further look.
const SMALL_RESIDUAL: f64 = 1e-12;
/// The backward error to allow: some hundred roundings, as in the sum of a long row.
const BACKWARD_ERROR: f64 = 1e-13;
/// Up to this residual, a large solution of a nearly singular `f64` system has digits to spare.
const HARMLESS_RESIDUAL: f64 = 1e-6;

/// What is found out about a matrix once, for all of its loads.
pub(crate) struct Scaling {
    /// The diagonal S for which S A S has a unit diagonal.
    scale: DVector<f64>,
    is_symmetric: bool,
}

impl Scaling {
    /// Fails if the `matrix` is not square.
    pub fn new(matrix: &dyn Product) -> Result<Self> {
        let (rows, columns) = matrix.size();
        length("rows in the matrix", rows, columns)?;
        let scale = usable_diagonal(matrix).map(|entry| entry.sqrt().recip());
        Ok(Self { is_symmetric: looks_symmetric(matrix, &scale), scale })
    }
}

/// S A S u = b, where the diagonal S gives the matrix a unit diagonal, and b has the norm one.
/// So no tolerance depends on units.
pub(super) struct Scaled<'a> {
    pub matrix: &'a dyn Product,
    pub scale: &'a DVector<f64>,
    pub load: DVector<f64>,
    /// The load less its part in the null space, which is within the tolerance.
    pub reachable: DVector<f64>,
    /// The norm that the load had.
    size: f64,
    tolerance: f64,
    pub is_symmetric: bool,
}

/// The sizes of the diagonal entries, with one in place of a zero.
pub(crate) fn usable_diagonal(matrix: &dyn Product) -> DVector<f64> {
    DVector::from_vec(matrix.rough_diagonal()).map(|entry| if entry.is_normal() { entry.abs() } else { 1.0 })
}

impl<'a> Scaled<'a> {
    /// Fails if the `load` has too large a part in the `left_null_space`.
    pub fn new(
        matrix: &'a dyn Product,
        scaling: &'a Scaling,
        load: &DVector<f64>,
        left_null_space: &Modes,
        tolerance: f64,
    ) -> Result<Self> {
        let Scaling { ref scale, is_symmetric } = *scaling;
        // The squares of a tiny load would underflow.
        let largest = load.component_mul(scale).amax();
        let size = largest * (load.component_mul(scale) / largest).norm();
        let reachable = left_null_space.removed_from(load.clone()).component_mul(scale) / size;
        let scaled = load.component_mul(scale) / size;
        let residual = (&scaled - &reachable).norm();
        if residual > tolerance.max(SMALL_RESIDUAL) {
            return Err(Error::no_solution(residual, imbalance(left_null_space, load)));
        }
        Ok(Self { matrix, scale, load: scaled, reachable, size, tolerance, is_symmetric })
    }

    /// Some `values` of the original unknowns, in these units.
    pub fn scaled(&self, values: &DVector<f64>) -> DVector<f64> {
        values.component_div(self.scale) / self.size
    }

    pub fn times(&self, x: &DVector<f64>) -> DVector<f64> {
        scaled_product(self.matrix, self.scale, x)
    }

    /// The solution of the original system, if these scaled `values` will do. Otherwise their residual.
    pub fn judge(&self, values: &DVector<f64>, iterations: usize) -> Result<Solution, f64> {
        let misfit = self.times(values) - &self.load;
        let residual = misfit.norm();
        if !self.accepts(values, residual) {
            return Err(residual);
        }
        Ok(Solution {
            values: values.component_mul(self.scale) * self.size,
            iterations,
            residual,
            warnings: Vec::new(),
            round_off: self.round_off(values).max(self.hidden_misfit(&misfit)),
        })
    }

    /// Rounding a matrix with a unit diagonal changes the energy u·Au = u·b by about ε u·u.
    fn round_off(&self, values: &DVector<f64>) -> f64 {
        let energy = if self.is_symmetric { values.dot(&self.load).abs() } else { values.norm() };
        f64::EPSILON * values.norm_squared() / energy.max(1.0)
    }

    /// The scaling can hide a very stiff part's whole load. This is the relative residual with no scaling, if it is
    /// that large, and otherwise zero.
    fn hidden_misfit(&self, misfit: &DVector<f64>) -> f64 {
        /// It must be this large, and so many times the scaled one.
        const LARGE: f64 = 0.1;
        const HIDDEN: f64 = 1e3;
        let share = misfit.component_div(self.scale).norm() / self.load.component_div(self.scale).norm();
        if share > LARGE.max(HIDDEN * misfit.norm()) { share.min(1.0) } else { 0.0 }
    }

    /// Judges by the backward error, since round-off alone leaves a residual of ε ‖u‖.
    ///
    /// A singular system with a load that allows no solution passes that test too, with a huge u along its
    /// null space. Then the quotient u·b/u·u, an estimate of the least eigenvalue, is at round-off itself.
    fn accepts(&self, solution: &DVector<f64>, residual: f64) -> bool {
        let least_eigenvalue = solution.dot(&self.load).abs() / solution.norm_squared();
        let precision = self.matrix.epsilon();
        let is_regular = least_eigenvalue > BACKWARD_ERROR.max(precision)
            || residual < HARMLESS_RESIDUAL && solution.norm() * precision < 1.0;
        residual < self.tolerance.max(SMALL_RESIDUAL)
            || residual < self.tolerance + BACKWARD_ERROR * solution.norm() && is_regular
    }
}

/// S A S x.
fn scaled_product(matrix: &dyn Product, scale: &DVector<f64>, x: &DVector<f64>) -> DVector<f64> {
    let mut product = matrix.times(&x.component_mul(scale));
    product.component_mul_assign(scale);
    product
}

/// Compares x · Ay with y · Ax for two vectors with no pattern.
fn looks_symmetric(matrix: &dyn Product, scale: &DVector<f64>) -> bool {
    /// Two irrational steps, so that the vectors have no period.
    const STEPS: [f64; 2] = [0.754_877_666, 0.569_840_291];
    const ROUND_OFF: f64 = 1e-10;
    let [x, y] = STEPS.map(|step| DVector::from_fn(scale.len(), |i, _| ((i * i + 1) as f64 * step).sin()));
    let image = scaled_product(matrix, scale, &y);
    (x.dot(&image) - y.dot(&scaled_product(matrix, scale, &x))).abs() <= ROUND_OFF * image.norm()
}
