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

#[pyclass(name = "Operator", frozen, module = "nonlocal_fem._core")]
pub struct PyOperator {
    pub operator: Arc<dyn Operator + Send>,
    pub threads: usize,
}

impl PyOperator {
    /// The vector that `work` makes with the operator, on other threads.
    fn vector<'py>(
        &self,
        py: Python<'py>,
        work: impl FnOnce(&dyn Operator) -> Result<DVector<f64>, Error> + Send + 'static,
    ) -> Outcome<Array<'py>> {
        let operator = self.operator.clone();
        let vector: Vec<f64> = run(py, self.threads, move |_| Ok(work(&*operator)?.data.into()))?;
        Ok(vector.into_pyarray(py))
    }
}

#[pymethods]
impl PyOperator {
    fn times<'py>(&self, py: Python<'py>, x: Array<'_>) -> Outcome<Array<'py>> {
        let x = owned(&x)?.into();
        self.vector(py, move |operator| operator.times(&x))
    }

    fn transpose_times<'py>(&self, py: Python<'py>, x: Array<'_>) -> Outcome<Array<'py>> {
        let x = owned(&x)?.into();
        self.vector(py, move |operator| operator.transpose_times(&x))
    }

    fn diagonal<'py>(&self, py: Python<'py>) -> Outcome<Array<'py>> {
        self.vector(py, |operator| operator.diagonal())
    }
}
