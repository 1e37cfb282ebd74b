//! The distance between two simplices or faces, each given by its vertices.

use super::{
    distance::from_face,
    points::{Point, Vector, edges, mean},
};

/// The gap that the line between the middles of two faces shows. Their distance is no less.
pub(crate) fn gap_along_line<const D: usize>(from: &[Point<D>], to: &[Point<D>]) -> f64 {
    let line = (mean(to) - mean(from)).try_normalize(0.0).unwrap_or_else(Vector::zeros);
    let along = |point: &Point<D>| (point - from[0]).dot(&line);
    to.iter().map(along).fold(f64::MAX, f64::min) - from.iter().map(along).fold(f64::MIN, f64::max)
}

/// The shortest vector between two faces that do not cross, and its end on `to`.
pub(crate) fn gap<const D: usize>(from: &[Point<D>], to: &[Point<D>]) -> (Vector<D>, Point<D>) {
    let off = |face: &[Point<D>], point: &Point<D>| from_face(face, (*point).into()).point().coords;
    let onto = to.iter().map(|point| (off(from, point), *point));
    let back = from.iter().map(|point| (-off(to, point), point - off(to, point)));
    // In 3D two edges can also pass each other between their ends.
    let edge_pairs =
        edges(from.len() - 1).iter().flat_map(|e| edges(to.len() - 1).iter().map(move |f| (e, f)));
    let passing = edge_pairs.filter(|_| D == 3).filter_map(|(&[a, b], &[c, d])| {
        let u = from[b] - from[a];
        let v = to[d] - to[c];
        let across = v - u * (u.dot(&v) / u.norm_squared());
        let t = (from[a] - to[c]).dot(&across) / across.norm_squared();
        (0.0..1.0).contains(&t).then(|| (off(from, &(to[c] + v * t)), to[c] + v * t))
    });
    let shorter = |a: (Vector<D>, Point<D>), b: (Vector<D>, Point<D>)| {
        if b.0.norm_squared() < a.0.norm_squared() { b } else { a }
    };
    onto.chain(back).chain(passing).fold((Vector::repeat(f64::MAX), to[0]), shorter)
}

/// Whether two simplices are more than `distance` apart. A near tie may go either way.
///
/// This is Gilbert's algorithm, SIAM J. Control 4 (1966). It shortens a vector from one to the other, which
/// bounds their distance from above, while the gap along that vector bounds it from below.
pub(crate) fn are_apart<const D: usize>(from: &[Point<D>], to: &[Point<D>], distance: f64) -> bool {
    /// Enough to come within a percent of the distance, on all but freak pairs.
    const STEPS: usize = 8;
    let foremost = |points: &[Point<D>], direction: Vector<D>| {
        let along = |point: &Point<D>| (point - points[0]).dot(&direction);
        points.iter().copied().max_by(|a, b| along(a).total_cmp(&along(b))).unwrap_or(points[0])
    };
    let mut shortest = mean(to) - mean(from);
    let mut last_support = shortest;
    for _ in 0..STEPS {
        if shortest.norm() <= distance {
            return false;
        }
        let support = foremost(to, -shortest) - foremost(from, shortest);
        if support.dot(&shortest) > distance * shortest.norm() {
            return true;
        }
        let triangle = [shortest, support, last_support].map(Point::from);
        shortest = -from_face(&triangle, Point::<D>::origin().into()).point().coords;
        last_support = support;
    }
    shortest.norm() > distance
}
