//! Linear systems: the solver and its preconditioner.

mod aggregation;
mod diffusion;
mod diffusivity;
mod elasticity;
mod for_faer;
mod multigrid;
mod preconditioner;
mod rigid_aggregation;
mod solver;

pub use preconditioner::Preconditioner;
pub use solver::{Solver, solve};
