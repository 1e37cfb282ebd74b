//! The factor √a of a weighted kernel, which an operator multiplies into its basis functions.

use super::{erased::ErasedKernel, fitted::Fitted};
use crate::geometry::Point;

/// It is one for a kernel that is not weighted.
#[derive(Clone, Copy)]
pub(crate) struct Weight<'a, const D: usize>(pub Option<&'a Fitted<D>>);

impl<'a, const D: usize> Weight<'a, D> {
    /// For a `kernel` that was measured.
    pub fn of(kernel: &'a dyn ErasedKernel<D>) -> Self {
        Self(kernel.factors().and_then(|factors| Fitted::find(kernel.fits(), factors.weight)))
    }

    /// At a `point` of a `cell`, which is worked out only if it is needed.
    #[inline]
    pub fn at(self, cell: usize, point: impl FnOnce() -> Point<D>) -> f64 {
        self.0.map_or(1.0, |fitted| fitted.on_cells[cell].at(point().into()).sqrt())
    }
}
