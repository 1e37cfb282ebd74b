//! From a kernel and a mesh to a linear system.
//!
//! [`Assembler::new`] integrates over pairs of cells, by any of the cookbook's recipes.
//! [`Assembler::facets`] integrates over pairs of facets, and needs no ball. Both give a [`System`].

mod assembler;
mod cells;
mod csr;
mod energy;
mod facets;
mod job;
mod null_space;
mod operator;
mod patch;
mod size;
#[cfg(feature = "fft")]
mod stencil;
mod sweep;
mod system;

pub use assembler::{Assembler, Method};
pub use cells::Cells;
pub use csr::Scalar;
pub use facets::Facets;
pub use operator::Operator;
#[cfg(feature = "fft")]
pub use stencil::Stencil;
pub use system::System;

pub use crate::simd::InstructionSet;
