//! One assembly as it was asked for, with no type but the dimension.

use super::{assembled::Assembled, method::Chosen};
use crate::{
    error::Result,
    kernel::{ErasedKernel, Material},
    measure::Measured,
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
    /// The material, if the kernel is the bond-based part of a solid.
    pub solid: Option<Material<D>>,
    pub corrects_surface: bool,
}

impl<const D: usize> Options<D> {
    /// The solid, if it needs more than its bonds.
    pub fn dilating(&self) -> Option<Material<D>> {
        self.solid.filter(|solid| solid.beyond_bonds() != 0.0)
    }

    /// How many bonds in a row can lie between two functions that interact.
    pub fn bonds_in_reach(&self) -> f64 {
        if self.dilating().is_some() { 2.0 } else { 1.0 }
    }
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

impl<const D: usize> Request<'_, D> {
    /// Calls `assemble` with the measured kernel in place of the user's. Every assembly starts here.
    pub fn measured<M>(
        &self,
        assemble: &dyn Fn(&Request<'_, D>) -> Result<Assembled<D, M>>,
    ) -> Result<Assembled<D, M>> {
        let mut warnings = Vec::new();
        let kernel = Measured::new(self.kernel, self.mesh, &mut warnings)?;
        let mut assembled = assemble(&Request { kernel: &kernel, ..*self })?;
        assembled.warnings.extend(warnings);
        Ok(assembled)
    }
}
