//! Ellipses as neighbourhoods.

use super::{
    approx_ball::ApproxBall,
    batch::{Batch, cut_lanes},
};
use crate::{
    error::{Result, positive, require},
    geometry::{
        Kept, Matrix, Piece, Point, Simplex, Vector,
        cap::Arc,
        coords::Coords,
        disc::{Caps, cut_triangle},
        distance::is_within,
        moments::Lump,
        piece::Sink,
    },
    simd::Real,
};

/// An ellipse in place of the disc, scaled by the horizon. Its caps are exact to degree 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ellipse {
    semi_axes: [f64; 2],
    from_disc: Matrix<2>,
    to_disc: Matrix<2>,
}

impl Ellipse {
    /// The ellipse with the semi-axes δ · `semi_axes`, whose first is at `angle` radians to the x axis.
    ///
    /// # Errors
    /// If a semi-axis is not positive, or an argument is not finite.
    pub fn new(semi_axes: [f64; 2], angle: f64) -> Result<Self> {
        let [a, b] = [positive("a semi-axis", semi_axes[0])?, positive("a semi-axis", semi_axes[1])?];
        let (sin, cos) = require("the ellipse's angle", angle, angle.is_finite(), "finite")?.sin_cos();
        let from_disc = Matrix::<2>::new(a * cos, -b * sin, a * sin, b * cos);
        Ok(Self { semi_axes, from_disc, to_disc: Matrix::<2>::new(cos / a, sin / a, -sin / b, cos / b) })
    }

    /// Cuts the cell's preimage by the disc, and returns the lanes in which it is whole.
    #[inline(always)]
    fn cut_preimage<T: Real>(
        &self,
        cell: &Simplex<2>,
        centre: Coords<T, 2>,
        horizon: f64,
        sink: &mut impl Sink<T, 2>,
    ) -> T::Mask {
        let cell = Simplex::from_fn(|i| self.to_disc * cell.vertices()[i]);
        let centre = map(&self.to_disc, centre);
        let whole = is_within(&cell, centre, horizon);
        if T::any(!whole) {
            cut_triangle(&cell, centre, horizon, !whole, Caps::Exact, &mut Mapped(&self.from_disc, sink));
        }
        whole
    }
}

#[inline(always)]
fn map<T: Real>(matrix: &Matrix<2>, v: Coords<T, 2>) -> Coords<T, 2> {
    Coords([v[0] * matrix.m11 + v[1] * matrix.m12, v[0] * matrix.m21 + v[1] * matrix.m22])
}

/// Passes pieces on through a linear map.
struct Mapped<'a, S>(&'a Matrix<2>, &'a mut S);

impl<T: Real, S: Sink<T, 2>> Sink<T, 2> for Mapped<'_, S> {
    #[inline(always)]
    fn simplex(&mut self, [a, b, c, _]: [Coords<T, 2>; 4]) {
        // The map must not give a flat triangle an area of round-off.
        let (a, flat) = (map(self.0, a), !(b - a).cross(c - a).abs().over(0.0));
        self.1.simplex([a, Coords::pick(flat, a, map(self.0, b)), map(self.0, c), a]);
    }

    #[inline(always)]
    fn cap(&mut self, arc: Arc<T, 2>) {
        self.lump(arc.lump());
    }

    #[inline(always)]
    fn lump(&mut self, lump: Lump<T, 2>) {
        let a = map(self.0, lump.covariance[0]);
        let b = map(self.0, lump.covariance[1]);
        self.1.lump(Lump {
            volume: lump.volume * (self.0.m11 * self.0.m22 - self.0.m12 * self.0.m21),
            centroid: map(self.0, lump.centroid),
            covariance: [map(self.0, Coords([a[0], b[0]])), map(self.0, Coords([a[1], b[1]]))],
        });
    }
}

impl ApproxBall<2> for Ellipse {
    fn cut(&self, cell: &Simplex<2>, centre: &Point<2>, horizon: f64, pieces: &mut Vec<Piece<2>>) -> Kept {
        Kept::new(self.cut_preimage(cell, Coords::from(*centre), horizon, pieces), pieces)
    }

    fn reach(&self, horizon: f64) -> f64 {
        horizon * self.semi_axes[0].max(self.semi_axes[1])
    }

    fn whole_within(&self, horizon: f64) -> f64 {
        horizon * self.semi_axes[0].min(self.semi_axes[1])
    }

    fn extent(&self, direction: &Vector<2>, horizon: f64) -> f64 {
        horizon / (self.to_disc * direction).norm()
    }

    fn cut_batches(&self, cell: &Simplex<2>, horizon: f64, batches: &mut [Batch<2>]) {
        cut_lanes!(cell, batches, |batch, centres| self.cut_preimage(cell, centres, horizon, batch));
    }
}
