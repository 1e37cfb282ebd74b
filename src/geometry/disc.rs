//! The cut of a triangle by a disc, and of an interval by an interval.

use super::{Point, SLACK, Simplex, cap::Arc, coords::Coords, distance::is_inside, piece::Sink};
use crate::simd::Real;

/// What becomes of the caps between the inscribed polygon and the circle.
#[derive(Clone, Copy)]
pub(crate) enum Caps {
    Exact,
    /// So many triangles for each, on equal arcs. None drops the caps.
    Triangles(usize),
}

impl Caps {
    #[inline(always)]
    fn emit<T: Real, const D: usize>(self, arc: Arc<T, D>, sink: &mut impl Sink<T, D>) {
        match self {
            Self::Exact => sink.cap(arc),
            Self::Triangles(count) => {
                let mut previous = arc.from;
                for i in 1..=count {
                    let next =
                        Coords::pick(arc.bulge.over(0.0), arc.point(i as f64 / (count + 1) as f64), arc.to);
                    sink.simplex([arc.to, previous, next, next]);
                    previous = next;
                }
            }
        }
    }
}

/// The part of one edge that lies in the disc.
#[derive(Clone, Copy)]
struct Chord<T: Real, const D: usize> {
    entry: Coords<T, D>,
    exit: Coords<T, D>,
    present: T::Mask,
    /// Both ends lie on the circle, strictly between the vertices.
    crosses_twice: T::Mask,
    /// An arc may start at its exit.
    leaves: T::Mask,
}

impl<T: Real, const D: usize> Chord<T, D> {
    /// Solves |a + t (b − a) − centre| = δ, and clamps the two roots to [0, 1].
    #[inline(always)]
    fn new(a: &Point<D>, b: &Point<D>, centre: Coords<T, D>, radius: f64, wanted: T::Mask) -> Self {
        let inverse = 1.0 / (b - a).norm_squared();
        let (a, b) = (centre.constant(a), centre.constant(b));
        let (edge, offset) = (b - a, centre - a);
        let (foot, height) = (offset.dot(edge) * inverse, offset.cross(edge) * inverse);
        let half_squared = -(height * height) + radius * radius * inverse;
        let half = half_squared.max(foot.zero()).sqrt();
        let (first, last) = (foot - half, foot + half);
        let (enters, exits) = (first.over(0.0), last.under(1.0));
        // An edge that only touches the circle counts as outside.
        let present = wanted & half_squared.over(SLACK) & first.under(1.0) & last.over(0.0);
        Self {
            entry: Coords::pick(enters, a.along(edge, first), a),
            exit: Coords::pick(exits, a.along(edge, last), b),
            present,
            crosses_twice: enters & exits,
            leaves: present & exits,
        }
    }

    #[inline(always)]
    fn pick(mask: T::Mask, yes: Self, no: Self) -> Self {
        Self {
            entry: Coords::pick(mask, yes.entry, no.entry),
            exit: Coords::pick(mask, yes.exit, no.exit),
            present: mask & yes.present | !mask & no.present,
            crosses_twice: mask & yes.crosses_twice | !mask & no.crosses_twice,
            leaves: mask & yes.leaves | !mask & no.leaves,
        }
    }
}

/// Emits `cell` ∩ disc as a fan of triangles and up to three caps, in the `wanted` lanes.
///
/// The chords' ends form a hexagon in every position: a missing chord shrinks to the next entry.
#[inline(always)]
pub(crate) fn cut_triangle<T: Real, const D: usize>(
    cell: &Simplex<D>,
    centre: Coords<T, D>,
    radius: f64,
    wanted: T::Mask,
    caps: Caps,
    sink: &mut impl Sink<T, D>,
) {
    let cell = cell.positive();
    let v = cell.vertices();
    let chords = [
        Chord::new(&v[0], &v[1], centre, radius, wanted),
        Chord::new(&v[1], &v[2], centre, radius, wanted),
        Chord::new(&v[2], &v[0], centre, radius, wanted),
    ];
    let crossed = chords[0].present | chords[1].present | chords[2].present;
    let diameter = cell.diameter();
    if 2.0 * radius < diameter {
        enclosed_disc(centre, radius, wanted & !crossed & is_inside(&cell, centre), caps, sink);
    }
    if !T::any(crossed) {
        return;
    }

    let chords = turned(chords);
    let mut hexagon = [centre; 6];
    for (i, chord) in chords.iter().enumerate() {
        let (second, third) = (&chords[(i + 1) % 3], &chords[(i + 2) % 3]);
        let later =
            Coords::pick(third.present, third.entry, Coords::pick(chord.present, chord.entry, centre));
        let next = Coords::pick(second.present, second.entry, later);
        hexagon[2 * i] = Coords::pick(chord.present, chord.entry, next);
        hexagon[2 * i + 1] = Coords::pick(chord.present, chord.exit, next);
        if !matches!(caps, Caps::Triangles(0)) && T::any(chord.leaves) {
            // Round-off can reverse a tiny gap at a vertex, which would make it a whole disc.
            let open = (next - chord.exit).norm_squared().over(1e-13 * diameter * diameter);
            let alone = chord.crosses_twice & !(second.present | third.present);
            let capped = chord.leaves & (open | alone);
            if T::any(capped) {
                caps.emit(Arc::on_circle(centre, radius, [hexagon[2 * i + 1], next], capped), sink);
            }
        }
    }
    for i in 1..5 {
        sink.simplex([hexagon[0], hexagon[i], hexagon[i + 1], hexagon[0]]);
    }
}

/// Starts each lane with a chord that leaves the disc. Most cuts have one arc, and then all lanes
/// have their cap and their one or two triangles in the same places. The other pieces are empty.
#[inline(always)]
fn turned<T: Real, const D: usize>([mut a, mut b, mut c]: [Chord<T, D>; 3]) -> [Chord<T, D>; 3] {
    // A chord can also leave through a vertex on the circle.
    (a.leaves, b.leaves, c.leaves) = (
        a.leaves | a.present & !b.present,
        b.leaves | b.present & !c.present,
        c.leaves | c.present & !a.present,
    );
    let (first, second) = (a.leaves, b.leaves);
    [
        Chord::pick(first, a, Chord::pick(second, b, c)),
        Chord::pick(first, b, Chord::pick(second, c, a)),
        Chord::pick(first, c, Chord::pick(second, a, b)),
    ]
}

/// A disc that meets no edge counts as two half-disc caps.
#[inline(always)]
fn enclosed_disc<T: Real, const D: usize>(
    centre: Coords<T, D>,
    radius: f64,
    enclosed: T::Mask,
    caps: Caps,
    sink: &mut impl Sink<T, D>,
) {
    if T::any(enclosed) {
        let bulge = centre[0].constant(1.0).only(enclosed);
        for side in [radius, -radius] {
            let (mut from, mut to) = (centre, centre);
            (from[0], to[0]) = (centre[0] + side, centre[0] - side);
            caps.emit(Arc { from, to, bulge }, sink);
        }
    }
}

/// Emits the part of the interval `cell` within `radius` of `centre`, in the `wanted` lanes.
#[inline(always)]
pub(crate) fn cut_interval<T: Real, const D: usize>(
    cell: &Simplex<D>,
    centre: Coords<T, D>,
    radius: f64,
    wanted: T::Mask,
    sink: &mut impl Sink<T, D>,
) {
    let cell = cell.positive();
    let (low, high) = (cell.vertices()[0][0], cell.vertices()[1][0]);
    let from = Coords([(centre[0] - radius).clamped(low, high); D]);
    let to = Coords([(centre[0] + radius).clamped(low, high); D]);
    sink.simplex([from, Coords::pick(wanted, to, from), from, from]);
}
