//! What the user chooses.

use std::{fmt, sync::Arc};

use crate::{
    ball::{ApproxBall, ExactCaps},
    quadrature::{InnerQuadrature, Matched, OuterQuadrature, directions::directions},
};

/// The method of [`Assembler::new`](crate::Assembler::new): pairs of cells, a ball and two quadratures.
#[derive(Clone)]
pub struct Cells<'a, const D: usize> {
    pub(crate) ball: Arc<dyn ApproxBall<D> + 'a>,
    pub(crate) outer: Arc<dyn OuterQuadrature<D> + 'a>,
    pub(crate) inner: Arc<dyn InnerQuadrature<D> + 'a>,
    /// Whether the user has chosen one of the three.
    pub(crate) is_chosen: bool,
}

impl<const D: usize> Cells<'_, D> {
    pub(crate) fn standard() -> Self {
        Self {
            ball: Arc::new(ExactCaps),
            outer: Arc::new(Matched::lean()),
            inner: Arc::new(Matched::lean()),
            is_chosen: false,
        }
    }

    /// Whether the ball stands for the Euclidean one.
    pub(crate) fn has_round_ball(&self) -> bool {
        /// With so many directions and this turn, no polygon has a vertex in each.
        const COUNT: usize = 7;
        const TURN: f64 = 0.3;
        const ROUND_OFF: f64 = 1e-9;
        directions(COUNT, TURN)
            .iter()
            .all(|direction| (self.ball.extent(&direction.unit, 1.0) - 1.0).abs() < ROUND_OFF)
    }
}

impl<const D: usize> fmt::Debug for Cells<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells").finish_non_exhaustive()
    }
}
