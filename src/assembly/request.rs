//! One assembly as it was asked for, with no type but the dimension.

use super::method::Chosen;
use crate::{
    kernel::ErasedKernel,
    mesh::Mesh,
    methods::Exterior,
    progress::Progress,
    simd::InstructionSet,
    space::{Dirichlet, element::Element},
    sparse::Precision,
};

/// Which of how many blocks of rows to assemble.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RowShare {
    pub index: usize,
    pub count: usize,
}

impl RowShare {
    pub const ALL: Self = Self { index: 0, count: 1 };
}

/// The choices that do not depend on the method.
#[derive(Clone, Copy, Debug)]
pub(super) struct Options<const D: usize> {
    pub element: Element<D>,
    pub dirichlet: Dirichlet,
    pub share: RowShare,
    pub memory_limit: u64,
    pub instruction_set: InstructionSet,
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a, const D: usize> {
    pub mesh: &'a Mesh<D>,
    pub kernel: &'a dyn ErasedKernel<D>,
    pub exterior: Exterior,
    pub method: Chosen<'a, D>,
    pub options: Options<D>,
    /// The range of the matrix's number type.
    pub precision: Precision,
    pub progress: Progress<'a>,
}
