//! The balls that cut cells: the inscribed polytope, and what stands for the caps beyond it.

use super::{
    approx_ball::ApproxBall,
    batch::{Batch, cut_lanes},
};
use crate::{
    compiled::compiled,
    geometry::{
        Kept, Piece, Point, Simplex,
        coords::{Coords, lane_of},
        disc::{Caps, cut_interval, cut_triangle},
        distance::is_within,
        inscribed::{Refinement, polyhedron},
        piece::Sink,
        rim::cut_usual,
        sphere::Tetrahedron,
    },
    simd::{Real, Wide, lanes_in},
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

/// In 3D, polyhedra with up to so many points on each arc are built on the vector lanes.
const MOST_ON_LANES: usize = 1;

/// In 1D and 2D: emits the pieces of the lanes that are not whole, and returns those that are.
#[inline(always)]
fn cut_flat<T: Real, const D: usize>(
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
        } else {
            cut_triangle(cell, centre, horizon, !whole, caps, sink);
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
    let centres = Coords::from(*centre);
    if const { D < 3 } {
        let whole = cut_flat(cell, centres, horizon, caps, pieces);
        return Kept::new(whole, pieces);
    }
    let whole = is_within(cell, centres, horizon);
    match caps {
        _ if whole => {}
        Caps::Exact => pieces.lump(Tetrahedron::new(cell, horizon).cut(centres, true)),
        Caps::Triangles(count) => {
            let refinement = Refinement::new(cell, horizon, count);
            let refinement = refinement.as_ref();
            if count > MOST_ON_LANES || cut_usual(cell, centres, horizon, refinement, true, pieces) {
                cut_by_hull(cell, centre, horizon, refinement, pieces);
            }
        }
    }
    Kept::new(whole, pieces)
}

fn cut_batches<const D: usize>(cell: &Simplex<D>, horizon: f64, caps: Caps, batches: &mut [Batch<D>]) {
    if const { D < 3 } {
        cut_lanes!(cell, batches, |batch, centres| cut_flat(cell, centres, horizon, caps, batch));
        return;
    }
    match caps {
        Caps::Exact => {
            let exact = Tetrahedron::new(cell, horizon);
            cut_lanes!(cell, batches, |batch, centres| {
                let whole = is_within(cell, centres, horizon);
                batch.lump(exact.cut(centres, !whole));
                whole
            });
        }
        Caps::Triangles(count @ ..=MOST_ON_LANES) => {
            let refinement = Refinement::new(cell, horizon, count);
            let refinement = refinement.as_ref();
            let mut pieces = Vec::new();
            cut_lanes!(cell, batches, |batch, centres| {
                let whole = is_within(cell, centres, horizon);
                let unusual = cut_usual(cell, centres, horizon, refinement, !whole, batch);
                for lane in lanes_in(Wide::bits(unusual)) {
                    pieces.clear();
                    cut_by_hull(cell, &lane_of(&batch.centres, lane), horizon, refinement, &mut pieces);
                    batch.put(lane, &pieces);
                }
                whole
            });
        }
        Caps::Triangles(count) => {
            let refinement = Refinement::new(cell, horizon, count);
            Batch::cut_each(batches, |centre, pieces| {
                let whole = is_within(cell, Coords::from(*centre), horizon);
                if !whole {
                    cut_by_hull(cell, centre, horizon, refinement.as_ref(), pieces);
                }
                Kept::new(whole, pieces)
            });
        }
    }
}

#[inline(never)]
fn cut_by_hull<const D: usize>(
    cell: &Simplex<D>,
    centre: &Point<D>,
    horizon: f64,
    refinement: Option<&Refinement<D>>,
    pieces: &mut Vec<Piece<D>>,
) {
    if cell.distance(centre) < horizon {
        pieces.extend(polyhedron(cell, centre, horizon, refinement).into_iter().map(Piece::Simplex));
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
