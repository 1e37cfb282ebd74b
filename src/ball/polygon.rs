//! Convex polygons as neighbourhoods.

use std::f64::consts::TAU;

use super::{
    approx_ball::ApproxBall,
    batch::{Batch, cut_lanes},
};
use crate::{
    error::{Error, Result, require},
    geometry::{Kept, Piece, Point, Simplex, Vector, coords::Coords, piece::Sink},
    simd::Real,
};

/// A centrally symmetric convex polygon in place of the disc, scaled by the horizon and cut exactly.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    /// The polygon for δ = 1 is where n · z ≤ 1 for each of these n.
    normals: Vec<Vector<2>>,
    circumradius: f64,
    inradius: f64,
}

impl Polygon {
    /// The polygon that has these `vertices` for δ = 1, in order around it.
    ///
    /// # Errors
    /// If it is not strictly convex, or not symmetric about the origin.
    pub fn new(vertices: &[Point<2>]) -> Result<Self> {
        let n = vertices.len();
        require(
            "a polygon's number of vertices",
            n as f64,
            n >= 4 && n.is_multiple_of(2),
            "even, and 4 or more",
        )?;
        let polygon = Self::through(vertices);
        let symmetric = (0..n).all(|i| {
            (vertices[i].coords + vertices[(i + n / 2) % n].coords).norm() <= 1e-9 * polygon.circumradius
        });
        let convex =
            (0..n).all(|i| (2..n).all(|j| polygon.normals[i].dot(&vertices[(i + j) % n].coords) < 1.0));
        if !(symmetric && convex) {
            let fix = "list its corners in order, each with its mirror image through the origin";
            return Err(Error::unsupported("the polygon is not convex and centrally symmetric", fix));
        }
        Ok(polygon)
    }

    /// The ℓ∞ ball, max(|z₁|, |z₂|) ≤ δ.
    pub fn square() -> Self {
        Self::through(&[[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(Point::from))
    }

    /// The ℓ1 ball, |z₁| + |z₂| ≤ δ.
    pub fn diamond() -> Self {
        Self::through(&[[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(Point::from))
    }

    /// The regular polygon that is inscribed in the disc, with a vertex on the first axis.
    ///
    /// # Errors
    /// If `sides` is odd or under 4.
    pub fn regular(sides: u16) -> Result<Self> {
        let angles = (0..sides).map(|i| TAU * f64::from(i) / f64::from(sides));
        Self::new(&angles.map(|angle| Point::from([angle.cos(), angle.sin()])).collect::<Vec<_>>())
    }

    fn through(vertices: &[Point<2>]) -> Self {
        let side = |i: usize| {
            let a = vertices[i];
            let b = vertices[(i + 1) % vertices.len()];
            Vector::from([b.y - a.y, a.x - b.x]) / a.coords.perp(&b.coords)
        };
        let normals: Vec<_> = (0..vertices.len()).map(side).collect();
        let circumradius = vertices.iter().map(|vertex| vertex.coords.norm()).fold(0.0, f64::max);
        let inradius = 1.0 / normals.iter().map(Vector::norm).fold(0.0, f64::max);
        Self { normals, circumradius, inradius }
    }

    /// Clips `cell` side by side, and returns the lanes in which it is whole.
    ///
    /// It clips by one half-plane after another, like Sutherland and Hodgman, Comm. ACM 17 (1974), but keeps triangles
    /// in place of one polygon. Clipping a triangle leaves a quadrilateral, which may be flat, and its two triangles
    /// go on to the next side. That keeps every lane on one path.
    #[inline(always)]
    fn clip<T: Real>(
        &self,
        cell: &Simplex<2>,
        centre: Coords<T, 2>,
        horizon: f64,
        sink: &mut impl Sink<T, 2>,
    ) -> T::Mask {
        let whole_cell = cell.coords(centre);
        let mut worst = centre[0].constant(-1.0);
        let mut parts = Vec::new();
        for normal in &self.normals {
            let normal = centre.constant(&(*normal).into());
            let [a, b, c] = heights(&whole_cell, centre, normal, horizon);
            let outside = a.max(b).max(c);
            if !T::any(a.min(b).min(c).under(0.0)) {
                return outside.under(0.0);
            }
            if T::any(outside.over(0.0)) {
                let before =
                    if T::any(worst.over(0.0)) { std::mem::take(&mut parts) } else { vec![whole_cell] };
                for triangle in before {
                    clip_triangle(triangle, centre, normal, horizon, &mut parts);
                }
            }
            worst = worst.max(outside);
        }
        let cut = worst.over(0.0);
        for [a, b, c, _] in parts {
            sink.simplex([a, Coords::pick(cut, b, a), c, a]);
        }
        !cut
    }
}

/// How far each vertex lies beyond a side.
#[inline(always)]
fn heights<T: Real>(
    triangle: &[Coords<T, 2>; 4],
    centre: Coords<T, 2>,
    normal: Coords<T, 2>,
    horizon: f64,
) -> [T; 3] {
    let [a, b, c, _] = *triangle;
    [
        (a - centre).dot(normal) - horizon,
        (b - centre).dot(normal) - horizon,
        (c - centre).dot(normal) - horizon,
    ]
}

/// Pushes the part of `triangle` that is not beyond a side.
#[inline(always)]
fn clip_triangle<T: Real>(
    triangle: [Coords<T, 2>; 4],
    centre: Coords<T, 2>,
    normal: Coords<T, 2>,
    horizon: f64,
    parts: &mut Vec<[Coords<T, 2>; 4]>,
) {
    // Sort the vertices a, b, c by height. A slight tilt decides ties, so that round-off does not.
    let mut v = triangle;
    let tilted = normal + normal.to_right().scaled(1e-11);
    for (i, j) in [(0, 1), (1, 2), (0, 1)] {
        let swap = (v[j] - v[i]).dot(tilted).under(0.0);
        (v[i], v[j]) = (Coords::pick(swap, v[j], v[i]), Coords::pick(swap, v[i], v[j]));
    }
    let heights = heights(&v, centre, normal, horizon);
    // The last point inside along ab, ac and bc.
    let mut ends = [v[0]; 3];
    for (end, (i, j)) in ends.iter_mut().zip([(0, 1), (0, 2), (1, 2)]) {
        let crossing =
            v[i].along(v[j] - v[i], (heights[i] / (heights[i] - heights[j])).only(heights[i].under(0.0)));
        *end = Coords::pick(heights[j].over(0.0), crossing, v[j]);
    }
    let [ab, ac, bc] = ends;
    let a = v[0];
    let beyond = Coords::pick(heights[1].under(0.0) & heights[2].over(0.0), bc, ab);
    for part in [[a, ab, ac, a], [ab, beyond, ac, ab]] {
        if T::any(Coords::determinant(&part).abs().over(0.0)) {
            parts.push(part);
        }
    }
}

impl ApproxBall<2> for Polygon {
    fn cut(&self, cell: &Simplex<2>, centre: &Point<2>, horizon: f64, pieces: &mut Vec<Piece<2>>) -> Kept {
        Kept::new(self.clip(cell, Coords::from(*centre), horizon, pieces), pieces)
    }

    fn reach(&self, horizon: f64) -> f64 {
        horizon * self.circumradius
    }

    fn whole_within(&self, horizon: f64) -> f64 {
        horizon * self.inradius
    }

    fn extent(&self, direction: &Vector<2>, horizon: f64) -> f64 {
        horizon / self.normals.iter().map(|normal| normal.dot(direction)).fold(0.0, f64::max)
    }

    fn cut_batches(&self, cell: &Simplex<2>, horizon: f64, batches: &mut [Batch<2>]) {
        cut_lanes!(cell, batches, |batch, centres| self.clip(cell, centres, horizon, batch));
    }
}
