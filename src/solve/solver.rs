//! The public ways to solve.

use std::{fmt, ops::ControlFlow, sync::Arc};

use nalgebra::DVector;

use super::{
    preconditioner::Preconditioner,
    strategy::{MEMORY_LIMIT, Solution, Strategy},
};
use crate::{
    assembly::{Operator, System},
    error::Result,
    progress::{Callback, Progress},
    sparse::Product,
    value::Value,
};

/// Solves with a system's matrix, for any number of loads.
///
/// A symmetric matrix gets conjugate gradients and any other BiCGStab, with the [`Preconditioner`]. If they
/// fail, a CSR matrix gets a sparse Cholesky or QR factorisation, provided that it fits in 8 GB.
/// A singular system gets one of its solutions, if the load allows any.
///
/// ```
/// use nonlocal_fem::{Solver, prelude::*};
///
/// let mesh = Mesh::<2>::unit_grid(60, 0.05)?;
/// let system = Assembler::new(Constant::laplacian(0.05)?).assemble(&mesh, |_| 1.0, |_| 0.0)?;
/// let solution = Solver::new(&system)?.tolerance(1e-8).solve(&system.load)?;
/// assert!(solution.iterations < 25 && solution.residual < 1e-8);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Solver<'a> {
    matrix: &'a dyn Product,
    preconditioner: Preconditioner,
    tolerance: f64,
    progress: Option<Arc<Callback<'a>>>,
}

impl<'a> Solver<'a> {
    /// Sets up the preconditioner.
    ///
    /// # Errors
    /// If the system is a block of rows.
    pub fn new<const D: usize, U: Value>(system: &'a System<D, U, impl Operator>) -> Result<Self> {
        let preconditioner = Preconditioner::new(system)?;
        Ok(Self { matrix: system.matrix.product(), preconditioner, tolerance: 1e-12, progress: None })
    }

    /// The [residual](Solution::residual) to reach, if round-off allows it. The default is 1e-12.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Calls `progress` in each iteration with the share of the digits that are gained, from 0 to 1.
    /// If it breaks, the solver stops with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn progress(mut self, progress: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        self.progress = Some(Arc::new(progress));
        self
    }

    /// Solves for this `load`.
    ///
    /// # Errors
    /// If its length does not fit, the tolerance is not between 0 and 1, or no solution is found.
    pub fn solve(&self, load: &DVector<f64>) -> Result<Solution> {
        let strategy = Strategy {
            matrix: self.matrix,
            preconditioner: Some(&self.preconditioner.0),
            null_space: &self.preconditioner.0.null_space,
            tolerance: self.tolerance,
            memory_limit: MEMORY_LIMIT,
            progress: Progress::new(self.progress.as_deref()),
        };
        strategy.solve(load)
    }
}

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}

impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    /// Solves for the system's load, with the default [`Solver`].
    ///
    /// # Errors
    /// If the system is a block of rows, or no solution is found.
    pub fn solve(&self) -> Result<Solution> {
        Solver::new(self)?.solve(&self.load)
    }
}

/// Solves `matrix` · u = `load`, for a matrix with no [`System`].
///
/// It works as a [`Solver`] does, but with the diagonal as its only preconditioner. So its iterations grow
/// with the mesh.
///
/// # Errors
/// If the sizes do not fit, or no solution is found.
pub fn solve(matrix: &impl Operator, load: &DVector<f64>) -> Result<DVector<f64>> {
    solve_by_diagonal(matrix.product(), load)
}

fn solve_by_diagonal(matrix: &dyn Product, load: &DVector<f64>) -> Result<DVector<f64>> {
    let strategy = Strategy {
        matrix,
        preconditioner: None,
        null_space: &[],
        tolerance: 1e-14,
        memory_limit: MEMORY_LIMIT,
        progress: Progress::new(None),
    };
    Ok(strategy.solve(load)?.values)
}
