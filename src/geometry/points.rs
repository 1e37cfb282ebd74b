//! Points and vectors, and facts about simplices of any dimension.

use crate::simd::Real;

/// A position in `D` dimensions.
pub type Point<const D: usize> = nalgebra::Point<f64, D>;
/// A displacement in `D` dimensions.
pub type Vector<const D: usize> = nalgebra::SVector<f64, D>;
/// A `D` × `D` matrix.
pub type Matrix<const D: usize> = nalgebra::SMatrix<f64, D, D>;

/// The relative slack that decides ties, so that round-off does not.
pub(crate) const SLACK: f64 = 1e-12;

/// n! for the dimensions that occur.
pub(crate) const FACTORIAL: [f64; 4] = [1.0, 1.0, 2.0, 6.0];

/// The measure |S| of the unit sphere in `dimension` ≤ 3.
pub(crate) fn sphere_area(dimension: usize) -> f64 {
    use std::f64::consts::PI;
    [2.0, 2.0 * PI, 4.0 * PI][dimension - 1]
}

/// The ends of each edge of a tetrahedron. Those of an interval and of a triangle come first.
pub(super) const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];

/// The edges of a simplex of `dimension`, as pairs of its vertices.
#[inline(always)]
pub(crate) fn edges(dimension: usize) -> &'static [[usize; 2]] {
    &EDGES[..dimension * (dimension + 1) / 2]
}

/// The ends of the longest edge of the simplex on `vertices`.
fn longest_edge<const D: usize>(vertices: &[Point<D>]) -> [usize; 2] {
    /// An edge must be this much longer to win, so the first of equal edges is taken whatever the round-off.
    const LONGER: f64 = 1.0 + 2e-9;
    let square = |[a, b]: [usize; 2]| (vertices[a] - vertices[b]).norm_squared();
    let longer = |best, &edge| if square(edge) > square(best) * LONGER { edge } else { best };
    edges(vertices.len() - 1).iter().fold([0, 0], longer)
}

/// Longest-edge bisection of the simplex on the first `dimension` + 1 of `vertices`: the vertices of both halves.
pub(crate) fn bisect<const D: usize, const N: usize>(
    vertices: [Point<D>; N],
    dimension: usize,
) -> [[Point<D>; N]; 2] {
    let ends = longest_edge(&vertices[..=dimension]);
    let middle = mean(&ends.map(|end| vertices[end]));
    ends.map(|moved| {
        let mut half = vertices;
        half[moved] = middle;
        half
    })
}

/// The vector of `length` along the first axis.
pub(crate) fn along_first_axis<const D: usize>(length: f64) -> Vector<D> {
    resized(&Point::from([length])).coords
}

/// The mean of `points`.
#[inline(always)]
pub(crate) fn mean<const D: usize>(points: &[Point<D>]) -> Point<D> {
    let first = points[0];
    let mut sum = Vector::zeros();
    for point in &points[1..] {
        sum += point - first;
    }
    first + sum / points.len() as f64
}

/// The largest distance from `centre` to any of `points`.
#[inline(always)]
pub(crate) fn radius<const D: usize>(points: &[Point<D>], centre: &Point<D>) -> f64 {
    let mut square = 0.0;
    for point in points {
        square = Real::max(square, (point - centre).norm_squared());
    }
    square.sqrt()
}

/// `point` with its coordinates cut off, or padded with zeros, to `N` of them.
#[inline(always)]
pub(crate) fn resized<const D: usize, const N: usize>(point: &Point<D>) -> Point<N> {
    Point::from(std::array::from_fn(|i| if i < D { point[i] } else { 0.0 }))
}

/// A `tensor` with this value `across`, along each axis that the model leaves out.
pub(crate) fn in_space<const D: usize>(tensor: &Matrix<D>, across: f64) -> Matrix<3> {
    Matrix::from_fn(|i, j| {
        if i < D && j < D {
            tensor[(i, j)]
        } else if i == j {
            across
        } else {
            0.0
        }
    })
}
