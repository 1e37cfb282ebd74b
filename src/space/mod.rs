//! Finite element spaces, the numbering of their unknowns, and fields.

mod cell_sums;
mod choices;
pub(crate) mod data;
pub(crate) mod dofs;
pub(crate) mod element;
mod field;
pub(crate) mod nodal;
pub(crate) mod traction;

pub use cell_sums::Csr;
pub use choices::{Dirichlet, Space};
pub use field::Field;
