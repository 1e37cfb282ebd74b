//! The matrix or the coupling block, whoever owns its arrays.

use std::sync::{Arc, Mutex, PoisonError};

use nonlocal_fem::{assembly::AnyOperator, prelude::*};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::{
    described::described,
    error::{Outcome, refusal},
    mesh::owned,
};

described! {
    /// Which half of a system's rows is meant: the matrix, or the coupling block.
    #[derive(Clone, Copy)]
    pub enum Columns {
        Unknowns,
        Constrained,
    }
}

/// An operator that work on other threads can keep.
pub type Shared = Arc<dyn Operator + Send>;

/// Only a thread that has the interpreter's lock takes this one, and it runs no Python code meanwhile.
pub struct Half(Mutex<State>);

enum State {
    /// It has only a product.
    Applied(Shared),
    Stored(Arc<Csr>),
    /// NumPy owns the arrays, and may change them at any time. So each piece of work takes a copy.
    Given(Arc<CsrArrays>),
}

/// A CSR matrix in NumPy's arrays. Columns are under 2³¹.
#[derive(FromPyObject, IntoPyObject, IntoPyObjectRef)]
#[pyo3(from_item_all)]
pub struct CsrArrays {
    shape: (usize, usize),
    values: Py<PyArray1<f64>>,
    columns: Py<PyArray1<u32>>,
    starts: Py<PyArray1<usize>>,
}

impl CsrArrays {
    pub fn new(py: Python<'_>, matrix: Csr) -> Self {
        let shape = matrix.shape();
        let (starts, columns, values) = matrix.into_raw_storage();
        Self {
            shape,
            values: values.into_pyarray(py).unbind(),
            columns: columns.into_pyarray(py).unbind(),
            starts: starts.into_pyarray(py).unbind(),
        }
    }

    pub fn copied(&self, py: Python<'_>) -> Outcome<Csr> {
        let Self { shape, values, columns, starts } = self;
        let matrix =
            Csr::try_new(*shape, owned(starts.bind(py))?, owned(columns.bind(py))?, owned(values.bind(py))?);
        matrix.map_err(|(.., error)| {
            refusal(format!(
                "the matrix's pattern was changed ({error}): solve it with SciPy, or assemble again"
            ))
        })
    }
}

impl Half {
    pub fn stored(matrix: Csr) -> Self {
        Self(Mutex::new(State::Stored(Arc::new(matrix))))
    }

    pub fn applied(operator: impl Operator + Send + 'static) -> Self {
        Self(Mutex::new(State::Applied(Arc::new(operator))))
    }

    pub fn either<const D: usize>(operator: AnyOperator<D>) -> Self {
        match operator {
            AnyOperator::Stored(matrix) => Self::stored(matrix),
            other => Self::applied(other),
        }
    }

    /// The operator as it is now.
    pub fn snapshot(&self, py: Python<'_>) -> Outcome<Shared> {
        let arrays = match &*self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            State::Applied(operator) => return Ok(operator.clone()),
            State::Stored(matrix) => return Ok(matrix.clone()),
            State::Given(arrays) => arrays.clone(),
        };
        Ok(Arc::new(arrays.copied(py)?))
    }

    /// Gives the arrays to NumPy, if there are any. They are copied only if other work is reading them.
    pub fn give(&self, py: Python<'_>) -> Option<Arc<CsrArrays>> {
        // NumPy's first array imports NumPy, which runs Python code. That must happen before the lock is taken.
        drop(PyArray1::<f64>::zeros(py, 0, false));
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let arrays = match &mut *state {
            State::Applied(_) => return None,
            State::Given(arrays) => arrays.clone(),
            State::Stored(matrix) => {
                let matrix = std::mem::replace(matrix, Arc::new(Csr::zero((0, 0))));
                Arc::new(CsrArrays::new(py, Arc::unwrap_or_clone(matrix)))
            }
        };
        *state = State::Given(arrays.clone());
        Some(arrays)
    }
}

/// Stands for a half that some work does not need.
pub fn unused() -> Shared {
    Arc::new(Csr::<f64>::zero((0, 0)))
}
