//! The public type of the FFT operator.

use std::fmt;

use crate::{
    operators::{
        operator::{AsProduct, Operator},
        sum::Sum,
    },
    sparse::Product,
};

/// A matrix on any mesh that is not stored, but applied by FFT.
///
/// [`Assembler::fft`](crate::Assembler::fft) makes one. With the feature `solve` it is also a `LinOp` of faer.
#[derive(Clone)]
pub struct FftOperator(pub(super) Sum);

impl FftOperator {
    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.0.size()
    }
}

impl Operator for FftOperator {}

impl AsProduct for FftOperator {
    fn product(&self) -> &dyn Product {
        &self.0
    }
}

impl fmt::Debug for FftOperator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FftOperator").field("shape", &self.shape()).finish_non_exhaustive()
    }
}
