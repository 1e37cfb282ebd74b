//! Finite element spaces, the numbering of their unknowns, and fields.

mod choices;
pub(crate) mod data;
pub(crate) mod dofs;
pub(crate) mod element;
mod field;
mod mass;
pub(crate) mod nodal;

pub use choices::{Dirichlet, Space};
pub use field::Field;
pub use mass::Csr;
