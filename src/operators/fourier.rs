//! The discrete Fourier transform of real values on a box. A side of one node stands for a missing axis.

use std::sync::Arc;

use rayon::prelude::*;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{FftPlanner, num_complex::Complex64};

/// So many lines make a task, and share their scratch space.
const LINES_PER_TASK: usize = 16;

/// A transform, with its axes in the order that [`Fft::forward`] leaves them.
pub(crate) type Spectrum = Vec<Complex64>;

/// The transforms along an axis after the first.
struct ComplexAxis {
    forward: Arc<dyn rustfft::Fft<f64>>,
    inverse: Arc<dyn rustfft::Fft<f64>>,
    /// The length of the lines before this axis is turned to the front.
    previous_len: usize,
}

/// Transforms along the axis that runs fastest, and then turns the next axis to the front.
pub(crate) struct Fft {
    shape: [usize; 3],
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    others: Vec<ComplexAxis>,
}

/// The next even length that has no prime factor over 7.
fn smooth_length(least: usize) -> usize {
    let is_smooth = |&length: &usize| {
        let mut rest = length;
        for prime in [2, 3, 5, 7] {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
        }
        rest == 1 && length.is_multiple_of(2)
    };
    (least..2 * least).find(is_smooth).unwrap_or(2 * least)
}

impl Fft {
    /// For the smallest box around `shape` whose sides are quick to transform.
    pub fn at_least(shape: [usize; 3]) -> Self {
        let shape = shape.map(|side| if side == 1 { 1 } else { smooth_length(side) });
        let mut real = RealFftPlanner::new();
        let mut complex = FftPlanner::new();
        let mut previous_len = shape[0] / 2 + 1;
        let axis = |&side: &usize| ComplexAxis {
            forward: complex.plan_fft_forward(side),
            inverse: complex.plan_fft_inverse(side),
            previous_len: std::mem::replace(&mut previous_len, side),
        };
        Self {
            shape,
            forward: real.plan_fft_forward(shape[0]),
            inverse: real.plan_fft_inverse(shape[0]),
            others: shape[1..].iter().filter(|&&side| side > 1).map(axis).collect(),
        }
    }

    pub fn shape(&self) -> [usize; 3] {
        self.shape
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.shape.iter().product()]
    }

    /// The index of a position, which wraps around.
    pub fn index(&self, position: [isize; 3]) -> usize {
        let axes = self.shape.iter().zip(position).rev();
        axes.fold(0, |index, (&side, step)| index * side + step.rem_euclid(side as isize) as usize)
    }

    pub fn forward(&self, mut values: Vec<f64>) -> Spectrum {
        let half = self.shape[0] / 2 + 1;
        let mut spectrum = vec![Complex64::ZERO; values.len() / self.shape[0] * half];
        let lines = values.par_chunks_exact_mut(self.shape[0]).zip(spectrum.par_chunks_exact_mut(half));
        lines.for_each_init(
            || self.forward.make_scratch_vec(),
            |scratch, (line, out)| {
                self.forward.process_with_scratch(line, out, scratch).expect("the lengths are the plan's");
            },
        );
        drop(values);
        for axis in &self.others {
            spectrum = transposed(&spectrum, axis.previous_len);
            transform_lines(&*axis.forward, &mut spectrum);
        }
        spectrum
    }

    pub fn inverse(&self, mut spectrum: Spectrum) -> Vec<f64> {
        for axis in self.others.iter().rev() {
            transform_lines(&*axis.inverse, &mut spectrum);
            spectrum = transposed(&spectrum, spectrum.len() / axis.previous_len);
        }
        let half = self.shape[0] / 2 + 1;
        let mut values = self.zeros();
        let scale = 1.0 / values.len() as f64;
        let lines = spectrum.par_chunks_exact_mut(half).zip(values.par_chunks_exact_mut(self.shape[0]));
        lines.for_each_init(
            || self.inverse.make_scratch_vec(),
            |scratch, (line, out)| {
                // These two are real but for round-off, and the plan insists on it.
                line[0].im = 0.0;
                line[half - 1].im = 0.0;
                self.inverse.process_with_scratch(line, out, scratch).expect("the lengths are the plan's");
                out.iter_mut().for_each(|value| *value *= scale);
            },
        );
        values
    }
}

fn transform_lines(plan: &dyn rustfft::Fft<f64>, lines: &mut [Complex64]) {
    lines.par_chunks_mut(LINES_PER_TASK * plan.len()).for_each(|lines| plan.process(lines));
}

/// The transpose of a matrix whose rows have `width` entries.
fn transposed(matrix: &[Complex64], width: usize) -> Spectrum {
    /// So many columns are read together, which uses two whole cache lines.
    const TILE: usize = 8;
    let height = matrix.len() / width;
    let mut result = vec![Complex64::ZERO; matrix.len()];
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
