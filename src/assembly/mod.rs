//! From a kernel and a mesh to a linear system.
//!
//! [`Assembler::new`] integrates over pairs of cells, by any of the cookbook's recipes.
//! [`Assembler::facets`] integrates over pairs of facets, and needs no ball. Both give a [`System`].
//! So do `Assembler::fft` and [`Assembler::hierarchical`], which store no full matrix.
//! [`Assembler::assemble_auto`] chooses among them, and
//! [`MethodKind::supports`] tells what each can do.

mod assembler;
mod auto;
mod checks;
mod energy;
#[cfg(feature = "fft")]
mod fft;
mod hierarchical;
mod method;
mod pipeline;
mod pitfalls;
mod request;
mod solid;

pub use assembler::Assembler;
pub use auto::AnyOperator;
pub use method::Method;

#[cfg(feature = "fft")]
pub use crate::operators::{
    splines::{FftOperator, Splines},
    stencil::Stencil,
};
pub use crate::{
    capabilities::{Feature, MethodKind},
    methods::{cells::Cells, facets::Facets},
    operators::{
        Factored, Operator, WithMass,
        hierarchical::{Hierarchical, HierarchicalOperator},
    },
    peridynamics::Readings,
    simd::InstructionSet,
    sparse::Scalar,
    system::System,
};
