//! The moments of a tetrahedron's part of a ball, in closed form.
//!
//! Let z = y − centre and q = (|z|² − δ²)/2. Since q vanishes on the sphere, the divergence theorem
//! turns the moments of the cut R into integrals over its flat boundary F, with outward normal n:
//!
//! ∫_R z = ∫_F q n,   ∫_R z⊗z = ∫_F q z⊗n − I ∫_R q,   5 ∫_R q = ∫_F q z·n − δ² V.
//!
//! In the plane of a face the same step leads to its edges. Only areas and the volume need angles.

use super::{
    coords::Coords,
    moments::{Lump, Sums},
    points::{Point, edges},
    simplex::Simplex,
};
use crate::simd::Real;

/// An edge, in the coordinate t along it that is zero at the foot of the centre.
#[derive(Clone, Copy)]
struct Edge<T> {
    /// t at the start, where the edge enters the ball, where it leaves, and at the end.
    stations: [T; 4],
    /// |z| at the stations.
    distances: [T; 4],
    /// The integrals of 1, q and q² over the part inside the ball.
    integrals: [T; 3],
}

impl<T: Real> Edge<T> {
    #[inline(always)]
    fn new<const D: usize>(a: &Point<D>, b: &Point<D>, centre: Coords<T, D>, radius: f64) -> Self {
        let length = (b - a).norm();
        let direction = centre.constant(&((b - a) / length).into());
        let offset = centre.constant(a) - centre;
        let start = offset.dot(direction);
        let end = start + length;
        let height_squared = offset.along(direction, -start).norm_squared();
        let half_squared = (-height_squared + radius * radius).max(start.zero());
        let half = half_squared.sqrt();
        let (entry, exit) = ((-half).max(start).min(end), half.max(start).min(end));
        let stations = [start, entry, exit, end];
        let mut distances = stations;
        for distance in &mut distances {
            *distance = (*distance * *distance + height_squared).sqrt();
        }

        // About the midpoint m of the part inside, q = q₀ + m s + s²/2 for |s| ≤ w.
        let (inside, m) = (exit - entry, (entry + exit) * 0.5);
        let (q0, w2) = ((m * m - half_squared) * 0.5, inside * inside * 0.25);
        let mean_square = q0 * q0 + (m * m + q0) * w2 * (1.0 / 3.0) + w2 * w2 * 0.05;
        let integrals = [inside, inside * (q0 + w2 * (1.0 / 6.0)), inside * mean_square];
        Self { stations, distances, integrals }
    }

    /// The angle and the solid angle of the triangles between the foot of the centre in a face and
    /// the edge's parts outside the ball. The foot is `side` from the edge and `depth` from the centre.
    #[inline(always)]
    fn angles_outside(&self, side: T, depth: T) -> [T; 2] {
        let (t, r, one) = (self.stations, self.distances, side.constant(1.0));
        // Angles add as the complex numbers (cosine, sine) multiply.
        let (mut plane, mut solid) = ([one, side.zero()], [one, side.zero()]);
        for i in [0, 2] {
            let sine = side * (t[i + 1] - t[i]);
            let (cosine, present) = (side * side + t[i] * t[i + 1], t[i].below(t[i + 1]));
            // Van Oosterom and Strackee's tangent of half the solid angle.
            let lifted = cosine + (r[i] + depth) * (r[i + 1] + depth);
            plane = rotate(plane, T::pick(present, cosine, one), sine);
            solid = rotate(solid, T::pick(present, lifted, one), sine);
        }
        [plane[1].atan2(plane[0]), solid[1].atan2(solid[0]) * 2.0]
    }
}

#[inline(always)]
fn rotate<T: Real>([x, y]: [T; 2], cosine: T, sine: T) -> [T; 2] {
    [x * cosine - y * sine, x * sine + y * cosine]
}

/// The moments of `cell` ∩ ball, for `D` = 3, in the `wanted` lanes.
#[inline(always)]
pub(crate) fn cut_tetrahedron<T: Real, const D: usize>(
    cell: &Simplex<D>,
    centre: Coords<T, D>,
    radius: f64,
    wanted: T::Mask,
) -> Lump<T, D> {
    let (v, gradients, zero) = (cell.vertices(), cell.gradients(), centre[0].zero());
    let mut cut = [Edge { stations: [zero; 4], distances: [zero; 4], integrals: [zero; 3] }; 6];
    for (edge, &[a, b]) in cut.iter_mut().zip(edges(3)) {
        *edge = Edge::new(&v[a], &v[b], centre, radius);
    }

    let mut sums = Sums::about(centre);
    let mut flux = zero;
    for face in 0..4 {
        let outward = -gradients[face].normalize();
        let normal = centre.constant(&outward.into());
        let height = (centre.constant(&v[(face + 1) % 4]) - centre).dot(normal);
        let disc_squared = (-(height * height) + radius * radius).max(zero);

        // In the face, w = z − height · normal, div(q w) = 4q + ρ², and q w = ∇(q²/2).
        let (mut area, mut q, mut qw, mut solid_angle) = (zero, zero, Coords([zero; D]), zero);
        for (edge, &[a, b]) in cut.iter().zip(edges(3)) {
            if a == face || b == face {
                continue;
            }
            let inward = gradients[6 - face - a - b];
            let across = (outward * inward.dot(&outward) - inward).normalize();
            let across = centre.constant(&across.into());
            let side = (centre.constant(&v[a]) - centre).dot(across);
            let [angle, triangles] = edge.angles_outside(side, height.abs());
            let sector = angle * (height.abs() * (-1.0 / radius) + 1.0).max(zero);
            area += (side * edge.integrals[0] + disc_squared * angle) * 0.5;
            solid_angle += triangles - sector;
            q += side * edge.integrals[1];
            qw = qw.along(across, edge.integrals[2] * 0.5);
        }
        let q = (q - disc_squared * area) * 0.25;

        // The cone over the face's part inside the ball, and the sector over its part outside.
        let solid_angle = T::pick(height.under(0.0), -solid_angle, solid_angle);
        sums.volume += (height * area + solid_angle * radius.powi(3)) * (1.0 / 3.0);
        sums.first = sums.first.along(normal, q);
        sums.add_product(qw.along(normal, height * q), normal);
        flux += height * q;
    }
    sums.add_isotropic((sums.volume * (radius * radius) - flux) * 0.2);

    // A volume at the level of round-off has no meaningful centroid.
    let noise = 1e-14 * radius * radius.min(cell.diameter()).powi(2);
    sums.lump(wanted & sums.volume.over(noise))
}
