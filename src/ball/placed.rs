//! Balls that are centred at a barycenter.

use super::{
    approx_ball::{ApproxBall, Placement, wrapping_ball},
    batch::Batch,
};
use crate::geometry::{Kept, Piece, Point, Simplex, Vector};

/// The recipe shifted+B: what `B` keeps of the inner cell, for the ball about the outer cell's barycenter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shifted<B>(pub B);

/// The recipe barycenter+B: the inner cell is whole, and the outer rule covers what `B` keeps of the
/// outer cell, for the ball about the inner cell's barycenter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BarycenterWith<B>(pub B);

wrapping_ball!(Shifted<B>, |_this| _this.0, Placement::OuterBarycenter);
wrapping_ball!(BarycenterWith<B>, |_this| _this.0, Placement::InnerBarycenter);
