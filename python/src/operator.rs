//! Matrices that have only a product.

use std::sync::Arc;

use nonlocal_fem::prelude::*;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::{
    error::Outcome,
    mesh::{Array, owned},
    work::run,
};

type Product = dyn Fn(&DVector<f64>) -> Result<DVector<f64>, Error> + Send + Sync;

#[pyclass(name = "Operator", frozen, module = "nonlocal_fem._core")]
pub struct PyOperator {
    pub product: Arc<Product>,
    pub threads: usize,
}

#[pymethods]
impl PyOperator {
    fn times<'py>(&self, py: Python<'py>, x: Array<'_>) -> Outcome<Array<'py>> {
        let product = self.product.clone();
        let x = owned(&x)?.into();
        let image: Vec<f64> = run(py, self.threads, move |_| Ok(product(&x)?.data.into()))?;
        Ok(image.into_pyarray(py))
    }
}
