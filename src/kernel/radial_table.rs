//! A function of r as a table of polynomials.

use std::{array::from_fn, fmt};

use super::horizon::any_horizon;
use crate::error::Result;

/// The table goes from 2⁻¹⁰⁰ to 2¹⁰⁰ horizons, past all radii that assembly asks for.
const OCTAVES: i32 = 100;
const LOWEST: f64 = f64::from_bits(((f64::MAX_EXP - 1 - OCTAVES) as u64) << MANTISSA);
const HIGHEST: f64 = (1.0 / LOWEST).next_down();
const MANTISSA: u32 = f64::MANTISSA_DIGITS - 1;
/// An octave has 128 pieces, which gives a power of r to 1e-13. These bits are the place within one.
const PLACE_BITS: u32 = MANTISSA - 7;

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

/// A function of r that is slow to call, tabulated once. It follows kinks and jumps, and keeps about 11 digits.
///
/// ```
/// use nonlocal_fem::{kernel::RadialTable, prelude::*};
///
/// let table = RadialTable::new(0.1, |radii| radii.iter_mut().for_each(|r| *r = libm::j0(20.0 * *r)))?;
/// assert!((table.at(0.05) - libm::j0(1.0)).abs() < 1e-11);
/// let assembler: Assembler<2> = Assembler::new(Radial::new(0.1, move |r| table.at(r))?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct RadialTable {
    inverse_unit: f64,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy)]
struct Piece {
    /// The divided differences on [`NODES`].
    differences: [f64; NODES.len()],
    /// The index of the first of its parts, or zero if it has none.
    first_part: usize,
}

/// The radii of a piece.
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

impl RadialTable {
    /// `evaluate` replaces each radius in a list by the value there. It is called a few times, with radii far below
    /// and far beyond the `horizon`. A value that is not finite matters only if it is used.
    ///
    /// # Errors
    /// If the horizon is not positive.
    pub fn new(horizon: f64, mut evaluate: impl FnMut(&mut [f64])) -> Result<Self> {
        Ok(Self::fitted(any_horizon(horizon)?, &mut evaluate))
    }

    fn fitted(horizon: f64, evaluate: &mut dyn FnMut(&mut [f64])) -> Self {
        let unit = if horizon.is_finite() { horizon } else { 1.0 };
        let end = |index: u64| unit * f64::from_bits(LOWEST.to_bits() + (index << PLACE_BITS));
        let indices = 0..=(HIGHEST.to_bits() - LOWEST.to_bits()) >> PLACE_BITS;
        let mut spans: Vec<Span> =
            indices.map(|i| Span { start: end(i), width: end(i + 1) - end(i) }).collect();

        let mut table = Self { inverse_unit: unit.recip(), pieces: Vec::new() };
        let mut misfits = table.extend(&spans, evaluate);
        for _ in 0..DEPTH {
            misfits.retain(|misfit| misfit.span.start < horizon);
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
        let radii = |&span: &Span| NODES.into_iter().chain(CHECKS).map(move |t| span.start + t * span.width);
        let mut values: Vec<f64> = spans.iter().flat_map(radii).collect();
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

    /// The value at `r`.
    #[inline(always)]
    pub fn at(&self, r: f64) -> f64 {
        let bits =
            (r * self.inverse_unit).to_bits().clamp(LOWEST.to_bits(), HIGHEST.to_bits()) - LOWEST.to_bits();
        let mut place = (bits % (1 << PLACE_BITS)) as i64 as f64 / (1_u64 << PLACE_BITS) as f64;
        let mut piece = &self.pieces[(bits >> PLACE_BITS) as usize];
        while piece.first_part != 0 {
            let part = (place * PARTS as f64) as usize;
            place = place * PARTS as f64 - part as f64;
            piece = &self.pieces[piece.first_part + part];
        }
        piece.at(place)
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
        let last = NODES.len() - 1;
        (0..last).rev().fold(self.differences[last], |sum, i| self.differences[i] + (place - NODES[i]) * sum)
    }
}

impl fmt::Debug for RadialTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RadialTable").field("pieces", &self.pieces.len()).finish_non_exhaustive()
    }
}
