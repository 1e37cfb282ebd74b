//! The public type of the stencil.

use std::fmt;

use super::matrix::GridMatrix;
use crate::{
    error::Result,
    operators::operator::{AsProduct, Operator},
    space::Csr,
    sparse::Product,
};

/// A matrix on a uniform grid that is stored as one row, and applied by FFT.
///
/// [`Assembler::assemble_stencil`](crate::Assembler::assemble_stencil) makes one. With the feature `solve` it is also a `LinOp` of faer.
#[derive(Clone)]
pub struct Stencil<const D: usize>(pub(super) GridMatrix);

impl<const D: usize> Stencil<D> {
    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.0.size()
    }

    /// The number of entries that [`to_csr`](Self::to_csr) would store.
    pub fn nnz(&self) -> u64 {
        self.0.entry_count()
    }

    /// The same matrix, written out.
    ///
    /// # Errors
    /// If it would take more than `memory_limit` bytes.
    pub fn to_csr(&self, memory_limit: u64) -> Result<Csr> {
        self.0.to_csr(memory_limit)
    }
}

impl<const D: usize> Operator for Stencil<D> {}

impl<const D: usize> AsProduct for Stencil<D> {
    fn product(&self) -> &dyn Product {
        &self.0
    }
}

impl<const D: usize> fmt::Debug for Stencil<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stencil").field("shape", &self.shape()).finish_non_exhaustive()
    }
}
