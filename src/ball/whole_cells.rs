//! The balls that keep a cell whole or not at all.

use super::{
    approx_ball::ApproxBall,
    batch::{Batch, cut_lanes},
};
use crate::{
    compiled::compiled,
    geometry::{Kept, Piece, Point, SLACK, Simplex, coords::Coords, distance::squared_to_simplex},
    simd::Real,
};

/// Keeps a cell whole if its barycenter b has |b − x| ≤ δ. A relative slack of 1e-12 decides ties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Barycenter;

/// Keeps a cell whole if its distance from x is under δ. A relative slack of 1e-12 decides ties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Overlap;

impl Barycenter {
    #[inline(always)]
    fn keeps<T: Real, const D: usize>(cell: &Simplex<D>, x: Coords<T, D>, horizon: f64) -> T::Mask {
        (x.constant(&cell.barycenter()) - x).norm_squared().under((horizon * (1.0 + SLACK)).powi(2))
    }
}

impl Overlap {
    #[inline(always)]
    fn keeps<T: Real, const D: usize>(cell: &Simplex<D>, x: Coords<T, D>, horizon: f64) -> T::Mask {
        squared_to_simplex(cell, x).under((horizon * (1.0 - SLACK)).powi(2))
    }
}

macro_rules! ball_of_whole_cells {
    ($ball:ty, sees_barycenter_only: $sees:literal) => {
        impl<const D: usize> ApproxBall<D> for $ball {
            fn cut(&self, cell: &Simplex<D>, centre: &Point<D>, horizon: f64, _: &mut Vec<Piece<D>>) -> Kept {
                if Self::keeps(cell, Coords::from(*centre), horizon) { Kept::Whole } else { Kept::Nothing }
            }

            fn whole_within(&self, horizon: f64) -> f64 {
                horizon
            }

            fn sees_barycenter_only(&self) -> bool {
                $sees
            }

            fn cut_batches(&self, cell: &Simplex<D>, horizon: f64, batches: &mut [Batch<D>]) {
                fn cut_batches<const D: usize>(cell: &Simplex<D>, horizon: f64, batches: &mut [Batch<D>]) {
                    cut_lanes!(cell, batches, |batch, centres| <$ball>::keeps(cell, centres, horizon));
                }
                compiled!(cut_batches as fn(&Simplex<D>, f64, &mut [Batch<D>]))(cell, horizon, batches);
            }
        }
    };
}

ball_of_whole_cells!(Barycenter, sees_barycenter_only: true);
ball_of_whole_cells!(Overlap, sees_barycenter_only: false);
