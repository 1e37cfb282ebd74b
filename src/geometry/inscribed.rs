//! Polyhedra inscribed in a tetrahedron's part of a ball.

use super::{
    disc::{Caps, cut_triangle},
    distance::facet,
    hull::Hull,
    piece::Piece,
    points::{Point, SLACK, edges},
    simplex::Simplex,
    sphere::Tetrahedron,
};

/// What it takes to give a cell's polyhedra more vertices on the sphere. One serves every centre.
pub(crate) struct Refinement<const D: usize> {
    points_per_arc: usize,
    /// Gives the volume of the exact cut, by which a polyhedron is judged.
    pub exact: Tetrahedron<D>,
}

impl<const D: usize> Refinement<D> {
    /// There is none if `points_per_arc` is zero.
    pub fn new(cell: &Simplex<D>, radius: f64, points_per_arc: usize) -> Option<Self> {
        (points_per_arc > 0).then(|| Self { points_per_arc, exact: Tetrahedron::new(cell, radius) })
    }
}

/// The hull of the vertices in the ball and of the points where edges cross the sphere.
///
/// With a `refinement` it also takes points on the sphere, until it misses at most half of
/// the volume that it missed without them.
pub(crate) fn polyhedron<const D: usize>(
    cell: &Simplex<D>,
    centre: &Point<D>,
    radius: f64,
    refinement: Option<&Refinement<D>>,
) -> Vec<Simplex<D>> {
    let mut hull = Hull::within(cell);
    for &[a, b] in edges(3) {
        let start = cell.vertices()[a];
        let edge = cell.vertices()[b] - cell.vertices()[a];
        let foot = (centre - start).dot(&edge) / edge.norm_squared();
        let height_squared = (start + edge * foot - centre).norm_squared();
        let half_squared = (radius * radius - height_squared) / edge.norm_squared();
        let first = foot - half_squared.sqrt();
        let last = foot + half_squared.sqrt();
        if half_squared > SLACK && first < 1.0 - SLACK && last > SLACK {
            hull.add(&(start + edge * first.max(0.0)));
            hull.add(&(start + edge * last.min(1.0)));
        }
    }
    let Some(Refinement { points_per_arc, exact }) = refinement else { return hull.tetrahedra };
    let exact = exact.cut((*centre).into(), true).volume;
    let goal = (exact + hull.volume()) / 2.0 - SLACK * cell.volume().min(radius.powi(3));
    // Each round about doubles the points along an arc, and quarters what is missed.
    for round in 0..5 {
        if exact == 0.0 || (round > 0 && hull.volume() >= goal) {
            break;
        }
        let middles = if round > 0 { hull.face_centres() } else { Vec::new() };
        for (vertex, inward) in cell.gradients().iter().enumerate() {
            add_arcs(&mut hull, &facet(cell, vertex), centre, radius, ((points_per_arc + 1) << round) - 1);
            hull.add(&(centre + inward.normalize() * radius));
        }
        for middle in middles {
            hull.add(&(centre + (middle - centre).normalize() * radius));
        }
    }
    hull.tetrahedra
}

/// Adds `count` points on each arc in which the sphere meets `face`: the plane problem again.
fn add_arcs<const D: usize>(
    hull: &mut Hull<D>,
    face: &[Point<D>],
    centre: &Point<D>,
    radius: f64,
    count: usize,
) {
    // Axes along the longest side do not depend on the order of the vertices.
    let sides = [0, 1, 2].map(|i| face[(i + 1) % 3] - face[i]);
    let longest = (0..3).max_by(|&i, &j| sides[i].norm().total_cmp(&sides[j].norm())).unwrap_or(0);
    let u = sides[longest].normalize();
    let other = sides[(longest + 1) % 3];
    let v = (other - u * other.dot(&u)).normalize();
    let flatten = |p: &Point<D>| Point::from([(p - face[0]).dot(&u), (p - face[0]).dot(&v)]);
    let lift = |p: Point<2>| face[0] + u * p.x + v * p.y;

    let foot = flatten(centre);
    let disc_squared = radius * radius - (lift(foot) - centre).norm_squared();
    if disc_squared > SLACK * radius * radius {
        let mut pieces: Vec<Piece<2>> = Vec::new();
        let triangle = Simplex::from_fn(|i| flatten(&face[i]));
        cut_triangle(&triangle, foot.into(), disc_squared.sqrt(), true, Caps::Exact, &mut pieces);
        for piece in pieces {
            if let Piece::Cap(cap) = piece {
                (0..=count).for_each(|i| hull.add(&lift(cap.point(i as f64 / (count + 1) as f64))));
            }
        }
    }
}
