//! The choices that every method takes.

use crate::{
    simd::InstructionSet,
    space::{Dirichlet, Space, element::Element},
};

/// Which of how many blocks of rows to assemble.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RowShare {
    pub index: usize,
    pub count: usize,
}

impl RowShare {
    pub const ALL: Self = Self { index: 0, count: 1 };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options<const D: usize> {
    pub element: Element<D>,
    pub dirichlet: Dirichlet,
    pub share: RowShare,
    /// In bytes.
    pub memory_limit: u64,
    pub instruction_set: InstructionSet,
}

impl<const D: usize> Default for Options<D> {
    fn default() -> Self {
        Self {
            element: Space::default().into(),
            dirichlet: Dirichlet::default(),
            share: RowShare::ALL,
            memory_limit: crate::memory::DEFAULT_LIMIT,
            instruction_set: InstructionSet::default(),
        }
    }
}
