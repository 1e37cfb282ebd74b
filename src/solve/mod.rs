//! Linear systems: the solver and its preconditioner.

mod diffusivity;
mod for_faer;
mod long_waves;
mod multigrid;
mod preconditioner;
mod solver;

pub use preconditioner::Preconditioner;
pub use solver::{Solver, solve};
