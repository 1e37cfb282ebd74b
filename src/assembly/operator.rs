//! Matrices, by their product with a vector.

use nalgebra::DVector;
use rayon::prelude::*;

use super::Scalar;
use crate::{
    error::{Result, length},
    space::Csr,
};

/// What [`Operator`] needs inside the crate.
pub(crate) trait Product: Sync {
    fn size(&self) -> (usize, usize);

    /// `out` = A `x`, for lengths that fit.
    fn multiply(&self, x: &[f64], out: &mut [f64]);

    #[cfg(feature = "solve")]
    fn diagonal(&self) -> Vec<f64>;

    /// The relative precision of the entries.
    #[cfg(feature = "solve")]
    fn epsilon(&self) -> f64 {
        f64::EPSILON
    }

    /// The number of entries, if they are stored.
    #[cfg(feature = "solve")]
    fn stored_entries(&self) -> Option<usize> {
        None
    }

    /// Calls `found` with the row, the column and the value of each stored entry.
    #[cfg(feature = "solve")]
    fn visit_entries(&self, _found: &mut dyn FnMut(usize, usize, f64)) {}
}

/// A matrix that can multiply a vector: a [`Csr`], or the FFT stencil. Other crates cannot add one.
#[expect(private_bounds, reason = "the bound seals the trait")]
pub trait Operator: Product {
    /// The product with `x`, in `f64` and in the caller's thread pool.
    ///
    /// # Errors
    /// If `x` does not have one entry for each column.
    fn times(&self, x: &DVector<f64>) -> Result<DVector<f64>> {
        length("entries in the vector", x.len(), self.size().1)?;
        let mut product = DVector::zeros(self.size().0);
        self.multiply(x.as_slice(), product.as_mut_slice());
        Ok(product)
    }
}

impl<T: Scalar> Operator for Csr<T> {}

impl<T: Scalar> Product for Csr<T> {
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        if self.is_csc() {
            out.fill(0.0);
            return self.iter().for_each(|(&value, (i, j))| out[i as usize] += value.into() * x[j as usize]);
        }
        out.par_iter_mut().with_min_len(256).enumerate().for_each(|(row, sum)| {
            let entries = self.indptr().outer_inds_sz(row);
            let terms = self.indices()[entries.clone()].iter().zip(&self.data()[entries]);
            *sum = terms.map(|(&column, &value)| value.into() * x[column as usize]).sum();
        });
    }

    #[cfg(feature = "solve")]
    fn diagonal(&self) -> Vec<f64> {
        (0..self.rows()).map(|i| self.get(i, i).map_or(0.0, |&value| value.into())).collect()
    }

    #[cfg(feature = "solve")]
    fn epsilon(&self) -> f64 {
        T::epsilon().into()
    }

    #[cfg(feature = "solve")]
    fn stored_entries(&self) -> Option<usize> {
        Some(self.nnz())
    }

    #[cfg(feature = "solve")]
    fn visit_entries(&self, found: &mut dyn FnMut(usize, usize, f64)) {
        self.iter().for_each(|(&value, (i, j))| found(i as usize, j as usize, value.into()));
    }
}
