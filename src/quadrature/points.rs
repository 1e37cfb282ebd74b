//! Weighted points on each kind of piece.

use super::{
    choice::CapRule,
    jacobi::gauss_jacobi,
    rule::{MAX_DEGREE, Node, Rule, gauss_nodes},
};
use crate::{
    error::{Result, require},
    geometry::{
        FACTORIAL, Piece, Point,
        cap::{Arc, Spread},
        coords::Coords,
        moments::Lump,
        piece::Sink,
    },
    simd::Real,
};

/// Takes weighted points, one or one a lane.
pub(crate) trait Points<T, const D: usize> {
    fn point(&mut self, at: Coords<T, D>, weight: T);
}

impl<const D: usize> Points<f64, D> for Vec<(Point<D>, f64)> {
    fn point(&mut self, at: Coords<f64, D>, weight: f64) {
        if weight != 0.0 {
            self.push((at.point(), weight));
        }
    }
}

/// The points of `nodes` on a simplex, with their weights times `share`.
#[inline(always)]
pub(crate) fn on_simplex<T: Real, const D: usize>(
    nodes: &[Node],
    vertices: &[Coords<T, D>; 4],
    share: T,
    out: &mut impl Points<T, D>,
) {
    let volume = Coords::determinant(vertices).abs() * share * (1.0 / FACTORIAL[D]);
    for (barycentric, weight) in nodes {
        let mut point = vertices[0];
        for i in 1..=D {
            point = point.along(vertices[i] - vertices[0], share.constant(barycentric[i]));
        }
        out.point(point, volume * *weight);
    }
}

/// D + 1 points of equal weight with the lump's moments: a regular simplex with unit covariance,
/// mapped by the Cholesky factor of the lump's.
#[inline(always)]
pub(crate) fn on_lump<T: Real, const D: usize>(lump: &Lump<T, D>, out: &mut impl Points<T, D>) {
    let mut rest = lump.covariance;
    let zero = lump.volume.zero();
    let mut points = [lump.centroid; 4];
    for j in 0..D {
        let mut column = Coords([zero; D]);
        column[j] = rest[j][j].max(zero.constant(f64::MIN_POSITIVE)).sqrt();
        let inverse = column[j].inverse();
        for i in j + 1..D {
            // In a sliver a pivot is round-off. The bound keeps the column from blowing up then.
            let bound = rest[i][i].max(zero).sqrt();
            column[i] = (rest[i][j] * inverse).min(bound).max(-bound);
        }
        for (i, row) in rest.iter_mut().enumerate() {
            *row = row.along(column, -column[i]);
        }
        // Helmert's contrast: j + 1 points on one side, and the next one on the other.
        let step = ((D + 1) as f64 / ((j + 1) * (j + 2)) as f64).sqrt();
        for (i, point) in points.iter_mut().enumerate().take(j + 2) {
            *point = point.along(column, zero.constant(if i <= j { -step } else { step * (j + 1) as f64 }));
        }
    }
    for &point in &points[..=D] {
        out.point(point, lump.volume * (1.0 / (D + 1) as f64));
    }
}

/// A [`CapRule`], ready for use.
#[derive(Clone)]
pub(crate) enum CapNodes {
    Centroid,
    Three,
    /// Gauss rules along the chord and up from it, and one for the triangles that split a thick cap.
    Product {
        along: Vec<(f64, f64)>,
        up: Vec<(f64, f64)>,
        triangle: Vec<Node>,
    },
}

impl CapNodes {
    pub fn new(rule: CapRule) -> Result<Self> {
        Ok(match rule {
            CapRule::Centroid => Self::Centroid,
            CapRule::Degree(0..=2) => Self::Three,
            CapRule::Degree(degree) => {
                require("the degree of a cap rule", degree as f64, degree <= MAX_DEGREE, "at most 64")?;
                let along = gauss_jacobi(degree + 4, 0.0);
                let up = gauss_jacobi(degree / 2 + 1, 0.0);
                Self::Product { along, up, triangle: gauss_nodes(2, degree) }
            }
        })
    }

    #[inline(always)]
    pub fn on<T: Real, const D: usize>(&self, arc: &Arc<T, D>, out: &mut impl Points<T, D>) {
        let Self::Product { along, up, triangle } = self else {
            let Spread { area, centroid, axes, variances } = arc.spread();
            if matches!(self, Self::Centroid) {
                return out.point(centroid, area);
            }
            let wide = (variances[0] * 1.5).sqrt();
            let high = (variances[1] * 0.5).sqrt();
            let low = centroid.along(axes[1], -high);
            let weight = area * (1.0 / 3.0);
            out.point(low.along(axes[0], wide), weight);
            out.point(low.along(axes[0], -wide), weight);
            return out.point(centroid.along(axes[1], high + high), weight);
        };
        // The product rule converges like τ to a high power, so thick lanes are halved until thin.
        // A whole disc needs five halvings.
        let mut stack = [*arc; 8];
        let mut depth = 1;
        while depth > 0 {
            depth -= 1;
            let mut thin = stack[depth];
            let thick = thin.bulge.over(0.1);
            if T::any(thick) && depth < 6 {
                let halved = Arc { bulge: thin.bulge.only(thick), ..thin };
                let one = thin.bulge.constant(1.0);
                on_simplex(triangle, &[thin.from, halved.apex(), thin.to, thin.to], one.only(thick), out);
                [stack[depth], stack[depth + 1]] = halved.halves();
                depth += 2;
                thin.bulge = thin.bulge.only(!thick);
            }
            if T::any(thin.bulge.over(0.0)) {
                product(&thin, along, up, out);
            }
        }
    }
}

/// Along the arc's parameter g, the chord's coordinate t has dt = (1 + τ²)(1 − τ²g²)/(1 + τ²g²)² dg.
#[inline(always)]
fn product<T: Real, const D: usize>(
    arc: &Arc<T, D>,
    along: &[(f64, f64)],
    up: &[(f64, f64)],
    out: &mut impl Points<T, D>,
) {
    let [middle, half, normal] = arc.frame();
    let square = arc.bulge * arc.bulge;
    for &(position, weight) in along {
        let g = 2.0 * position - 1.0;
        let [t, height] = arc.profile(square.constant(g));
        let w = square * (g * g);
        let stretch = (square + 1.0) * (-w + 1.0) / ((w + 1.0) * (w + 1.0));
        let strip = half.norm_squared() * stretch * height * (2.0 * weight);
        for &(level, weight) in up {
            out.point(middle.along(half, t).along(normal, height * level), strip * weight);
        }
    }
}

/// Turns pieces into weighted points.
pub(crate) struct ByPoints<'a, P, const D: usize> {
    pub points: P,
    pub rule: &'a Rule<D>,
    pub caps: &'a CapNodes,
}

impl<T: Real, P: Points<T, D>, const D: usize> Sink<T, D> for ByPoints<'_, P, D> {
    #[inline(always)]
    fn simplex(&mut self, vertices: [Coords<T, D>; 4]) {
        on_simplex(&self.rule.nodes, &vertices, vertices[0][0].constant(1.0), &mut self.points);
    }

    #[inline(always)]
    fn cap(&mut self, arc: Arc<T, D>) {
        self.caps.on(&arc, &mut self.points);
    }

    #[inline(always)]
    fn lump(&mut self, lump: Lump<T, D>) {
        on_lump(&lump, &mut self.points);
    }
}

impl<const D: usize> Rule<D> {
    /// The weighted points that assembly puts on `pieces`: this rule on simplices, `caps` on caps,
    /// and `D` + 1 points on other regions.
    ///
    /// # Errors
    /// If the degree of `caps` is over 64.
    pub fn on_pieces(&self, pieces: &[Piece<D>], caps: CapRule) -> Result<Vec<(Point<D>, f64)>> {
        let caps = CapNodes::new(caps)?;
        let mut points = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Simplex(simplex) => points.extend(self.on(simplex)),
                Piece::Cap(cap) => caps.on(&cap.0, &mut points),
                Piece::Region(moments) => on_lump(&(*moments).into(), &mut points),
            }
        }
        Ok(points)
    }
}
