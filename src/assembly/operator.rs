//! Matrices, by their product with a vector.

use nalgebra::DVector;

use crate::{
    error::{Result, length},
    space::Csr,
    sparse::{Product, Scalar},
};

/// A matrix that can multiply a vector: a [`Csr`], an FFT operator or a preconditioner. Other crates cannot add one.
#[expect(private_bounds, reason = "the bound seals the trait")]
pub trait Operator: AsProduct {
    /// The product with `x`, in `f64` and in the caller's thread pool.
    ///
    /// # Errors
    /// If `x` does not have one entry for each column.
    fn times(&self, x: &DVector<f64>) -> Result<DVector<f64>> {
        times(self.product(), x)
    }
}

/// The way from an [`Operator`] to the code that this crate has compiled for it.
pub(crate) trait AsProduct: Sync {
    fn product(&self) -> &dyn Product;
}

impl<T: Scalar> Operator for Csr<T> {}

impl<T: Scalar> AsProduct for Csr<T> {
    fn product(&self) -> &dyn Product {
        T::product(self)
    }
}

fn times(matrix: &dyn Product, x: &DVector<f64>) -> Result<DVector<f64>> {
    length("entries in the vector", x.len(), matrix.size().1)?;
    Ok(matrix.times(x))
}
