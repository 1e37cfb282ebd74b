//! The trait for balls.

use super::batch::Batch;
use crate::geometry::{Kept, Piece, Point, Simplex, Vector};

/// Says which part of a cell counts as inside the ball about a point.
///
/// Coordinates are measured from an origin near the cells, so only differences mean anything.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// /// Keeps a cell if one of its vertices is in the ball.
/// struct AnyVertex;
///
/// impl<const D: usize> ApproxBall<D> for AnyVertex {
///     fn cut(&self, cell: &Simplex<D>, centre: &Point<D>, horizon: f64, _: &mut Vec<Piece<D>>) -> Kept {
///         let inside = cell.vertices().iter().any(|vertex| (vertex - centre).norm() <= horizon);
///         if inside { Kept::Whole } else { Kept::Nothing }
///     }
/// }
/// ```
pub trait ApproxBall<const D: usize>: Send + Sync {
    /// What is kept of `cell`. For [`Kept::Pieces`], pushes to `pieces`, which arrives empty.
    /// Pieces lie in the cell and do not overlap.
    fn cut(&self, cell: &Simplex<D>, centre: &Point<D>, horizon: f64, pieces: &mut Vec<Piece<D>>) -> Kept;

    /// Nothing is kept of a cell whose nearest point is farther than this from the centre.
    /// The default is the horizon.
    fn reach(&self, horizon: f64) -> f64 {
        horizon
    }

    /// A cell that lies within this distance of the centre is kept whole, and needs no cut.
    /// The default, zero, is always true but slower.
    fn whole_within(&self, _horizon: f64) -> f64 {
        0.0
    }

    /// Whether `reach` and `whole_within` hold for a cell's barycenter, in place of its nearest and farthest points.
    /// The default, false, is always safe. True saves time and memory.
    fn sees_barycenter_only(&self) -> bool {
        false
    }

    /// How far the neighbourhood that this ball stands for extends along the unit vector `direction`.
    /// The default is the horizon: a Euclidean ball.
    ///
    /// The collar is checked against it. So are touching cells cut by it, when the kernel is singular.
    fn extent(&self, _direction: &Vector<D>, horizon: f64) -> f64 {
        horizon
    }

    /// Where the centre lies, and which cell is cut.
    fn placement(&self) -> Placement {
        Placement::OuterPoint
    }

    /// [`cut`](Self::cut) for each centre of each batch. The default takes them one by one.
    fn cut_batches(&self, cell: &Simplex<D>, horizon: f64, batches: &mut [Batch<D>]) {
        Batch::cut_each(batches, |centre, pieces| self.cut(cell, centre, horizon, pieces));
    }
}

/// Where a ball is centred, for an outer cell k and an inner cell l.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// At each outer point in k. It cuts l.
    OuterPoint,
    /// At the barycenter of k. It cuts l.
    OuterBarycenter,
    /// At the barycenter of l. It cuts k, the outer rule covers what is kept, and l is whole.
    InnerBarycenter,
}

/// Implements [`ApproxBall`] for a wrapper by asking the ball inside, with `$placement` of its own.
macro_rules! wrapping_ball {
    ($wrapper:ty, |$this:ident| $inner:expr, $placement:expr $(, $($bound:tt)+)?) => {
        impl<const D: usize, B: ApproxBall<D> $(+ $($bound)+)?> ApproxBall<D> for $wrapper {
            fn cut(
                &self,
                cell: &Simplex<D>,
                centre: &Point<D>,
                horizon: f64,
                pieces: &mut Vec<Piece<D>>,
            ) -> Kept {
                let $this = self;
                ($inner).cut(cell, centre, horizon, pieces)
            }

            fn reach(&self, horizon: f64) -> f64 {
                let $this = self;
                ($inner).reach(horizon)
            }

            fn whole_within(&self, horizon: f64) -> f64 {
                let $this = self;
                ($inner).whole_within(horizon)
            }

            fn sees_barycenter_only(&self) -> bool {
                let $this = self;
                ($inner).sees_barycenter_only()
            }

            fn extent(&self, direction: &Vector<D>, horizon: f64) -> f64 {
                let $this = self;
                ($inner).extent(direction, horizon)
            }

            fn placement(&self) -> Placement {
                let $this = self;
                $placement
            }

            fn cut_batches(&self, cell: &Simplex<D>, horizon: f64, batches: &mut [Batch<D>]) {
                let $this = self;
                ($inner).cut_batches(cell, horizon, batches);
            }
        }
    };
}

pub(super) use wrapping_ball;

wrapping_ball!(Box<B>, |this| **this, (**this).placement(), ?Sized);
