//! What the user chooses.

use std::{fmt, sync::Arc};

use crate::{
    ball::{ApproxBall, ExactCaps},
    quadrature::{InnerQuadrature, Matched, OuterQuadrature},
};

/// The method of [`Assembler::new`](crate::Assembler::new): pairs of cells, a ball and two quadratures.
#[derive(Clone)]
pub struct Cells<'a, const D: usize> {
    pub(crate) ball: Arc<dyn ApproxBall<D> + 'a>,
    pub(crate) outer: Arc<dyn OuterQuadrature<D> + 'a>,
    pub(crate) inner: Arc<dyn InnerQuadrature<D> + 'a>,
}

impl<const D: usize> Cells<'_, D> {
    pub(crate) fn standard() -> Self {
        Self {
            ball: Arc::new(ExactCaps),
            outer: Arc::new(Matched::default()),
            inner: Arc::new(Matched::default()),
        }
    }
}

impl<const D: usize> fmt::Debug for Cells<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells").finish_non_exhaustive()
    }
}
