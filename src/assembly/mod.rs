//! From a kernel and a mesh to a linear system.
//!
//! [`Assembler::new`] integrates over pairs of cells, by any of the cookbook's recipes.
//! [`Assembler::facets`] integrates over pairs of facets, and needs no ball. Both give a [`System`].

mod assembler;
mod checks;
mod energy;
mod method;
mod null_space;
mod operator;
mod pipeline;
mod request;
mod size;
#[cfg(feature = "fft")]
mod stencil;
mod system;

pub use assembler::Assembler;
pub use method::Method;
pub use operator::Operator;
#[cfg(feature = "fft")]
pub use stencil::Stencil;
pub use system::System;

pub use crate::{
    methods::{cells::Cells, facets::Facets},
    simd::InstructionSet,
    sparse::Scalar,
};
