//! The moments of a tetrahedron's part of a ball, in closed form.
//!
//! Let z = y − centre and q = (|z|² − δ²)/2. Since q vanishes on the sphere, the divergence theorem
//! turns the moments of the cut R into integrals over its flat boundary F, with outward normal n:
//!
//! ∫_R z = ∫_F q n,   ∫_R z⊗z = ∫_F q z⊗n − I ∫_R q,   5 ∫_R q = ∫_F q z·n − δ² V.
//!
//! In the plane of a face the same step leads to its edges. Only areas and the volume need [angles](super::angles).

use std::f64::consts::PI;

use super::{
    angles::{Angles, Stretch, Turn},
    coords::Coords,
    moments::{Lump, Sums},
    points::{EDGES, Point},
    simplex::Simplex,
};
use crate::simd::{Real, unrolled};

/// The edges of the face opposite to each vertex, as indices into [`EDGES`].
const EDGES_OF_FACES: [[usize; 3]; 4] = [[1, 4, 5], [2, 3, 5], [0, 3, 4], [0, 1, 2]];

/// What a cut needs of the tetrahedron and the radius, for any centre.
///
/// Lengths are in a unit that keeps the long products of complex numbers within range.
pub(crate) struct Tetrahedron<const D: usize> {
    unit: f64,
    radius: f64,
    vertices: [Point<D>; 4],
    edges: [Edge<D>; 6],
    faces: [Face<D>; 4],
    /// A volume under this is round-off, and has no meaningful centroid.
    noise: f64,
}

#[derive(Clone, Copy)]
struct Edge<const D: usize> {
    direction: Point<D>,
    length: f64,
}

#[derive(Clone, Copy)]
struct Face<const D: usize> {
    normal: Point<D>,
    /// The outward normal of each edge, in the face's plane.
    across: [Point<D>; 3],
}

/// A vertex, as seen from the centre.
#[derive(Clone, Copy)]
struct Corner<T, const D: usize> {
    offset: Coords<T, D>,
    distance: T,
}

/// An edge and one ball.
#[derive(Clone, Copy)]
struct CutEdge<T> {
    /// Its parts outside the ball. Only an edge that passes through the ball has a second.
    outside: [Stretch<T>; 2],
    /// The integrals of 1, q and q² over the part inside.
    length: T,
    q: T,
    q_squared: T,
}

/// A face and one ball, as far as it takes no arctangent.
#[derive(Clone, Copy)]
struct CutFace<T, const D: usize> {
    /// From the centre to the plane, along the outward normal.
    height: T,
    /// The integrals of w·m, q w·m and q² m over the edges' parts inside the ball.
    /// Here w = z − height · normal, and m is the edge's normal.
    twice_polygon: T,
    q_flux: T,
    twice_qw: Coords<T, D>,
    /// What their parts outside subtend.
    outside: Angles<T>,
    /// From the foot of the centre to the nearest edge's line. It is positive for a foot in the face.
    least_side: T,
}

impl<const D: usize> Tetrahedron<D> {
    /// For `D` = 3.
    pub fn new(cell: &Simplex<D>, radius: f64) -> Self {
        let diameter = cell.diameter();
        // A power of two rounds nothing.
        let unit = (radius + diameter).log2().floor().exp2();
        let vertices: [Point<D>; 4] = std::array::from_fn(|i| cell.vertices()[i.min(D)] / unit);
        let gradients = cell.gradients();
        let edges = EDGES.map(|[a, b]| {
            let span = vertices[b] - vertices[a];
            let length = span.norm();
            Edge { direction: (span / length).into(), length }
        });
        let face = |opposite: usize| {
            let outward = -gradients[opposite].normalize();
            let across = |edge: usize| {
                let [a, b] = EDGES[edge];
                // The gradient for the face's vertex that is not on the edge. The four indices sum to 6.
                let inward = gradients[6 - opposite - a - b];
                (outward * inward.dot(&outward) - inward).normalize().into()
            };
            Face { normal: outward.into(), across: EDGES_OF_FACES[opposite].map(across) }
        };
        Self {
            unit,
            radius: radius / unit,
            vertices,
            edges,
            faces: std::array::from_fn(face),
            noise: 1e-14 * radius / unit * (radius.min(diameter) / unit).powi(2),
        }
    }

    /// The moments of its part of the ball about `centre`, in the `wanted` lanes.
    ///
    /// It goes stage by stage, and not face by face. So the processor overlaps the long chains of one stage.
    #[inline(always)]
    pub fn cut<T: Real>(&self, centre: Coords<T, D>, wanted: T::Mask) -> Lump<T, D> {
        let centre = centre.scaled(1.0 / self.unit);
        let corners = unrolled!(i in [0, 1, 2, 3] => Corner::new(&self.vertices[i], centre));
        let edges = unrolled!(i in [0, 1, 2, 3, 4, 5] => {
            self.edges[i].cut(&corners[EDGES[i][0]], &corners[EDGES[i][1]], self.radius)
        });
        let mut second_length = centre[0].zero();
        for edge in &edges {
            second_length += edge.outside[1].length;
        }
        let passes_through = T::any(second_length.over(0.0));
        let faces = unrolled!(i in [0, 1, 2, 3] => {
            self.faces[i].cut(EDGES_OF_FACES[i], &corners, &edges, passes_through)
        });
        let sums = self.sums(centre, &faces);
        sums.lump(wanted & sums.volume.over(self.noise)).scaled(self.unit)
    }

    #[inline(always)]
    fn sums<T: Real>(&self, centre: Coords<T, D>, faces: &[CutFace<T, D>; 4]) -> Sums<T, D> {
        let radius = self.radius;
        let zero = centre[0].zero();
        // The solid angle of all parts outside the ball is twice that of these triangles, less the sectors.
        let [a, b, c, d] = unrolled!(i in [0, 1, 2, 3] => faces[i].half_triangles());
        let half_triangles = a.plus(b).plus(c.plus(d)).angle();
        let angles = unrolled!(i in [0, 1, 2, 3] => faces[i].outside.in_plane(faces[i].least_side.over(0.0)));

        let mut sums = Sums::about(centre);
        let mut flux = zero;
        let mut sectors = zero;
        let mut least_height = zero.constant(radius);
        for ((face, cut), angle) in self.faces.iter().zip(faces).zip(angles) {
            let height = cut.height;
            // In the face, div(q w) = 4q + ρ² for the disc's radius ρ, and q w = ∇(q²/2).
            let disc_squared = (-height).times_plus(height, zero.constant(radius * radius)).max(zero);
            let area = disc_squared.times_plus(angle, cut.twice_polygon) * 0.5;
            let q = (-disc_squared).times_plus(area, cut.q_flux) * 0.25;
            let normal = centre.constant(&face.normal);
            // The cone over the face's part inside the ball. Its part outside gives a sector of the ball.
            sums.volume = height.times_plus(area * (1.0 / 3.0), sums.volume);
            let cap = (height.abs() * (-1.0 / radius) + 1.0).max(zero);
            sectors = angle.times_plus(T::pick(height.under(0.0), -cap, cap), sectors);
            least_height = least_height.min(height);
            sums.first = sums.first.along(normal, q);
            sums.add_product(cut.twice_qw.scaled(0.5).along(normal, height * q), normal);
            flux = height.times_plus(q, flux);
        }
        sums.volume += (half_triangles * 2.0 - sectors) * (radius.powi(3) / 3.0);
        sums.volume = self.unwound(sums.volume, least_height);
        sums.add_isotropic((sums.volume * (radius * radius) - flux) * 0.2);
        sums
    }

    /// The arctangent leaves the volume open by whole balls. If every face is half a radius from the centre,
    /// the cut has at least 1/8 of the ball. Otherwise it has at most 27/32.
    #[inline(always)]
    fn unwound<T: Real>(&self, volume: T, least_height: T) -> T {
        let ball = 4.0 / 3.0 * PI * self.radius.powi(3);
        let is_deep = least_height.over(self.radius / 2.0);
        let middle = T::pick(is_deep, volume.constant(9.0 / 16.0), volume.constant(7.0 / 16.0));
        volume - (volume * (1.0 / ball) - middle).rounded() * ball
    }
}

impl<T: Real, const D: usize> Corner<T, D> {
    #[inline(always)]
    fn new(vertex: &Point<D>, centre: Coords<T, D>) -> Self {
        let offset = centre.constant(vertex) - centre;
        Self { offset, distance: offset.norm_squared().sqrt() }
    }
}

impl<const D: usize> Edge<D> {
    /// The edge goes `from` one corner `to` another. Along it, t is zero at the foot of the centre.
    #[inline(always)]
    fn cut<T: Real>(&self, from: &Corner<T, D>, to: &Corner<T, D>, radius: f64) -> CutEdge<T> {
        let direction = from.offset.constant(&self.direction);
        let start = from.offset.dot(direction);
        let end = start + self.length;
        let height_squared = from.offset.along(direction, -start).norm_squared();
        let half_squared = (-height_squared + radius * radius).max(start.zero());
        let half = half_squared.sqrt();
        let entry = (-half).max(start);
        let exit = half.min(end);

        // An edge that misses the ball leaves it at its start.
        let enters = entry.below(exit);
        let entry = T::pick(enters, entry, start);
        let exit = T::pick(enters, exit, start);
        let at_exit = T::pick(enters, start.constant(radius), from.distance);
        let leaves = exit.below(end);
        let outside = [
            Stretch::new(
                [T::pick(leaves, exit, start), T::pick(leaves, end, entry)],
                [at_exit, T::pick(leaves, to.distance, from.distance)],
            ),
            Stretch::new([start, T::pick(leaves, entry, start)], [from.distance, at_exit]),
        ];

        // About the midpoint m of the part inside, q = q₀ + m s + s²/2 for |s| ≤ length/2.
        let length = exit - entry;
        let square = length * length;
        let m = (entry + exit) * 0.5;
        let q0 = m.times_plus(m, -half_squared) * 0.5;
        let slope = square.times_plus(m.constant(1.0 / 320.0), m.times_plus(m, q0) * (1.0 / 12.0));
        CutEdge {
            outside,
            length,
            q: length * square.times_plus(m.constant(1.0 / 24.0), q0),
            q_squared: length * slope.times_plus(square, q0 * q0),
        }
    }
}

impl<const D: usize> Face<D> {
    /// From its `own` among the `edges`. Unless one `passes_through` the ball, second parts are left out.
    #[inline(always)]
    fn cut<T: Real>(
        &self,
        own: [usize; 3],
        corners: &[Corner<T, D>; 4],
        edges: &[CutEdge<T>; 6],
        passes_through: bool,
    ) -> CutFace<T, D> {
        let starts = unrolled!(i in [0, 1, 2] => corners[EDGES[own[i]][0]].offset);
        let edges = unrolled!(i in [0, 1, 2] => &edges[own[i]]);
        let across = unrolled!(i in [0, 1, 2] => starts[i].constant(&self.across[i]));
        let sides = Coords(unrolled!(i in [0, 1, 2] => starts[i].dot(across[i])));
        let height = starts[0].dot(starts[0].constant(&self.normal));

        let [a, b, c] = unrolled!(i in [0, 1, 2] => edges[i].outside[0].angles(sides[i], height.abs()));
        let mut outside = a.plus(b).plus(c);
        if passes_through {
            for (edge, side) in edges.iter().zip(sides.0) {
                outside = outside.plus(edge.outside[1].angles(side, height.abs()));
            }
        }
        CutFace {
            height,
            twice_polygon: sides.dot(Coords(unrolled!(i in [0, 1, 2] => edges[i].length))),
            q_flux: sides.dot(Coords(unrolled!(i in [0, 1, 2] => edges[i].q))),
            twice_qw: (across[0] * edges[0].q_squared)
                .along(across[1], edges[1].q_squared)
                .along(across[2], edges[2].q_squared),
            outside,
            least_side: sides[0].min(sides[1]).min(sides[2]),
        }
    }
}

impl<T: Real, const D: usize> CutFace<T, D> {
    /// A face that turns its outside to the centre counts against the others.
    #[inline(always)]
    fn half_triangles(&self) -> Turn<T> {
        self.outside.half_solid.reversed_where(self.height.under(0.0))
    }
}
