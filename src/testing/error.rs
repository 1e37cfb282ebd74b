//! How far an approximate ball is from the true one.

use super::{ball::kept, strategies::Cut};
use crate::{
    ball::{ApproxBall, ExactCaps, Placement},
    geometry::{Kept, Point, Simplex, Vector, sphere_area},
    mesh::Grid,
};

/// The result of [`geometric_error`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GeometricError {
    /// Pairs of h/δ and the error, from coarse to fine.
    pub errors: Vec<(f64, f64)>,
    /// The slope of the logarithm of the error over that of h. It is infinite if all errors are round-off.
    pub order: f64,
}

/// Measures Σ |kept volume − exact volume| over the cells, as a share of the Euclidean ball's volume.
///
/// Where each cell errs to one side, that is the volume of the symmetric difference. It is the mean over
/// several centres on distorted grids with δ/h = 8, 16 and 32, or in 3D 2, 4 and 8.
pub fn geometric_error<const D: usize>(ball: &(impl ApproxBall<D> + ?Sized)) -> GeometricError {
    let centres = [200, 24, 3][D - 1];
    let error = |ratio: usize| {
        let size = 1.0 / ratio as f64;
        let reach = ball.reach(1.0).clamp(1.0, 4.0);
        let mut count = 0.0;
        // Multiples of irrational numbers scatter evenly.
        let mut scatter = || {
            count += 1.0;
            Vector::<D>::from_fn(|axis, _| (count * [2.0_f64, 3.0, 5.0][axis].sqrt()).fract())
        };
        let grid = Grid::new([1; D], reach + size).between(Point::origin(), Point::from([size; D])).mesh();
        let mesh = grid
            .and_then(|grid| grid.mapped(|node| node + scatter() * (0.5 * size / D as f64)))
            .expect("the grid is valid");
        let at_centre = |_| {
            let x = Point::from(scatter() * size);
            let centre = match (ball.placement(), mesh.locate(&x)) {
                (Placement::OuterPoint, _) | (_, None) => x,
                (_, Some(cell)) => mesh.cell(cell).barycenter(),
            };
            let on_cell = |cell: Simplex<D>| {
                let [found, exact] = [
                    kept(ball, &Cut { cell, centre, horizon: 1.0 }),
                    kept(&ExactCaps, &Cut { cell, centre: x, horizon: 1.0 }),
                ];
                (Kept::Pieces.moments(&cell, &found).volume - Kept::Pieces.moments(&cell, &exact).volume)
                    .abs()
            };
            mesh.cells().map(on_cell).sum::<f64>()
        };
        (size, (0..centres).map(at_centre).sum::<f64>() / f64::from(centres) / (sphere_area(D) / D as f64))
    };
    let errors = if D == 3 { [2, 4, 8] } else { [8, 16, 32] }.map(error);
    let is_exact = errors.iter().all(|&(_, error)| error < 1e-11);
    GeometricError {
        order: if is_exact { f64::INFINITY } else { (errors[0].1 / errors[2].1).log2() / 2.0 },
        errors: errors.into(),
    }
}
