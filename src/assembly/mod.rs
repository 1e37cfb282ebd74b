//! From a kernel and a mesh to a linear system.
//!
//! [`Assembler::new`] integrates over pairs of cells, by any of the cookbook's recipes.
//! [`Assembler::facets`] integrates over pairs of facets, and needs no ball. Both give a [`System`].
//! So does `Assembler::fft`, which stores no matrix.

mod assembled;
mod assembler;
mod checks;
mod energy;
#[cfg(feature = "fft")]
mod fft;
mod forces;
mod form;
mod gradient;
mod method;
mod no_horizon;
mod null_space;
mod operator;
mod pipeline;
mod pitfalls;
mod readings;
mod request;
mod rollers;
mod size;
mod solid;
#[cfg(feature = "fft")]
mod stencil;
mod system;
mod with_mass;

pub use assembler::Assembler;
#[cfg(feature = "fft")]
pub use fft::FftOperator;
pub use method::Method;
pub use operator::Operator;
pub use readings::Readings;
#[cfg(feature = "fft")]
pub use stencil::Stencil;
pub use system::System;
pub use with_mass::WithMass;
#[cfg(feature = "solve")]
pub(crate) use {operator::AsProduct, system::Outline};

#[cfg(feature = "fft")]
pub use crate::methods::splines::Splines;
pub use crate::{
    methods::{cells::Cells, facets::Facets},
    simd::InstructionSet,
    sparse::Scalar,
};
