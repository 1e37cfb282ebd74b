//! Periodic convolution on a box, by FFT.

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::fourier::{Fft, Spectrum};

pub(crate) struct Convolution {
    pub fft: Fft,
    /// The transform of the weights, for each component of the result and each of the input.
    pub spectra: Vec<Spectrum>,
}

impl Convolution {
    /// The components of the result, from those of the input.
    pub fn apply(&self, inputs: &mut dyn Iterator<Item = Vec<f64>>) -> impl Iterator<Item = Vec<f64>> {
        self.combine(inputs, |result, input, n| result * n + input, |weight| weight)
    }

    /// The same for the transpose, whose weights are mirrored in space and exchanged between the components.
    pub fn apply_transposed(
        &self,
        inputs: &mut dyn Iterator<Item = Vec<f64>>,
    ) -> impl Iterator<Item = Vec<f64>> {
        self.combine(inputs, |result, input, n| input * n + result, |weight| weight.conj())
    }

    /// `spectrum` gives the index of the weights between two of n components, and `factor` is applied to each weight.
    fn combine(
        &self,
        inputs: &mut dyn Iterator<Item = Vec<f64>>,
        spectrum: fn(usize, usize, usize) -> usize,
        factor: impl Fn(Complex64) -> Complex64 + Sync,
    ) -> impl Iterator<Item = Vec<f64>> {
        let inputs: Vec<Spectrum> = inputs.map(|values| self.fft.forward(values)).collect();
        let n = inputs.len();
        (0..n).map(move |result| {
            let weights: Vec<_> = (0..n).map(|input| &self.spectra[spectrum(result, input, n)][..]).collect();
            let product = |i: usize| {
                weights.iter().zip(&inputs).map(|(weight, input)| factor(weight[i]) * input[i]).sum()
            };
            self.fft.inverse((0..inputs[0].len()).into_par_iter().map(product).collect())
        })
    }
}
