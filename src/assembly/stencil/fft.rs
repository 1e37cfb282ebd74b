//! The discrete Fourier transform of real values on a box.

use std::sync::Arc;

use rayon::prelude::*;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{FftPlanner, num_complex::Complex64};

/// A transform, with its axes in the order that [`Fft::forward`] leaves them.
pub(super) type Spectrum = Vec<Complex64>;

/// Transforms along the axis that runs fastest, and then turns the next axis into that place.
pub(super) struct Fft<const D: usize> {
    shape: [usize; D],
    first: (Arc<dyn RealToComplex<f64>>, Arc<dyn ComplexToReal<f64>>),
    /// Forward and inverse, for the axes after the first.
    others: Vec<[Arc<dyn rustfft::Fft<f64>>; 2]>,
}

impl<const D: usize> Fft<D> {
    /// For the smallest box around `shape` whose sides are even, and have no prime factor over 7.
    pub fn at_least(shape: [usize; D]) -> Self {
        let is_smooth = |&side: &usize| {
            let without = |rest: usize, prime: usize| {
                std::iter::successors(Some(rest), |rest| rest.is_multiple_of(prime).then(|| rest / prime))
                    .last()
            };
            side.is_multiple_of(2) && [2, 3, 5, 7].into_iter().try_fold(side, without) == Some(1)
        };
        let shape = shape.map(|side| (side..2 * side).find(is_smooth).unwrap_or(2 * side));
        let (mut real, mut complex) = (RealFftPlanner::new(), FftPlanner::new());
        let others =
            shape[1..].iter().map(|&side| [complex.plan_fft_forward(side), complex.plan_fft_inverse(side)]);
        Self {
            shape,
            first: (real.plan_fft_forward(shape[0]), real.plan_fft_inverse(shape[0])),
            others: others.collect(),
        }
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.shape.iter().product()]
    }

    /// The place of a position, which wraps around.
    pub fn index(&self, position: [isize; D]) -> usize {
        let axes = self.shape.iter().zip(position).rev();
        axes.fold(0, |index, (&side, step)| index * side + step.rem_euclid(side as isize) as usize)
    }

    pub fn forward(&self, mut values: Vec<f64>) -> Spectrum {
        let (plan, mut side) = (&self.first.0, self.shape[0] / 2 + 1);
        let mut spectrum = vec![Complex64::ZERO; values.len() / self.shape[0] * side];
        let lines = values.par_chunks_exact_mut(self.shape[0]).zip(spectrum.par_chunks_exact_mut(side));
        lines.for_each_init(
            || plan.make_scratch_vec(),
            |scratch, (line, out)| {
                plan.process_with_scratch(line, out, scratch).expect("the lengths are the plan's");
            },
        );
        drop(values);
        for [plan, _] in &self.others {
            spectrum = transposed(&spectrum, side);
            side = plan.len();
            spectrum.par_chunks_mut(16 * side).for_each(|lines| plan.process(lines));
        }
        spectrum
    }

    pub fn inverse(&self, mut spectrum: Spectrum) -> Vec<f64> {
        let (plan, half) = (&self.first.1, self.shape[0] / 2 + 1);
        for (axis, [_, plan]) in self.others.iter().enumerate().rev() {
            spectrum.par_chunks_mut(16 * plan.len()).for_each(|lines| plan.process(lines));
            spectrum =
                transposed(&spectrum, spectrum.len() / if axis == 0 { half } else { self.shape[axis] });
        }
        let mut values = self.zeros();
        let scale = 1.0 / values.len() as f64;
        let lines = spectrum.par_chunks_exact_mut(half).zip(values.par_chunks_exact_mut(self.shape[0]));
        lines.for_each_init(
            || plan.make_scratch_vec(),
            |scratch, (line, out)| {
                // These two are real but for round-off, and the plan insists on it.
                (line[0].im, line[half - 1].im) = (0.0, 0.0);
                plan.process_with_scratch(line, out, scratch).expect("the lengths are the plan's");
                out.iter_mut().for_each(|value| *value *= scale);
            },
        );
        values
    }
}

/// The transpose of a matrix whose rows have `width` entries.
fn transposed(matrix: &[Complex64], width: usize) -> Spectrum {
    const TILE: usize = 8;
    let (height, mut result) = (matrix.len() / width, vec![Complex64::ZERO; matrix.len()]);
    result.par_chunks_mut(TILE * height).enumerate().for_each(|(tile, lines)| {
        let count = lines.len() / height;
        for (row, entries) in matrix.chunks_exact(width).enumerate() {
            for (line, entry) in entries[tile * TILE..][..count].iter().enumerate() {
                lines[line * height + row] = *entry;
            }
        }
    });
    result
}
