//! The test of single bonds, for a pair of cells in the shadow of a barrier's rim.

use crate::{
    geometry::{Point, Simplex, Vector, barrier::Barrier, coords::Coords},
    methods::cells::cell::Cell,
    simd::Real,
};

/// A rule's point can lie on its cell's side, or a little past it. For the test it is moved so far inside.
const INSIDE: f64 = 1e-4;

/// The shadow's edge is a jump, which a rule sees poorly. So an outer `cell` that is large for the `horizon` is
/// halved this often. The inner one stays whole, since some balls depend on it.
pub(super) fn halvings<const D: usize>(cell: &Simplex<D>, horizon: f64) -> u32 {
    /// The diameter to reach in 1D, 2D and 3D, in horizons. In 3D the errors of many more pairs cancel.
    const DIAMETER: [f64; 3] = [1.0, 0.25, 1.0];
    const MOST: u32 = 5;
    /// Rounds to the nearest count, with digits that avoid ties on grids.
    const TIE: f64 = 0.53;
    let excess = cell.diameter() / (DIAMETER[D - 1] * horizon);
    ((D as f64 * excess.log2() + TIE).floor() as u32).min(MOST)
}

pub(super) struct Shadow<const D: usize> {
    facets: Vec<Barrier<D>>,
    /// The outer and the inner cell, in the mesh's own coordinates.
    cells: [Simplex<D>; 2],
    gradients: [[Vector<D>; 4]; 2],
}

impl<const D: usize> Shadow<D> {
    /// There is none with no `facets`.
    pub fn new(facets: &[Barrier<D>], cells: [&Cell<D>; 2], origin: &Point<D>) -> Option<Self> {
        (!facets.is_empty()).then(|| Self {
            facets: facets.to_vec(),
            cells: cells.map(|cell| cell.simplex.seen_from(&-origin)),
            gradients: cells.map(|cell| cell.gradients),
        })
    }

    /// Whether a facet blocks the bond from `x` in the outer cell to `y` in the inner one.
    #[inline(always)]
    pub fn blocks<T: Real>(&self, x: Coords<T, D>, y: Coords<T, D>) -> T::Mask {
        let x = self.inside(0, x);
        let y = self.inside(1, y);
        let mut is_blocked = self.facets[0].blocks(x, y);
        for facet in &self.facets[1..] {
            is_blocked = is_blocked | facet.blocks(x, y);
        }
        is_blocked
    }

    #[inline(always)]
    fn inside<T: Real>(&self, side: usize, point: Coords<T, D>) -> Coords<T, D> {
        let vertices = self.cells[side].vertices();
        let corner = point.constant(&vertices[0]);
        let arm = point - corner;
        let mut total = arm[0].zero();
        let mut sum = arm.scaled(0.0);
        for (i, vertex) in vertices.iter().enumerate() {
            let lambda = arm.dot(arm.constant(&self.gradients[side][i].into())) + f64::from(i == 0);
            let lambda = lambda.max(lambda.constant(INSIDE));
            total += lambda;
            sum = sum.along(arm.constant(&(vertex - vertices[0].coords)), lambda);
        }
        corner.along(sum, total.inverse())
    }
}
