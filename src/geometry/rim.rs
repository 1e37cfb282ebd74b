//! The inscribed polyhedra of [`super::inscribed`] in the usual case, with no branch on a lane.
//!
//! Usually the sphere parts the vertices inside from those outside, and crosses each edge between them once.
//! The crossings, and any points on the arcs between them, then form one loop: the rim. The hull's lid is the
//! triangulation of the rim that holds the most volume. The polyhedron is the cone from the nearest vertex over
//! that lid, and over its part of the opposite face.

use super::{
    coords::Coords,
    distance::{facet, from_face},
    inscribed::Refinement,
    piece::Sink,
    points::{SLACK, edges},
    simplex::Simplex,
};
use crate::simd::Real;

/// Squared distances within this share of the squared radius are ties, which need the exact hull.
const TIE: f64 = 1e-7;

/// A tetrahedron and the rim on it.
struct Crossed<T: Real, const D: usize> {
    /// In the order of their distance from the centre.
    vertices: [Coords<T, D>; 4],
    /// The rim's corners. If it has three, one of them repeats.
    corners: [Coords<T, D>; 4],
    /// One if the rim runs counterclockwise as seen from outside, and otherwise minus one.
    sense: T,
    has_three_inside: T::Mask,
}

/// The face that the rim follows from each corner to the next. Its first vertex is inside.
const FACES: [[usize; 3]; 4] = [[0, 2, 3], [0, 1, 3], [1, 2, 3], [0, 1, 2]];
/// The corner from which it follows the face opposite to the nearest vertex.
const OPPOSITE: usize = 2;

/// Emits the polyhedra of the usual ones among the `wanted` lanes, for `D` = 3. Returns the other lanes that may have one.
///
/// With a `refinement`, each arc gets its midpoint, and a lane that then misses too much of the exact cut is not usual.
#[inline(always)]
pub(crate) fn cut_usual<T: Real, const D: usize>(
    cell: &Simplex<D>,
    centre: Coords<T, D>,
    radius: f64,
    refinement: Option<&Refinement<D>>,
    wanted: T::Mask,
    sink: &mut impl Sink<T, D>,
) -> T::Mask {
    let vertices = cell.coords(centre);
    let mut squares = [centre[0]; 4];
    for (square, &vertex) in squares.iter_mut().zip(&vertices) {
        *square = (vertex - centre).norm_squared() * (1.0 / (radius * radius));
    }
    let mut unusual = has_tie_or_chord(cell, centre, radius, &squares);
    let is_crossed = squares[0].min(squares[1]).min(squares[2].min(squares[3])).under(1.0);
    let crossed = Crossed::new(vertices, squares, centre, radius);
    let plain = crossed.lid(&crossed.corners);

    if let Some(Refinement { exact, .. }) = refinement {
        let mut rim = [centre; 8];
        for (side, &corner) in crossed.corners.iter().enumerate() {
            rim[2 * side] = corner;
            rim[2 * side + 1] = crossed.midpoint(side, centre, radius);
        }
        let lid = crossed.lid(&rim);
        let goal = (exact.cut(centre, wanted).volume + crossed.volume(&crossed.corners, &plain)) * 0.5;
        let falls_short = !goal.below(crossed.volume(&rim, &lid));
        unusual = unusual | has_more_on_sphere(cell, centre, radius, &squares) | (is_crossed & falls_short);
        crossed.emit(&rim, &lid, wanted & is_crossed & !unusual, sink);
    } else {
        crossed.emit(&crossed.corners, &plain, wanted & is_crossed & !unusual, sink);
    }
    wanted & unusual
}

/// Whether a vertex is on the sphere, or an edge between two vertices outside enters the ball.
#[inline(always)]
fn has_tie_or_chord<T: Real, const D: usize>(
    cell: &Simplex<D>,
    centre: Coords<T, D>,
    radius: f64,
    squares: &[T; 4],
) -> T::Mask {
    let mut found = (squares[0] - 1.0).abs().under(TIE);
    for &[a, b] in edges(3) {
        let distance = from_face(&[cell.vertices()[a], cell.vertices()[b]], centre).norm_squared();
        let is_chord = squares[a].min(squares[b]).over(1.0) & distance.under(radius * radius * (1.0 + TIE));
        found = found | is_chord | (squares[b] - 1.0).abs().under(TIE);
    }
    found
}

/// Whether the ball comes through a face whose vertices are outside, or has its farthest point from a face in the cell.
#[inline(always)]
fn has_more_on_sphere<T: Real, const D: usize>(
    cell: &Simplex<D>,
    centre: Coords<T, D>,
    radius: f64,
    squares: &[T; 4],
) -> T::Mask {
    let gradients = cell.gradients();
    let from_corner = centre - centre.constant(&cell.vertices()[0]);
    let mut found = squares[0].under(0.0);
    for (vertex, inward) in gradients.iter().enumerate() {
        let nearest_corner =
            squares[(vertex + 1) % 4].min(squares[(vertex + 2) % 4]).min(squares[(vertex + 3) % 4]);
        let distance = from_face(&facet(cell, vertex), centre).norm_squared();
        found = found | (nearest_corner.over(1.0) & distance.under(radius * radius));

        let farthest = from_corner + centre.constant(&(inward.normalize() * radius).into());
        let mut least_lambda = farthest.dot(centre.constant(&gradients[0].into())) + 1.0;
        for gradient in &gradients[1..] {
            least_lambda = least_lambda.min(farthest.dot(centre.constant(&(*gradient).into())));
        }
        found = found | least_lambda.over(-TIE);
    }
    found
}

/// The best triangulation of each run of a rim's `N` points, closed by the chord from its first to its last.
struct Lid<T, const N: usize> {
    /// Six times the volume of the cone over it.
    volumes: [[T; N]; N],
    /// The index of the third point of the triangle on that chord.
    tips: [[T; N]; N],
}

impl<T: Real, const D: usize> Crossed<T, D> {
    /// `squares` are the squared distances of the `vertices` from the centre, in radii.
    #[inline(always)]
    fn new(mut vertices: [Coords<T, D>; 4], mut squares: [T; 4], centre: Coords<T, D>, radius: f64) -> Self {
        const SORTING_NETWORK: [[usize; 2]; 5] = [[0, 1], [2, 3], [0, 2], [1, 3], [1, 2]];
        for [a, b] in SORTING_NETWORK {
            // The slack keeps vertices at equal distances in their order, whatever the round-off.
            let swap = (squares[b] + SLACK).below(squares[a]);
            [vertices[a], vertices[b]] =
                [Coords::pick(swap, vertices[b], vertices[a]), Coords::pick(swap, vertices[a], vertices[b])];
            [squares[a], squares[b]] =
                [T::pick(swap, squares[b], squares[a]), T::pick(swap, squares[a], squares[b])];
        }
        let [v0, v1, v2, v3] = vertices;
        let has_two_inside = squares[1].under(1.0);
        let has_three_inside = squares[2].under(1.0);

        // With one, two or three vertices inside, the rim crosses the edges 02 03 01, 02 03 13 12, or 23 03 13.
        let first = crossing(
            Coords::pick(has_three_inside, v2, v0),
            Coords::pick(has_three_inside, v3, v2),
            centre,
            radius,
        );
        let second = crossing(v0, v3, centre, radius);
        let third = crossing(
            Coords::pick(has_two_inside, v1, v0),
            Coords::pick(has_two_inside, v3, v1),
            centre,
            radius,
        );
        let fourth = Coords::pick(has_two_inside, crossing(v1, v2, centre, radius), third);
        let one = squares[0].constant(1.0);
        Self {
            vertices,
            corners: [first, second, third, Coords::pick(has_three_inside, first, fourth)],
            sense: T::pick(Coords::determinant(&vertices).under(0.0), -one, one),
            has_three_inside,
        }
    }

    /// The midpoint of the arc from a corner to the next.
    #[inline(always)]
    fn midpoint(&self, side: usize, centre: Coords<T, D>, radius: f64) -> Coords<T, D> {
        let [inside, b, c] = FACES[side];
        let inside = self.vertices[inside];
        let from = self.corners[side];
        let chord = self.corners[(side + 1) % 4] - from;
        let middle = from + chord.scaled(0.5);
        // In the face, across the chord and away from the vertex inside.
        let across =
            chord.vector_product((self.vertices[b] - inside).vector_product(self.vertices[c] - inside));
        let across = Coords::pick(across.dot(middle - inside).under(0.0), across.scaled(-1.0), across);
        let toward = middle.along(across, across.norm_squared().sqrt().inverse() * radius);
        Coords::pick(chord.norm_squared().over(0.0), crossing(middle, toward, centre, radius), from)
    }

    /// The triangulation of the `rim` that holds the most volume, by dynamic programming over its runs.
    #[inline(always)]
    fn lid<const N: usize>(&self, rim: &[Coords<T, D>; N]) -> Lid<T, N> {
        let zero = self.sense.zero();
        let mut arms = *rim;
        for arm in &mut arms {
            *arm = *arm - self.vertices[0];
        }
        let mut lid = Lid { volumes: [[zero; N]; N], tips: [[zero; N]; N] };
        for length in 2..N {
            for first in 0..N - length {
                let last = first + length;
                let normal = arms[last].vector_product(arms[first]) * self.sense;
                let mut best = zero.constant(f64::MIN / 2.0);
                for (tip, &arm) in arms.iter().enumerate().take(last).skip(first + 1) {
                    let volume = lid.volumes[first][tip] + lid.volumes[tip][last] + normal.dot(arm);
                    let is_better = best.abs().times_plus(zero.constant(SLACK), best).below(volume);
                    best = T::pick(is_better, volume, best);
                    lid.tips[first][last] =
                        T::pick(is_better, zero.constant(tip as f64), lid.tips[first][last]);
                }
                lid.volumes[first][last] = best;
            }
        }
        lid
    }

    /// The triangles of the opposite face's part: a fan from the second vertex. Those that it lacks are flat.
    #[inline(always)]
    fn opposite_triangle<const N: usize>(&self, rim: &[Coords<T, D>; N], index: usize) -> [Coords<T, D>; 4] {
        let [v0, v1, v2, _] = self.vertices;
        let from = rim[OPPOSITE * N / 4 + index];
        let to = if index < N / 4 {
            rim[OPPOSITE * N / 4 + index + 1]
        } else {
            Coords::pick(self.has_three_inside, v2, from)
        };
        [from, to, v0, v1]
    }

    #[inline(always)]
    fn volume<const N: usize>(&self, rim: &[Coords<T, D>; N], lid: &Lid<T, N>) -> T {
        let mut sum = lid.volumes[0][N - 1];
        for index in 0..=N / 4 {
            sum += Coords::determinant(&self.opposite_triangle(rim, index)).abs();
        }
        sum * (1.0 / 6.0)
    }

    #[inline(always)]
    fn emit<const N: usize>(
        &self,
        rim: &[Coords<T, D>; N],
        lid: &Lid<T, N>,
        wanted: T::Mask,
        sink: &mut impl Sink<T, D>,
    ) {
        let apex = self.vertices[0];
        for index in 0..=N / 4 {
            emit_if_solid(self.opposite_triangle(rim, index), apex, wanted, sink);
        }
        // Each point but the first and the last is the tip of one triangle. The chords are visited from the longest down.
        let mut is_used = [[wanted & !wanted; N]; N];
        is_used[0][N - 1] = wanted;
        let mut bases = [[apex; 2]; N];
        for length in (2..N).rev() {
            for first in 0..N - length {
                let last = first + length;
                for tip in first + 1..last {
                    let is_chosen =
                        is_used[first][last] & (lid.tips[first][last] - tip as f64).abs().under(0.5);
                    is_used[first][tip] = is_used[first][tip] | is_chosen;
                    is_used[tip][last] = is_used[tip][last] | is_chosen;
                    let [from, to] = bases[tip];
                    bases[tip] =
                        [Coords::pick(is_chosen, rim[first], from), Coords::pick(is_chosen, rim[last], to)];
                }
            }
        }
        for (&tip, &[from, to]) in rim.iter().zip(&bases).take(N - 1).skip(1) {
            emit_if_solid([tip, from, to, apex], apex, wanted, sink);
        }
    }
}

/// Where the ray from a point `inside` the ball through `toward` meets the sphere.
#[inline(always)]
fn crossing<T: Real, const D: usize>(
    inside: Coords<T, D>,
    toward: Coords<T, D>,
    centre: Coords<T, D>,
    radius: f64,
) -> Coords<T, D> {
    let direction = toward - inside;
    let inverse = direction.norm_squared().inverse();
    let foot = (centre - inside).dot(direction) * inverse;
    let room = (-(inside - centre).norm_squared() + radius * radius) * inverse;
    inside.along(direction, foot + foot.times_plus(foot, room).max(foot.zero()).sqrt())
}

/// Emits the tetrahedra of the `wanted` lanes, unless two of their first three vertices are one. The others shrink to `spot`.
#[inline(always)]
fn emit_if_solid<T: Real, const D: usize>(
    mut vertices: [Coords<T, D>; 4],
    spot: Coords<T, D>,
    wanted: T::Mask,
    sink: &mut impl Sink<T, D>,
) {
    let [a, b, c, _] = vertices;
    let shortest = (a - b).norm_squared().min((b - c).norm_squared()).min((c - a).norm_squared());
    let is_solid = wanted & shortest.over(0.0);
    if T::any(is_solid) {
        for vertex in &mut vertices {
            *vertex = Coords::pick(is_solid, *vertex, spot);
        }
        sink.simplex(vertices);
    }
}

#[cfg(test)]
mod tests {
    use super::cut_usual;
    use crate::geometry::{
        Piece, Point, Simplex,
        distance::is_within,
        inscribed::{Refinement, polyhedron},
    };

    #[test]
    fn the_usual_polyhedra_are_the_hulls() {
        let corners = [[0.0, 0.0, 0.0], [1.0, 0.1, 0.0], [0.3, 0.9, -0.1], [0.4, 0.2, 0.8]];
        let cell = Simplex::<3>::from_fn(|i| corners[i].into());
        let mut compared = 0;
        for i in 0..3000 {
            let spread = |root: f64| (f64::from(i) * root.sqrt()).fract();
            let centre = Point::from([2.0, 3.0, 5.0].map(|root| 5.0 * spread(root) - 2.0));
            let radius = cell.distance(&centre) + spread(7.0);
            for count in [0, 1].into_iter().filter(|_| !is_within(&cell, centre.into(), radius)) {
                let refinement = Refinement::new(&cell, radius, count);
                let mut pieces: Vec<Piece<3>> = Vec::new();
                if !cut_usual(&cell, centre.into(), radius, refinement.as_ref(), true, &mut pieces) {
                    let found: f64 = pieces.iter().map(|piece| piece.moments().volume).sum();
                    let hull: f64 = polyhedron(&cell, &centre, radius, refinement.as_ref())
                        .iter()
                        .map(Simplex::volume)
                        .sum();
                    approx::assert_abs_diff_eq!(found, hull, epsilon = 1e-11);
                    compared += 1;
                }
            }
        }
        assert!(compared > 3000, "{compared}");
    }
}
