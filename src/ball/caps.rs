//! The balls that cut cells: the inscribed polytope, and what stands for the caps beyond it.

use super::{
    approx_ball::ApproxBall,
    batch::{Batch, cut_lanes},
};
use crate::{
    compiled::compiled,
    geometry::{
        Kept, Piece, Point, Simplex,
        coords::Coords,
        disc::{Caps, cut_interval, cut_triangle},
        distance::is_within,
        inscribed::polyhedron,
        piece::Sink,
        sphere::cut_tetrahedron,
    },
    simd::Real,
};

/// The cell's part of the ball, exactly: in 2D the inscribed polygon and its circular caps, and in 3D
/// one region whose moments are in closed form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExactCaps;

/// The inscribed polytope: the convex hull of the vertices in the ball, and of the points where edges
/// cross the sphere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoCaps;

/// The polytope of [`NoCaps`], with more vertices on the sphere.
///
/// By default each cap in 2D becomes a triangle with its tip at the arc's midpoint. In 3D, points are
/// added until the cell loses at most half of the volume that it loses with [`NoCaps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ApproxCaps {
    triangles: u16,
}

impl ApproxCaps {
    /// So many `triangles` for each cap, whose tips divide the arc equally. Zero is [`NoCaps`].
    pub const fn new(triangles: u16) -> Self {
        Self { triangles }
    }
}

impl Default for ApproxCaps {
    fn default() -> Self {
        Self::new(1)
    }
}

/// Emits the pieces of the lanes that are not whole, and returns those that are.
#[inline(always)]
fn cut_in_closed_form<T: Real, const D: usize>(
    cell: &Simplex<D>,
    centre: Coords<T, D>,
    horizon: f64,
    caps: Caps,
    sink: &mut impl Sink<T, D>,
) -> T::Mask {
    let whole = is_within(cell, centre, horizon);
    if T::any(!whole) {
        if const { D == 1 } {
            cut_interval(cell, centre, horizon, !whole, sink);
        } else if const { D == 2 } {
            cut_triangle(cell, centre, horizon, !whole, caps, sink);
        } else {
            sink.lump(cut_tetrahedron(cell, centre, horizon, !whole));
        }
    }
    whole
}

fn cut<const D: usize>(
    cell: &Simplex<D>,
    centre: &Point<D>,
    horizon: f64,
    caps: Caps,
    pieces: &mut Vec<Piece<D>>,
) -> Kept {
    let whole = match caps {
        Caps::Triangles(count) if D == 3 => {
            let whole = is_within(cell, Coords::from(*centre), horizon);
            if !whole && cell.distance(centre) < horizon {
                pieces.extend(polyhedron(cell, centre, horizon, count).into_iter().map(Piece::Simplex));
            }
            whole
        }
        _ => cut_in_closed_form(cell, Coords::from(*centre), horizon, caps, pieces),
    };
    Kept::new(whole, pieces)
}

fn cut_batches<const D: usize>(cell: &Simplex<D>, horizon: f64, caps: Caps, batches: &mut [Batch<D>]) {
    match caps {
        Caps::Triangles(_) if D == 3 => {
            Batch::cut_each(batches, |centre, pieces| cut(cell, centre, horizon, caps, pieces))
        }
        _ => cut_lanes!(cell, batches, |batch, centres| cut_in_closed_form(
            cell, centres, horizon, caps, batch
        )),
    }
}

macro_rules! ball_with_caps {
    ($ball:ty, $caps:expr) => {
        impl<const D: usize> ApproxBall<D> for $ball {
            fn cut(
                &self,
                cell: &Simplex<D>,
                centre: &Point<D>,
                horizon: f64,
                pieces: &mut Vec<Piece<D>>,
            ) -> Kept {
                let cut = compiled!(cut as fn(&Simplex<D>, &Point<D>, f64, Caps, &mut Vec<Piece<D>>) -> Kept);
                cut(cell, centre, horizon, $caps(self), pieces)
            }

            fn whole_within(&self, horizon: f64) -> f64 {
                horizon
            }

            fn cut_batches(&self, cell: &Simplex<D>, horizon: f64, batches: &mut [Batch<D>]) {
                let cut_batches = compiled!(cut_batches as fn(&Simplex<D>, f64, Caps, &mut [Batch<D>]));
                cut_batches(cell, horizon, $caps(self), batches);
            }
        }
    };
}

ball_with_caps!(ExactCaps, |_| Caps::Exact);
ball_with_caps!(NoCaps, |_| Caps::Triangles(0));
ball_with_caps!(ApproxCaps, |ball: &ApproxCaps| Caps::Triangles(ball.triangles.into()));
