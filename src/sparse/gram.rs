//! The product with Gᵀ S G, by way of its factors.

use nalgebra::DVector;

use super::product::Product;
use crate::space::Csr;

/// For a sparse G, and a diagonal S of signs.
#[derive(Clone)]
pub(crate) struct Gram {
    factor: Csr,
    /// Gᵀ has rows of its own, so that both products run on all threads with the same bits.
    transpose: Csr,
    signs: DVector<f64>,
}

impl Gram {
    pub(super) fn new(transpose: Csr, signs: Vec<f64>) -> Self {
        Self { factor: transpose.transpose_view().to_csr(), transpose, signs: signs.into() }
    }
}

impl Product for Gram {
    fn size(&self) -> (usize, usize) {
        (self.factor.cols(), self.factor.cols())
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        let mut between = DVector::zeros(self.signs.len());
        self.factor.multiply(x, between.as_mut_slice());
        self.transpose.multiply(between.component_mul(&self.signs).as_slice(), out);
    }

    fn multiply_transposed(&self, x: &[f64], out: &mut [f64]) {
        self.multiply(x, out);
    }

    fn diagonal(&self) -> Vec<f64> {
        let term = |(row, value): (usize, &f64)| self.signs[row] * value * value;
        self.transpose.outer_iterator().map(|column| column.iter().map(term).sum()).collect()
    }
}
