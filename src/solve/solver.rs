//! The public ways to solve.

use std::{borrow::Cow, fmt, ops::ControlFlow, sync::Arc};

use nalgebra::DVector;

use super::preconditioner::Preconditioner;
use crate::{
    error::{Error, Result, Warning},
    linear::{LoadError, Modes, Scaling, Solution, Strategy},
    operators::{AsProduct, Operator, WithMass},
    progress::{Callback, Progress},
    space::Csr,
    sparse::Product,
    system::System,
    value::Value,
};

/// The residual to reach, unless the user names one.
const DEFAULT_TOLERANCE: f64 = 1e-12;
/// Round-off keeps many sound systems from the default tolerance. So a miss is reported only from this residual on.
const NOTABLE_RESIDUAL: f64 = 1e-8;
/// A relative error in the solution that is reported, unless the tolerance allows it.
const NOTABLE_ERROR: f64 = 1e-6;

/// Solves with a system's matrix, for any number of loads.
///
/// A symmetric matrix gets conjugate gradients and any other BiCGStab, with the [`Preconditioner`]. If they
/// fail, a CSR matrix gets a sparse Cholesky or QR factorisation, provided that it fits in 8 GB.
/// A singular system gets one of its solutions, if the load allows any. An imbalance that the
/// quadrature of the system's data explains is taken out of the load first.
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
    operator: Arc<dyn Operator + Send + 'a>,
    /// σM, if the matrix is the operator plus that.
    mass: Option<Arc<Csr>>,
    setup: Arc<Setup>,
    tolerance: Option<f64>,
    progress: Option<Arc<Callback<'a>>>,
}

/// What all solves with one matrix share.
struct Setup {
    preconditioner: Preconditioner,
    scaling: Scaling,
    load_error: Option<LoadError>,
}

impl Setup {
    fn new<const D: usize, U: Value>(system: &System<D, U, impl Operator>) -> Result<Self> {
        Ok(Self {
            preconditioner: Preconditioner::new(system)?,
            scaling: Scaling::new(system.matrix.product())?,
            load_error: system.load_error(),
        })
    }
}

impl<'a> Solver<'a> {
    /// Sets up the preconditioner. [`System::solver`] does the same for the matrix plus a multiple of the mass.
    ///
    /// # Errors
    /// If the system is a block of rows.
    pub fn new<const D: usize, U: Value>(system: &'a System<D, U, impl Operator>) -> Result<Self> {
        Ok(Self::of_parts(Arc::new(&system.matrix), None, Setup::new(system)?))
    }

    fn of_parts(operator: Arc<dyn Operator + Send + 'a>, mass: Option<Csr>, setup: Setup) -> Self {
        Self { operator, mass: mass.map(Arc::new), setup: Arc::new(setup), tolerance: None, progress: None }
    }

    /// The [residual](Solution::residual) to reach. If round-off does not allow that, the solution has a
    /// [warning](Solution::warnings). The default is 1e-12, with a warning from 1e-8 on.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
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
        self.solve_near(load, None)
    }

    /// [`solve`](Self::solve), with the iteration starting at `start`. The last step's solution saves iterations in
    /// a time step. The start is first scaled to fit the load, so a poor one does no harm.
    ///
    /// # Errors
    /// As for `solve`, and if the start has another length or is not finite.
    pub fn solve_from(&self, load: &DVector<f64>, start: &DVector<f64>) -> Result<Solution> {
        self.solve_near(load, Some(start))
    }

    fn solve_near(&self, load: &DVector<f64>, start: Option<&DVector<f64>>) -> Result<Solution> {
        let Setup { preconditioner: Preconditioner(inverse), scaling, load_error } = &*self.setup;
        let operator = self.operator.product();
        let shifted =
            self.mass.as_deref().map(|mass| WithMass::new(operator, Cow::Borrowed(mass))).transpose()?;
        let matrix = shifted.as_ref().map_or(operator, WithMass::product);

        let tolerance = self.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        let strategy = Strategy {
            preconditioner: Some(inverse),
            load_error: load_error.as_ref(),
            start,
            progress: Progress::new(self.progress.as_deref()),
            ..Strategy::new(matrix, scaling, &inverse.left_null_space, tolerance)
        };
        let mut solution = strategy.solve(load)?;
        let Solution { residual, round_off, .. } = solution;
        if residual > self.tolerance.unwrap_or(NOTABLE_RESIDUAL) || round_off > tolerance.max(NOTABLE_ERROR) {
            solution.warnings.push(Warning::MissedTolerance { tolerance, residual, estimate: round_off });
        }
        Ok(solution)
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

    /// A [`Solver`] for the matrix plus `shift` times the mass matrix. It keeps its set-up for any number of loads.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<1>::unit_grid(50, 0.1)?;
    /// let system = Assembler::new(Constant::laplacian(0.1)?).assemble(&mesh, |_| 0.0, |_| 1.0)?;
    ///
    /// // Implicit Euler with the step τ: (A + M/τ) u′ = load + M u/τ.
    /// let step = 0.1;
    /// let solver = system.solver(1.0 / step)?;
    /// let mass = system.mass();
    /// let mut u = system.interpolate(|_| 0.0);
    /// for _ in 0..20 {
    ///     u = solver.solve_from(&(&system.load + mass.times(&u)? / step), &u)?.values;
    /// }
    /// assert!(u.min() > 0.999);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the system is a block of rows, or the shift is negative or not finite.
    pub fn solver(&self, shift: f64) -> Result<Solver<'_>> {
        self.with_matrices(&self.matrix, &self.coupling).into_solver(shift)
    }

    /// [`solver`](Self::solver) for a solver that owns the matrix, and so can be kept in place of the system.
    ///
    /// # Errors
    /// As for `solver`.
    pub fn into_solver<'a>(self, shift: f64) -> Result<Solver<'a>>
    where
        M: Send + 'a,
    {
        if shift == 0.0 {
            let setup = Setup::new(&self)?;
            return Ok(Solver::of_parts(Arc::new(self.matrix), None, setup));
        }
        let shifted = self.shifted(shift)?;
        let setup = Setup::new(&shifted)?;
        let mass = shifted.matrix.into_mass();
        Ok(Solver::of_parts(Arc::new(self.matrix), Some(mass), setup))
    }
}

/// Solves `matrix` · u = `load`, for a matrix with no [`System`].
///
/// It works as a [`Solver`] does, but with the diagonal as its only preconditioner. So its iterations grow
/// with the mesh.
///
/// # Errors
/// If the sizes do not fit, or no solution is found that has two correct digits.
pub fn solve(matrix: &impl Operator, load: &DVector<f64>) -> Result<DVector<f64>> {
    solve_by_diagonal(matrix.product(), load)
}

fn solve_by_diagonal(matrix: &dyn Product, load: &DVector<f64>) -> Result<DVector<f64>> {
    const TOLERANCE: f64 = 1e-14;
    /// There is no room for a warning here, so a solution with this relative error is refused.
    const MOST_ERROR: f64 = 1e-2;
    let Solution { values, residual, round_off, .. } =
        Strategy::new(matrix, &Scaling::new(matrix)?, &Modes::default(), TOLERANCE).solve(load)?;
    if round_off > MOST_ERROR {
        let cause = format!(
            "the matrix is so nearly singular that round-off may put an error of {round_off:.0e} in the solution. \
             Lower the contrast between materials, or use a `Solver`, which only warns"
        );
        return Err(Error::no_solution(residual, cause));
    }
    Ok(values)
}
