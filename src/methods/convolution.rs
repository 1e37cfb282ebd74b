//! Periodic convolution on a box, by FFT.

use rayon::prelude::*;

use super::fft::{Fft, Spectrum};

pub(crate) struct Convolution {
    pub fft: Fft,
    /// The transform of the weights, for each component of the result and each of the input.
    pub spectra: Vec<Spectrum>,
}

impl Convolution {
    /// The components of the result, from those of the input.
    pub fn apply(&self, inputs: &mut dyn Iterator<Item = Vec<f64>>) -> impl Iterator<Item = Vec<f64>> {
        let inputs: Vec<Spectrum> = inputs.map(|values| self.fft.forward(values)).collect();
        self.spectra.chunks_exact(inputs.len()).map(move |weights| {
            let product =
                |i: usize| weights.iter().zip(&inputs).map(|(weight, input)| weight[i] * input[i]).sum();
            self.fft.inverse((0..inputs[0].len()).into_par_iter().map(product).collect())
        })
    }

    /// The same for the transpose, whose weights are mirrored in space and exchanged between the components.
    pub fn apply_transposed(
        &self,
        inputs: &mut dyn Iterator<Item = Vec<f64>>,
    ) -> impl Iterator<Item = Vec<f64>> {
        let inputs: Vec<Spectrum> = inputs.map(|values| self.fft.forward(values)).collect();
        (0..inputs.len()).map(move |component| {
            let weights = || self.spectra[component..].iter().step_by(inputs.len());
            let product =
                |i: usize| weights().zip(&inputs).map(|(weight, input)| weight[i].conj() * input[i]).sum();
            self.fft.inverse((0..inputs[0].len()).into_par_iter().map(product).collect())
        })
    }
}
