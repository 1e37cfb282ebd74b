//! The cut of a triangle by a disc, and of an interval by an interval.

use super::{cap::Arc, coords::Coords, distance::is_inside, piece::Sink, points::SLACK, simplex::Simplex};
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
            Self::Triangles(1) => sink.simplex([
                arc.to,
                arc.from,
                Coords::pick(arc.bulge.over(0.0), arc.apex(), arc.to),
                arc.to,
            ]),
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
    /// The edge and the larger root, which give the exit. Most chords never need it.
    ends: [Coords<T, D>; 2],
    last: T,
    present: T::Mask,
    /// The entry lies strictly between the vertices, and so on the circle.
    enters: T::Mask,
    /// The exit lies strictly between the vertices, and so on the circle.
    exits: T::Mask,
}

impl<T: Real, const D: usize> Chord<T, D> {
    /// Solves |a + t (b − a) − centre| = δ, and clamps the two roots to [0, 1]. `inverse` is 1/|b − a|².
    #[inline(always)]
    fn new(
        [a, b]: [Coords<T, D>; 2],
        inverse: T,
        centre: Coords<T, D>,
        radius: f64,
        wanted: T::Mask,
    ) -> Self {
        let edge = b - a;
        let offset = centre - a;
        let foot = offset.dot(edge) * inverse;
        let height = offset.cross(edge) * inverse;
        let half_squared = inverse * (radius * radius) - height * height;
        let half = half_squared.abs().sqrt();
        let first = foot - half;
        let last = foot + half;
        let enters = first.over(0.0);
        let exits = last.under(1.0);
        Self {
            entry: a.along(edge, first.only(enters)),
            ends: [a, b],
            last,
            // An edge that only touches the circle counts as outside.
            present: wanted & half_squared.over(SLACK) & first.under(1.0) & last.over(0.0),
            enters,
            exits,
        }
    }

    /// Whether an arc may start at the exit. That can be a vertex on the circle.
    #[inline(always)]
    fn leaves(&self, next: &Self) -> T::Mask {
        self.present & (self.exits | !next.present)
    }

    /// Emits the cap that follows this chord, and returns the chord's ends and the next entry.
    /// A missing chord shrinks to that entry.
    #[inline(always)]
    fn close(
        &self,
        [second, third]: [&Self; 2],
        (centre, radius, least_gap): (Coords<T, D>, f64, f64),
        caps: Caps,
        sink: &mut impl Sink<T, D>,
    ) -> [Coords<T, D>; 3] {
        let later = Coords::pick(third.present, third.entry, Coords::pick(self.present, self.entry, centre));
        let next = Coords::pick(second.present, second.entry, later);
        let exit = Coords::pick(
            self.exits,
            self.ends[0].along(self.ends[1] - self.ends[0], self.last),
            self.ends[1],
        );
        let entry = Coords::pick(self.present, self.entry, next);
        let exit = Coords::pick(self.present, exit, next);
        if !matches!(caps, Caps::Triangles(0)) {
            // Round-off can reverse a tiny gap at a vertex, which would make it a whole disc.
            let alone = self.enters & self.exits & !(second.present | third.present);
            let capped = self.leaves(second) & (alone | (next - exit).norm_squared().over(least_gap));
            if T::any(capped) {
                caps.emit(Arc::on_circle(centre, radius, [exit, next], capped), sink);
            }
        }
        [entry, exit, next]
    }
}

/// Emits `cell` ∩ disc as a fan of triangles and up to three caps, in the `wanted` lanes.
///
/// The chords' ends form a hexagon in every position. Each lane starts at the edge through which the
/// disc is left. Most cuts have no other arc, so they end after one cap and two triangles.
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
    let [p, q, r, _] = cell.coords(centre);
    let squares = [(v[1] - v[0]).norm_squared(), (v[2] - v[1]).norm_squared(), (v[0] - v[2]).norm_squared()];
    let longest = Real::max(squares[0], Real::max(squares[1], squares[2]));

    let [first, second] = leaving_edge(
        [(p - centre).norm_squared(), (q - centre).norm_squared(), (r - centre).norm_squared()],
        radius,
    );
    let [p, q, r] = [
        Coords::pick(first, p, Coords::pick(second, q, r)),
        Coords::pick(first, q, Coords::pick(second, r, p)),
        Coords::pick(first, r, Coords::pick(second, p, q)),
    ];
    let [i, j, k] =
        [p[0].constant(1.0 / squares[0]), p[0].constant(1.0 / squares[1]), p[0].constant(1.0 / squares[2])];
    let a = Chord::new([p, q], T::pick(first, i, T::pick(second, j, k)), centre, radius, wanted);
    let b = Chord::new([q, r], T::pick(first, j, T::pick(second, k, i)), centre, radius, wanted);
    let c = Chord::new([r, p], T::pick(first, k, T::pick(second, i, j)), centre, radius, wanted);

    let disc = (centre, radius, 1e-13 * longest);
    let [start, exit, next] = a.close([&b, &c], disc, caps, sink);
    sink.simplex([start, exit, next, start]);
    if T::any(b.leaves(&c) | c.leaves(&a)) {
        let mut last = next;
        for (chord, others) in [(&b, [&c, &a]), (&c, [&a, &b])] {
            let [_, exit, next] = chord.close(others, disc, caps, sink);
            for triangle in [[start, last, exit, start], [start, exit, next, start]] {
                if T::any(Coords::determinant(&triangle).abs().over(0.0)) {
                    sink.simplex(triangle);
                }
            }
            last = next;
        }
    } else {
        sink.simplex([start, next, Coords::pick(b.present, r, next), start]);
    }
    if 4.0 * radius * radius < longest {
        let crossed = a.present | b.present | c.present;
        enclosed_disc(centre, radius, wanted & !crossed & is_inside(&cell, centre), caps, sink);
    }
}

/// Whether the disc is left through the first edge, and whether through the second, from the squared
/// distances of the vertices. With no vertex inside, the guess is the edge opposite to the farthest.
#[inline(always)]
fn leaving_edge<T: Real>([p, q, r]: [T; 3], radius: f64) -> [T::Mask; 2] {
    let farthest = p.max(q).max(r);
    let bound = T::pick(p.min(q).min(r).under(radius * radius), p.constant(radius * radius), farthest);
    let none_inside = !bound.below(farthest);
    let [p, q, r] = [p.below(bound), q.below(bound), r.below(bound)];
    [none_inside & !r | !none_inside & p & !q, none_inside & !p | !none_inside & q & !r]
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
            let mut from = centre;
            let mut to = centre;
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
    let low = cell.vertices()[0][0];
    let high = cell.vertices()[1][0];
    let from = Coords([(centre[0] - radius).clamped(low, high); D]);
    let to = Coords([(centre[0] + radius).clamped(low, high); D]);
    sink.simplex([from, Coords::pick(wanted, to, from), from, from]);
}
