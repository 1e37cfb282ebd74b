//! The class that holds a system.

use std::sync::Arc;

use nonlocal_fem::{Warning, prelude::*};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use super::{
    any::{AnySystem, Change, Goal, Matrices, Shift},
    half::{CsrArrays, Half, Shared, unused},
};
use crate::{
    dimension::Unknown,
    error::{Outcome, explained, refusal},
    field::PyField,
    mesh::{Array, owned},
    operator::PyOperator,
    selection::{Cells, Facets, TapedFacets},
    tape::{Datum, Tape},
    work::{Caller, run},
};

/// The indices of the two halves.
const MATRIX: usize = 0;
const COUPLING: usize = 1;

#[pyclass(name = "System", frozen, module = "nonlocal_fem._core")]
pub struct PySystem {
    data: Arc<dyn AnySystem>,
    halves: Arc<[Half; 2]>,
    threads: usize,
}

/// A [`Shift`] as Python passes it.
#[derive(FromPyObject)]
struct PyShift {
    factor: f64,
    mass: CsrArrays,
    mass_coupling: CsrArrays,
}

/// What a solve gives.
#[derive(IntoPyObject)]
struct PySolution<'py> {
    values: Array<'py>,
    iterations: usize,
    residual: f64,
    warnings: Vec<String>,
}

impl PySystem {
    /// A `system` with new `data`. `half` keeps its matrices.
    pub fn new<const D: usize, U: Unknown<D>, M: Operator + Send + 'static>(
        system: System<D, U, M>,
        half: fn(M) -> Half,
        data: &Change,
        threads: usize,
    ) -> Outcome<Self> {
        let bare = system.with_matrices(unused(), unused());
        let coupling = Arc::new(system.coupling);
        let data = bare.changed(data, system.load, coupling.clone())?.into();
        let coupling = Arc::into_inner(coupling).expect("a changed system keeps no matrix");
        Ok(Self { data, halves: Arc::new([system.matrix, coupling].map(half)), threads })
    }

    fn run<R: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&dyn AnySystem, &Caller) -> Outcome<R> + Send + 'static,
    ) -> Outcome<R> {
        let data = self.data.clone();
        run(py, self.threads, move |caller| work(&*data, caller))
    }

    /// The system after a change to this `load`. `make` sees the number of components.
    fn changed(
        &self,
        load: &Array<'_>,
        coupling: Shared,
        make: impl FnOnce(usize, &Caller) -> Change + Send + 'static,
    ) -> Outcome<Self> {
        let values = owned(load)?.into();
        let data = self.run(load.py(), |data, caller| {
            data.changed(&make(data.components(), caller), values, coupling)
        })?;
        Ok(Self { data: data.into(), halves: self.halves.clone(), threads: self.threads })
    }

    fn matrices(&self, py: Python<'_>, shift: Option<PyShift>) -> Outcome<Matrices> {
        let copied = |PyShift { factor, mass, mass_coupling }| {
            Outcome::Ok(Shift { factor, mass: mass.copied(py)?, mass_coupling: mass_coupling.copied(py)? })
        };
        Ok(Matrices {
            matrix: self.halves[MATRIX].snapshot(py)?,
            coupling: self.halves[COUPLING].snapshot(py)?,
            shift: shift.map(copied).transpose()?,
        })
    }

    /// The vectors of a `basis` of a null space, one after the other.
    fn written_out<'py>(
        &self,
        py: Python<'py>,
        basis: fn(&dyn AnySystem) -> Vec<DVector<f64>>,
    ) -> Outcome<Array<'py>> {
        let nullity = self.data.warnings().iter().find_map(|warning| match warning {
            Warning::Singular { nullity, .. } => Some(*nullity),
            _ => None,
        });
        let numbers = nullity.unwrap_or(0) * self.data.load().len();
        // The library's vectors and their copy are both alive for a moment.
        let mut all = Vec::<f64>::new();
        all.try_reserve_exact(2 * numbers).map_err(|_| {
            refusal(format!(
                "the null space has {numbers} numbers, which is more memory than this process can get: \
                 assemble the loose parts one by one. Solving does not need it written out"
            ))
        })?;
        all.shrink_to(numbers);
        let all = self.run(py, move |data, _| {
            basis(data).iter().for_each(|vector| all.extend_from_slice(vector.as_slice()));
            Ok(all)
        })?;
        Ok(all.into_pyarray(py))
    }
}

#[pymethods]
impl PySystem {
    /// The arrays of the matrix or of the coupling block, if it is stored. Later work reads them as they are then.
    fn csr<'py>(&self, py: Python<'py>, half: usize) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.halves[half].give(py).map(|arrays| Ok((&*arrays).into_pyobject(py)?.into_any())).transpose()
    }

    fn operator(&self, py: Python<'_>, half: usize) -> Outcome<PyOperator> {
        Ok(PyOperator { operator: self.halves[half].snapshot(py)?, threads: self.threads })
    }

    fn mass(&self, py: Python<'_>, half: usize) -> Outcome<CsrArrays> {
        Ok(CsrArrays::new(py, self.run(py, move |data, _| Ok(data.mass(half)))?))
    }

    fn preconditioner(&self, py: Python<'_>, shift: Option<PyShift>) -> Outcome<PyOperator> {
        let matrices = self.matrices(py, shift)?;
        let inverse = self.run(py, move |data, _| data.preconditioner(matrices))?;
        Ok(PyOperator { operator: Arc::new(inverse), threads: self.threads })
    }

    fn points<'py>(&self, py: Python<'py>) -> [Array<'py>; 2] {
        self.data.points().map(|points| points.into_pyarray(py))
    }

    fn nodes<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        self.data.nodes().into_pyarray(py)
    }

    fn rows(&self) -> (usize, usize) {
        self.data.rows()
    }

    fn load<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.data.load().as_slice())
    }

    fn constrained_values<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.data.constrained_values().as_slice())
    }

    fn null_space<'py>(&self, py: Python<'py>) -> Outcome<Array<'py>> {
        self.written_out(py, |data| data.null_space())
    }

    fn left_null_space<'py>(&self, py: Python<'py>) -> Outcome<Array<'py>> {
        self.written_out(py, |data| data.left_null_space())
    }

    fn warnings(&self) -> Vec<String> {
        self.data.warnings().iter().map(explained).collect()
    }

    fn with_data(&self, load: Array<'_>, f: Datum, g: Datum) -> Outcome<Self> {
        self.changed(&load, self.halves[COUPLING].snapshot(load.py())?, |n, caller| Change::Data {
            f: Tape::new(f, n, caller),
            g: Tape::new(g, n, caller),
        })
    }

    fn with_traction(&self, load: Array<'_>, facets: Facets, traction: Datum) -> Outcome<Self> {
        self.changed(&load, unused(), |n, caller| Change::Traction {
            facets: TapedFacets::new(facets, caller),
            traction: Tape::new(traction, n, caller),
        })
    }

    fn with_force(&self, load: Array<'_>, facets: Facets, force: Vec<f64>) -> Outcome<Self> {
        self.changed(&load, unused(), |n, caller| Change::Force {
            facets: TapedFacets::new(facets, caller),
            force: Tape::new(Datum::Constant(force), n, caller),
        })
    }

    fn solve<'py>(
        &self,
        py: Python<'py>,
        load: Array<'_>,
        shift: Option<PyShift>,
        goal: Goal,
    ) -> Outcome<PySolution<'py>> {
        let load = owned(&load)?.into();
        let matrices = self.matrices(py, shift)?;
        let solution = self.run(py, move |data, caller| data.solve(matrices, &load, goal, caller))?;
        Ok(PySolution {
            values: Vec::from(solution.values.data).into_pyarray(py),
            iterations: solution.iterations,
            residual: solution.residual,
            warnings: solution.warnings.iter().map(explained).collect(),
        })
    }

    fn field(&self, values: Array<'_>) -> Outcome<PyField> {
        self.data.field(&owned(&values)?.into())
    }

    fn reaction(&self, py: Python<'_>, u: PyField, cells: Cells) -> Outcome<Vec<f64>> {
        let coupling = self.halves[COUPLING].snapshot(py)?;
        self.run(py, move |data, _| data.reaction(coupling, &u, &cells))
    }
}
