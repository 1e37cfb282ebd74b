//! Linear systems: the solver and its preconditioner.

mod diffusivity;
mod direct;
mod for_faer;
mod long_waves;
mod multigrid;
mod preconditioner;
mod scaled;
mod solver;
mod strategy;

pub use preconditioner::Preconditioner;
pub use solver::{Solver, solve};
pub use strategy::Solution;
