//! The class that holds a system, and lends its arrays.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use nonlocal_fem::prelude::*;
use numpy::{IntoPyArray, PyArray1, ndarray::ArrayView1};
use pyo3::prelude::*;

use super::any::{AnySystem, Change, Goal};
use crate::{
    error::Outcome,
    field::PyField,
    mesh::{Array, owned},
    operator::PyOperator,
    selection::{Cells, Facets, TapedFacets},
    tape::{Datum, Tape},
    work::{Caller, run, run_to_end},
};

#[pyclass(name = "System", frozen, module = "nonlocal_fem._core")]
pub struct PySystem {
    shared: Shared,
    threads: usize,
}

#[derive(Clone)]
struct Shared(Arc<RwLock<Box<dyn AnySystem>>>);

impl Shared {
    fn read(&self) -> RwLockReadGuard<'_, Box<dyn AnySystem>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The values, the columns and the rows' starts of a CSR matrix. Columns are under 2³¹.
type CsrArrays<'py> = (Array<'py>, Array<'py, u32>, Array<'py, usize>);

impl PySystem {
    pub fn new(system: Box<dyn AnySystem>, threads: usize) -> Self {
        Self { shared: Shared(Arc::new(RwLock::new(system))), threads }
    }

    fn run<R: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&dyn AnySystem, &Caller) -> Outcome<R> + Send + 'static,
    ) -> Outcome<R> {
        let shared = self.shared.clone();
        run(py, self.threads, move |caller| work(&**shared.read(), caller))
    }

    /// The `load` after a change. `make` sees the number of components.
    fn change<'py>(
        &self,
        load: &Array<'py>,
        make: impl FnOnce(usize, &Caller) -> Change + Send + 'static,
    ) -> Outcome<Array<'py>> {
        let py = load.py();
        let load = owned(load)?.into();
        let change = self.run(py, |system, caller| {
            let change = make(system.components(), caller);
            system.rehearse(&change).map(|()| change)
        })?;
        // This step is short, and an interruption would leave Python with a load that is not the system's.
        let shared = self.shared.clone();
        let load = run_to_end(py, self.threads, move || {
            let mut system = shared.0.write().unwrap_or_else(PoisonError::into_inner);
            system.apply(&change, load).map(|()| system.load().as_slice().to_vec())
        })??;
        Ok(load.into_pyarray(py))
    }
}

#[pymethods]
impl PySystem {
    /// Of the matrix or of the coupling block, if they are stored. The values are the system's own.
    fn csr<'py>(this: Bound<'py, Self>, half: usize) -> Option<CsrArrays<'py>> {
        let system = this.get().shared.read();
        let matrix = system.stored()?[half];
        #[expect(unsafe_code, reason = "NumPy has no safe way to borrow")]
        // SAFETY: the array keeps `this` alive, and nothing moves or resizes the values of its matrices.
        let values =
            unsafe { PyArray1::borrow_from_array(&ArrayView1::from(matrix.data()), this.clone().into_any()) };
        let py = this.py();
        Some((
            values,
            PyArray1::from_slice(py, matrix.indices()),
            PyArray1::from_slice(py, matrix.indptr().raw_storage()),
        ))
    }

    fn operator(&self, half: usize) -> PyOperator {
        let shared = self.shared.clone();
        PyOperator { product: Arc::new(move |x| shared.read().times(half, x)), threads: self.threads }
    }

    fn mass<'py>(&self, py: Python<'py>, half: usize) -> Outcome<CsrArrays<'py>> {
        let (starts, columns, values) =
            self.run(py, move |system, _| Ok(system.mass(half)))?.into_raw_storage();
        Ok((values.into_pyarray(py), columns.into_pyarray(py), starts.into_pyarray(py)))
    }

    fn preconditioner(&self, py: Python<'_>, shift: f64) -> Outcome<PyOperator> {
        let inverse = self.run(py, move |system, _| system.preconditioner(shift))?;
        Ok(PyOperator { product: Arc::new(move |x| inverse.times(x)), threads: self.threads })
    }

    fn points<'py>(&self, py: Python<'py>) -> [Array<'py>; 2] {
        self.shared.read().points().map(|points| points.into_pyarray(py))
    }

    fn nodes<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.shared.read().nodes().into_pyarray(py)
    }

    fn rows(&self) -> (usize, usize) {
        self.shared.read().rows()
    }

    fn load<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.shared.read().load().as_slice())
    }

    fn constrained_values<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.shared.read().constrained_values().as_slice())
    }

    fn null_space<'py>(&self, py: Python<'py>) -> Outcome<Vec<Array<'py>>> {
        let basis = self.run(py, |system, _| Ok(system.null_space()))?;
        Ok(basis.iter().map(|motion| PyArray1::from_slice(py, motion.as_slice())).collect())
    }

    fn warnings(&self) -> Vec<String> {
        self.shared.read().warnings()
    }

    fn set_data<'py>(&self, load: Array<'py>, f: Datum, g: Datum) -> Outcome<Array<'py>> {
        self.change(&load, |n, caller| Change::Data {
            f: Tape::new(f, n, caller),
            g: Tape::new(g, n, caller),
        })
    }

    fn add_traction<'py>(&self, load: Array<'py>, facets: Facets, traction: Datum) -> Outcome<Array<'py>> {
        self.change(&load, |n, caller| Change::Traction {
            facets: TapedFacets::new(facets, caller),
            traction: Tape::new(traction, n, caller),
        })
    }

    fn add_force<'py>(&self, load: Array<'py>, facets: Facets, force: Vec<f64>) -> Outcome<Array<'py>> {
        self.change(&load, |n, caller| Change::Force {
            facets: TapedFacets::new(facets, caller),
            force: Tape::new(Datum::Constant(force), n, caller),
        })
    }

    /// The unknowns, the iterations and the residual.
    fn solve<'py>(&self, py: Python<'py>, load: Array<'_>, goal: Goal) -> Outcome<(Array<'py>, usize, f64)> {
        let load = owned(&load)?.into();
        let solution = self.run(py, move |system, caller| system.solve(&load, goal, caller))?;
        Ok((Vec::from(solution.values.data).into_pyarray(py), solution.iterations, solution.residual))
    }

    fn field(&self, values: Array<'_>) -> Outcome<PyField> {
        self.shared.read().field(&owned(&values)?.into())
    }

    fn reaction(&self, py: Python<'_>, u: PyField, cells: Cells) -> Outcome<Vec<f64>> {
        self.run(py, move |system, _| system.reaction(&u, &cells))
    }
}
