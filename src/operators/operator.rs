//! Matrices, by their product with a vector.

use std::sync::Arc;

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

    /// The product of its transpose with `x`.
    ///
    /// # Errors
    /// If `x` does not have one entry for each row.
    fn transpose_times(&self, x: &DVector<f64>) -> Result<DVector<f64>> {
        transpose_times(self.product(), x)
    }

    /// The entries on its diagonal. For a preconditioner, each takes a product.
    ///
    /// # Errors
    /// If it is not square.
    fn diagonal(&self) -> Result<DVector<f64>> {
        diagonal(self.product())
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

/// Systems and threads can share an operator, also one whose type is chosen at run time.
impl<M: Operator + Send + ?Sized> Operator for Arc<M> {}

impl<M: Operator + Send + ?Sized> AsProduct for Arc<M> {
    fn product(&self) -> &dyn Product {
        (**self).product()
    }
}

impl<M: Operator + ?Sized> Operator for &M {}

impl<M: Operator + ?Sized> AsProduct for &M {
    fn product(&self) -> &dyn Product {
        (**self).product()
    }
}

fn times(matrix: &dyn Product, x: &DVector<f64>) -> Result<DVector<f64>> {
    length("entries in the vector", x.len(), matrix.size().1)?;
    Ok(matrix.times(x))
}

fn transpose_times(matrix: &dyn Product, x: &DVector<f64>) -> Result<DVector<f64>> {
    let (rows, columns) = matrix.size();
    length("entries in the vector", x.len(), rows)?;
    let mut product = DVector::zeros(columns);
    matrix.multiply_transposed(x.as_slice(), product.as_mut_slice());
    Ok(product)
}

fn diagonal(matrix: &dyn Product) -> Result<DVector<f64>> {
    let (rows, columns) = matrix.size();
    length("columns in a matrix whose diagonal is wanted", columns, rows)?;
    Ok(matrix.diagonal().into())
}
