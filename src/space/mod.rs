//! Finite element spaces, the numbering of their unknowns, constraints, data and fields.

mod cell_sums;
mod choices;
pub(crate) mod classical;
pub(crate) mod constraints;
pub(crate) mod datum;
pub(crate) mod dofs;
pub(crate) mod element;
mod field;
pub(crate) mod grips;
mod held_values;
pub(crate) mod load;
pub(crate) mod nodal;
pub(crate) mod patches;
pub(crate) mod reactions;
pub(crate) mod recovery;
pub(crate) mod traction;

pub use cell_sums::Csr;
pub use choices::{Dirichlet, Space};
pub use datum::{Datum, Sample};
pub use field::Field;
