//! A function of a positive number as a table of quintics, which follows its kinks and jumps.

use std::array::from_fn;

use crate::simd::{LANES, Lanes, MANTISSA_BITS, Real, Simd, Wide};

/// The table goes from 2⁻²⁰⁰ to 2²⁰⁰. As (r/δ)², that is past all radii that assembly asks for.
const OCTAVES: i32 = 200;
const LOWEST: f64 = f64::from_bits(((f64::MAX_EXP - 1 - OCTAVES) as u64) << MANTISSA_BITS);
const HIGHEST: f64 = (1.0 / LOWEST).next_down();
/// An octave has so many pieces, which gives a power to 1e-12. The lower bits are the place within one.
const PIECES: u64 = 64;
const PLACE_BITS: u32 = MANTISSA_BITS - PIECES.ilog2();
const PLACE: u64 = (1 << PLACE_BITS) - 1;
const FIRST: u64 = LOWEST.to_bits() >> PLACE_BITS;

/// The places in a piece through which its quintic goes: Chebyshev's points, less a margin for a jump at an end.
const NODES: [f64; 6] = [1e-9, 0.0955, 0.3455, 0.6545, 0.9045, 1.0 - 1e-9];
/// Where it is then compared with the function, and the relative error that it may have there.
const CHECKS: [f64; 2] = [0.21, 0.5];
const TOLERANCE: f64 = 1e-11;
/// A piece that fails is split in so many parts, at most so many times over.
const PARTS: usize = 16;
const DEPTH: usize = 8;
/// Each time, at most so many are split. That ends the work on a function with noise.
const MOST_SPLIT: usize = 4096;

pub(super) struct Quintics {
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy)]
struct Piece {
    /// The divided differences on [`NODES`].
    differences: [f64; NODES.len()],
    /// The index of the first of its parts, or zero if it has none.
    first_part: usize,
}

/// The arguments of a piece.
#[derive(Clone, Copy)]
struct Span {
    start: f64,
    width: f64,
}

/// A piece that is not good enough.
struct Misfit {
    index: usize,
    span: Span,
    error: f64,
}

impl Quintics {
    /// `evaluate` replaces each argument in a list by its value. Pieces from `end` on are never split.
    pub fn new(end: f64, evaluate: &mut dyn FnMut(&mut [f64])) -> Self {
        let start = |index: u64| f64::from_bits(index << PLACE_BITS);
        let span = |index: u64| Span { start: start(index), width: start(index + 1) - start(index) };
        let mut spans: Vec<Span> = (FIRST..=HIGHEST.to_bits() >> PLACE_BITS).map(span).collect();

        let mut table = Self { pieces: Vec::new() };
        let mut misfits = table.extend(&spans, evaluate);
        for _ in 0..DEPTH {
            misfits.retain(|misfit| misfit.span.start < end);
            misfits.sort_by(|a, b| b.error.total_cmp(&a.error));
            misfits.truncate(MOST_SPLIT);
            spans.clear();
            for Misfit { index, span, .. } in misfits {
                table.pieces[index].first_part = table.pieces.len() + spans.len();
                let width = span.width / PARTS as f64;
                spans.extend((0..PARTS).map(|part| Span { start: span.start + part as f64 * width, width }));
            }
            if spans.is_empty() {
                break;
            }
            misfits = table.extend(&spans, evaluate);
        }
        table
    }

    /// Adds a piece for each of the `spans`.
    fn extend(&mut self, spans: &[Span], evaluate: &mut dyn FnMut(&mut [f64])) -> Vec<Misfit> {
        let arguments =
            |&span: &Span| NODES.into_iter().chain(CHECKS).map(move |t| span.start + t * span.width);
        let mut values: Vec<f64> = spans.iter().flat_map(arguments).collect();
        evaluate(&mut values);

        let mut misfits = Vec::new();
        for (&span, values) in spans.iter().zip(values.chunks_exact(NODES.len() + CHECKS.len())) {
            let piece = Piece::through(from_fn(|i| values[i]));
            let size = values.iter().fold(f64::MIN_POSITIVE / TOLERANCE, |size, value| size.max(value.abs()));
            let errors =
                CHECKS.iter().zip(&values[NODES.len()..]).map(|(&t, value)| (piece.at(t) - value).abs());
            let error = errors.sum::<f64>() / size;
            if error > TOLERANCE {
                misfits.push(Misfit { index: self.pieces.len(), span, error });
            }
            self.pieces.push(piece);
        }
        misfits
    }

    #[inline]
    pub fn at(&self, argument: f64) -> f64 {
        let bits = argument.to_bits().clamp(LOWEST.to_bits(), HIGHEST.to_bits());
        let mut place = (bits & PLACE) as f64 / (PLACE + 1) as f64;
        let mut piece = &self.pieces[((bits >> PLACE_BITS) - FIRST) as usize];
        while piece.first_part != 0 {
            let part = (place * PARTS as f64) as usize;
            place = place * PARTS as f64 - part as f64;
            piece = &self.pieces[piece.first_part + part];
        }
        piece.at(place)
    }

    #[inline(always)]
    pub fn at_lanes<S: Simd>(&self, arguments: Wide<S>) -> Lanes {
        let arguments = arguments.clamped(LOWEST, HIGHEST);
        let last = &self.pieces[self.pieces.len() - 1];
        let mut rows = [&last.differences; LANES];
        let mut parts = 0;
        for (row, index) in rows.iter_mut().zip(arguments.leading_bits(PLACE_BITS, FIRST)) {
            let piece = self.pieces.get(index as usize).unwrap_or(last);
            *row = &piece.differences;
            parts |= piece.first_part;
        }
        if parts != 0 {
            return Lanes(Lanes::store(arguments).0.map(|argument| self.at(argument)));
        }
        let places = (arguments.with_bits(PLACE, 1_f64.to_bits()) - 1.0) * PIECES as f64;
        Lanes::store(quintic(Wide::columns(arguments.simd(), rows), places))
    }
}

impl Piece {
    fn through(mut differences: [f64; NODES.len()]) -> Self {
        for order in 1..NODES.len() {
            for i in (order..NODES.len()).rev() {
                differences[i] = (differences[i] - differences[i - 1]) / (NODES[i] - NODES[i - order]);
            }
        }
        Self { differences, first_part: 0 }
    }

    #[inline(always)]
    fn at(&self, place: f64) -> f64 {
        quintic(self.differences, place)
    }
}

#[inline(always)]
fn quintic<T: Real>(differences: [T; NODES.len()], place: T) -> T {
    let mut sum = differences[NODES.len() - 1];
    for i in (0..NODES.len() - 1).rev() {
        sum = sum.times_plus(place - NODES[i], differences[i]);
    }
    sum
}
