//! One quadrature rule over the whole ball.

use std::f64::consts::TAU;

use super::approx_ball::ApproxBall;
use crate::{
    error::{Result, require},
    geometry::{Kept, Matrix, Moments, Piece, Point, Simplex, Vector},
    quadrature::jacobi::gauss_jacobi,
};

/// A polar Gauss rule over the whole disc, which takes no notice of cells (Section 5.1 of the paper).
///
/// Each cell keeps the points that fall in it. The integrand has a kink at every edge, so the error
/// depends on the number of points and not on the mesh. It is here for comparison.
#[derive(Clone, Debug, PartialEq)]
pub struct GlobalRule {
    /// Points in the unit disc, and their weights.
    points: Vec<(Vector<2>, f64)>,
}

impl GlobalRule {
    /// 4 · `rings` points on each of `rings` circles: exact to degree 2 · `rings` − 1.
    ///
    /// # Errors
    /// If `rings` is not between 1 and 64.
    pub fn new(rings: usize) -> Result<Self> {
        require("the number of rings", rings as f64, (1..=64).contains(&rings), "between 1 and 64")?;
        let step = TAU / (4 * rings) as f64;
        let ring = |(radius, weight): (f64, f64)| {
            // An odd first angle keeps the points off the edges of a grid.
            let angles = (0..4 * rings).map(move |i| 0.1 + step * i as f64);
            angles.map(move |angle| (Vector::from([angle.cos(), angle.sin()]) * radius, weight * step))
        };
        Ok(Self { points: gauss_jacobi(rings, 1.0).into_iter().flat_map(ring).collect() })
    }
}

impl ApproxBall<2> for GlobalRule {
    fn cut(&self, cell: &Simplex<2>, centre: &Point<2>, horizon: f64, pieces: &mut Vec<Piece<2>>) -> Kept {
        let at_centre = cell.barycentric(centre);
        let gradients = cell.gradients();
        for (point, weight) in &self.points {
            if (0..3).all(|i| at_centre[i] + gradients[i].dot(point) * horizon > 0.0) {
                let volume = weight * horizon * horizon;
                let centroid = centre + point * horizon;
                pieces.push(Piece::Region(Moments { volume, centroid, covariance: Matrix::zeros() }));
            }
        }
        Kept::new(false, pieces)
    }
}
