//! The moments of a tetrahedron's part of a ball, in closed form.
//!
//! Let z = y − centre and q = (|z|² − δ²)/2. Since q vanishes on the sphere, the divergence theorem
//! turns the moments of the cut R into integrals over its flat boundary F, with outward normal n:
//!
//! ∫_R z = ∫_F q n,   ∫_R z⊗z = ∫_F q z⊗n − I ∫_R q,   5 ∫_R q = ∫_F q z·n − δ² V.
//!
//! In the plane of a face the same step leads to its edges. Only areas and the volume need angles.
//! Those add as complex numbers multiply, so each face takes one arctangent, and the volume one more.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use super::{
    coords::Coords,
    moments::{Lump, Sums},
    points::{Point, edges},
    simplex::Simplex,
};
use crate::simd::Real;

/// The edges of the face opposite to each vertex, as indices into `edges(3)`.
fn edges_of_face(face: usize) -> [usize; 3] {
    let mut sides = (0..6).filter(|&edge| !edges(3)[edge].contains(&face));
    std::array::from_fn(|_| sides.next().unwrap_or(0))
}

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
    ends: [usize; 2],
    direction: Point<D>,
    length: f64,
}

#[derive(Clone, Copy)]
struct Face<const D: usize> {
    normal: Point<D>,
    edges: [usize; 3],
    /// The outward normal of each edge, in the face's plane.
    across: [Point<D>; 3],
}

/// An edge and one ball, in the coordinate t along it that is zero at the foot of the centre.
#[derive(Clone, Copy)]
struct CutEdge<T> {
    /// Before it enters the ball, and after it leaves.
    outside: [Stretch<T>; 2],
    /// The integrals of 1, q and q² over the part inside the ball.
    length: T,
    q: T,
    q_squared: T,
}

/// A part of an edge. One of no length has values that give no angle.
#[derive(Clone, Copy)]
struct Stretch<T> {
    length: T,
    /// The product of t at its ends.
    t_product: T,
    /// The product and the sum of |z| at its ends.
    distance_product: T,
    distance_sum: T,
}

/// An angle as a complex number of any size.
#[derive(Clone, Copy)]
struct Turn<T> {
    cosine: T,
    sine: T,
}

impl<T: Real> Turn<T> {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self {
            cosine: self.cosine.times_plus(other.cosine, -(self.sine * other.sine)),
            sine: self.cosine.times_plus(other.sine, self.sine * other.cosine),
        }
    }

    /// Between −π and π.
    #[inline(always)]
    fn angle(self) -> T {
        self.sine.atan2(self.cosine)
    }
}

/// The part of a face inside the ball.
struct CutFace<T, const D: usize> {
    /// From the centre to the plane, along the outward normal.
    height: T,
    area: T,
    /// ∫ q, and ∫ q w for w = z − height · normal.
    q: T,
    qw: Coords<T, D>,
    /// The solid angle of the part outside is twice the first less the second.
    half_triangles: Turn<T>,
    sectors: T,
}

impl<const D: usize> Tetrahedron<D> {
    /// For `D` = 3.
    pub fn new(cell: &Simplex<D>, radius: f64) -> Self {
        let diameter = cell.diameter();
        // A power of two rounds nothing.
        let unit = (radius + diameter).log2().floor().exp2();
        let vertices: [Point<D>; 4] = std::array::from_fn(|i| cell.vertices()[i.min(D)] / unit);
        let gradients = cell.gradients();
        let edge = |index: usize| {
            let ends = edges(3)[index];
            let span = vertices[ends[1]] - vertices[ends[0]];
            let length = span.norm();
            Edge { ends, direction: (span / length).into(), length }
        };
        let face = |opposite: usize| {
            let outward = -gradients[opposite].normalize();
            let across = |edge: usize| {
                let [a, b] = edges(3)[edge];
                // That of the fourth vertex, as the four indices sum to 6.
                let inward = gradients[6 - opposite - a - b];
                (outward * inward.dot(&outward) - inward).normalize().into()
            };
            let edges = edges_of_face(opposite);
            Face { normal: outward.into(), edges, across: edges.map(across) }
        };
        Self {
            unit,
            radius: radius / unit,
            vertices,
            edges: std::array::from_fn(edge),
            faces: std::array::from_fn(face),
            noise: 1e-14 * radius / unit * (radius.min(diameter) / unit).powi(2),
        }
    }

    /// The moments of its part of the ball about `centre`, in the `wanted` lanes.
    #[inline(always)]
    pub fn cut<T: Real>(&self, centre: Coords<T, D>, wanted: T::Mask) -> Lump<T, D> {
        let radius = self.radius;
        let centre = centre.scaled(1.0 / self.unit);
        let zero = centre[0].zero();
        let mut corners = [centre; 4];
        let mut distances = [zero; 4];
        for (i, vertex) in self.vertices.iter().enumerate() {
            corners[i] = centre.constant(vertex) - centre;
            distances[i] = corners[i].norm_squared().sqrt();
        }
        let mut edges = [self.edges[0].cut(&corners, &distances, radius); 6];
        for (cut, edge) in edges.iter_mut().zip(&self.edges).skip(1) {
            *cut = edge.cut(&corners, &distances, radius);
        }

        let mut sums = Sums::about(centre);
        let mut flux = zero;
        let mut half_triangles = Turn { cosine: zero.constant(1.0), sine: zero };
        let mut sectors = zero;
        let mut least_height = zero.constant(radius);
        for face in &self.faces {
            let cut = self.cut_face(face, &corners, &edges);
            let normal = centre.constant(&face.normal);
            // The cone over the face's part inside the ball. Its part outside gives a sector of the ball.
            sums.volume = cut.height.times_plus(cut.area * (1.0 / 3.0), sums.volume);
            half_triangles = half_triangles.plus(cut.half_triangles);
            sectors += cut.sectors;
            least_height = least_height.min(cut.height);
            sums.first = sums.first.along(normal, cut.q);
            sums.add_product(cut.qw.along(normal, cut.height * cut.q), normal);
            flux = cut.height.times_plus(cut.q, flux);
        }
        sums.volume += (half_triangles.angle() * 2.0 - sectors) * (radius.powi(3) / 3.0);
        sums.volume = self.unwound(sums.volume, least_height);
        sums.add_isotropic((sums.volume * (radius * radius) - flux) * 0.2);
        sums.lump(wanted & sums.volume.over(self.noise)).scaled(self.unit)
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

    #[inline(always)]
    fn cut_face<T: Real>(
        &self,
        face: &Face<D>,
        corners: &[Coords<T, D>; 4],
        edges: &[CutEdge<T>; 6],
    ) -> CutFace<T, D> {
        let radius = self.radius;
        let zero = corners[0][0].zero();
        let corner_of = |edge: usize| corners[self.edges[edge].ends[0]];
        let height = corner_of(face.edges[0]).dot(corners[0].constant(&face.normal));
        let depth = height.abs();
        let disc_squared = (-(height * height) + radius * radius).max(zero);

        // In the face, div(q w) = 4q + ρ² for the disc's radius ρ, and q w = ∇(q²/2).
        let mut twice_polygon = zero;
        let mut q = zero;
        let mut twice_qw = Coords([zero; D]);
        // The angles that the edges' parts outside the ball make at the foot of the centre, and at the centre.
        let mut plane = Turn { cosine: zero.constant(1.0), sine: zero };
        let mut solid = plane;
        let mut least_side = zero.constant(1.0);
        let mut least_cosine = plane.cosine;
        for (&index, across) in face.edges.iter().zip(&face.across) {
            let edge = &edges[index];
            let across = corners[0].constant(across);
            let side = corner_of(index).dot(across);
            twice_polygon = side.times_plus(edge.length, twice_polygon);
            q = side.times_plus(edge.q, q);
            twice_qw = twice_qw.along(across, edge.q_squared);
            least_side = least_side.min(side);
            for stretch in &edge.outside {
                let sine = side * stretch.length;
                let cosine = side.times_plus(side, stretch.t_product);
                // Van Oosterom and Strackee's tangent of half the solid angle.
                let lifted =
                    depth.times_plus(stretch.distance_sum + depth, cosine + stretch.distance_product);
                plane = plane.plus(Turn { cosine, sine });
                solid = solid.plus(Turn { cosine: lifted, sine });
                least_cosine = least_cosine.min(plane.cosine);
            }
        }
        // About a foot in the face the angle only grows, up to 2π. About any other it ends under π.
        let is_past_right_angle = least_side.over(0.0) & least_cosine.under(0.0);
        let lowest = T::pick(is_past_right_angle, zero.constant(FRAC_PI_4), zero.constant(-FRAC_PI_2));
        let angle = plane.angle();
        let angle = angle + zero.constant(TAU).only(angle.below(lowest));

        let area = disc_squared.times_plus(angle, twice_polygon) * 0.5;
        let sign = T::pick(height.under(0.0), zero.constant(-1.0), zero.constant(1.0));
        CutFace {
            height,
            area,
            q: (q - disc_squared * area) * 0.25,
            qw: twice_qw.scaled(0.5),
            half_triangles: Turn { cosine: solid.cosine, sine: solid.sine * sign },
            sectors: angle * (depth * (-1.0 / radius) + 1.0).max(zero) * sign,
        }
    }
}

impl<const D: usize> Edge<D> {
    /// The `corners` are the cell's vertices as seen from the centre, at these `distances`.
    #[inline(always)]
    fn cut<T: Real>(&self, corners: &[Coords<T, D>; 4], distances: &[T; 4], radius: f64) -> CutEdge<T> {
        let [a, b] = self.ends;
        let direction = corners[a].constant(&self.direction);
        let start = corners[a].dot(direction);
        let end = start + self.length;
        let height_squared = corners[a].along(direction, -start).norm_squared();
        let half_squared = (-height_squared + radius * radius).max(start.zero());
        let half = half_squared.sqrt();
        let entry = (-half).max(start);
        let exit = half.min(end);

        // An edge that misses the ball is one stretch, which counts as the second.
        let enters = entry.below(exit);
        let entry = T::pick(enters, entry, start);
        let exit = T::pick(enters, exit, start);
        let at_exit = T::pick(enters, start.constant(radius), distances[a]);
        let outside = [
            Stretch::new([start, entry], [distances[a], start.constant(radius)]),
            Stretch::new([exit, end], [at_exit, distances[b]]),
        ];

        // About the midpoint m of the part inside, q = q₀ + m s + s²/2 for |s| ≤ w.
        let length = exit - entry;
        let m = (entry + exit) * 0.5;
        let q0 = (m * m - half_squared) * 0.5;
        let w_squared = length * length * 0.25;
        let mean_square = q0 * q0 + ((m * m + q0) * (1.0 / 3.0) + w_squared * 0.05) * w_squared;
        CutEdge {
            outside,
            length,
            q: length * (q0 + w_squared * (1.0 / 6.0)),
            q_squared: length * mean_square,
        }
    }
}

impl<T: Real> Stretch<T> {
    #[inline(always)]
    fn new(t: [T; 2], distances: [T; 2]) -> Self {
        Self {
            length: t[1] - t[0],
            t_product: T::pick(t[0].below(t[1]), t[0] * t[1], t[0].constant(1.0)),
            distance_product: distances[0] * distances[1],
            distance_sum: distances[0] + distances[1],
        }
    }
}
