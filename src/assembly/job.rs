//! What a method of integration is given, and what it must do.

use std::ops::{ControlFlow, Range};

use super::csr::{Rows, Stars};
use crate::{
    error::{Error, Result, Warning},
    geometry::Vector,
    kernel::Kernel,
    mesh::{Mesh, boundary::Boundary},
    simd::InstructionSet,
    space::{Dirichlet, dofs::Dofs, element::Element},
    value::Value,
};

pub(super) type Progress<'a> = dyn Fn(f64) -> ControlFlow<()> + Send + Sync + 'a;

/// The choices that do not depend on the method.
#[derive(Clone, Copy, Debug)]
pub(super) struct Options<const D: usize> {
    pub element: Element<D>,
    pub dirichlet: Dirichlet,
    /// Which block of rows, of how many.
    pub block: (usize, usize),
    pub memory_limit: u64,
    pub instruction_set: InstructionSet,
}

/// One assembly.
pub(crate) struct Job<'a, const D: usize, U: Value> {
    pub(super) kernel: &'a dyn Kernel<D, U>,
    pub(super) dofs: &'a Dofs<D>,
    pub(super) boundary: &'a Boundary<'a, D>,
    /// The free basis functions whose rows are wanted.
    pub(super) rows: Range<usize>,
    /// Cells farther apart than this do not interact.
    pub(super) reach: f64,
    pub(super) instruction_set: InstructionSet,
    pub(super) progress: Option<&'a Progress<'a>>,
}

impl<const D: usize, U: Value> Job<'_, D, U> {
    pub(super) fn report(&self, done: f64) -> Result<()> {
        match self.progress.map(|progress| progress(done)) {
            Some(ControlFlow::Break(())) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}

/// The part in which the methods differ.
pub(crate) trait Integrate<const D: usize, U: Value>: Sync {
    /// Refuses what the method cannot do, before any work starts.
    fn check(&self, kernel: &dyn Kernel<D, U>, mesh: &Mesh<D>, element: Element<D>) -> Result<()>;

    fn reach(&self, horizon: f64) -> f64 {
        horizon
    }

    fn extent(&self, _direction: &Vector<D>, horizon: f64) -> f64 {
        horizon
    }

    /// The job's rows of the form. `stars` are the supports of its basis functions.
    fn rows(&self, job: &Job<'_, D, U>, stars: Stars<'_, D>, warnings: &mut Vec<Warning>) -> Result<Rows>;
}
