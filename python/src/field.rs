//! Fields of any dimension and value, and their files.

use std::{any::Any, path::PathBuf, sync::Arc};

use nonlocal_fem::prelude::*;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::{
    dimension::{Unknown, in_dimension, points},
    error::{Outcome, refusal},
    mesh::{Array, PyMesh, owned},
    tape::{Datum, Tape, settle},
    work::{Caller, run},
};

trait AnyField: Any + Send + Sync {
    /// Outside the mesh they are not numbers.
    fn values(&self, coordinates: &[f64]) -> Vec<f64>;
    fn l2_error(&self, exact: Datum, caller: &Caller) -> Outcome<f64>;
}

impl<const D: usize, U: Unknown<D>> AnyField for Field<D, U> {
    fn values(&self, coordinates: &[f64]) -> Vec<f64> {
        let at = |point: Point<D>| self.value(&point).unwrap_or(U::read(&[f64::NAN; D]));
        let values: Vec<U> = points(coordinates).into_par_iter().map(at).collect();
        values.iter().flat_map(U::components).copied().collect()
    }

    fn l2_error(&self, exact: Datum, caller: &Caller) -> Outcome<f64> {
        let exact = Tape::new(exact, U::COMPONENTS, caller);
        settle(&[&exact], || Ok(self.l2_error(|point| U::on_tape(&exact, point))))
    }
}

#[pyclass(name = "Field", frozen, from_py_object, module = "nonlocal_fem._core")]
#[derive(Clone)]
pub struct PyField(Arc<dyn AnyField>);

impl<const D: usize, U: Unknown<D>> From<Field<D, U>> for PyField {
    fn from(field: Field<D, U>) -> Self {
        Self(Arc::new(field))
    }
}

impl PyField {
    pub fn typed<const D: usize, U: Unknown<D>>(&self) -> Outcome<&Field<D, U>> {
        let other = || refusal("the field is of another dimension or kind: make it with this mesh's system");
        (&*self.0 as &dyn Any).downcast_ref().ok_or_else(other)
    }
}

#[pymethods]
impl PyField {
    fn values<'py>(&self, py: Python<'py>, coordinates: Array<'_>) -> Outcome<Array<'py>> {
        let field = self.0.clone();
        let coordinates = owned(&coordinates)?;
        Ok(run(py, 0, move |_| Ok(field.values(&coordinates)))?.into_pyarray(py))
    }

    fn l2_error(&self, py: Python<'_>, exact: Datum) -> Outcome<f64> {
        let field = self.0.clone();
        run(py, 0, move |caller| field.l2_error(exact, caller))
    }
}

#[pyfunction]
pub fn write_vtu(
    py: Python<'_>,
    path: PathBuf,
    mesh: &PyMesh,
    fields: Vec<(String, PyField)>,
) -> Outcome<()> {
    let mesh = mesh.clone();
    run(py, 0, move |_| {
        in_dimension!(mesh.dimension, D => {
            let mut vtu = Vtu::new(mesh.typed::<D>());
            for (name, field) in &fields {
                vtu = match field.typed::<D, f64>() {
                    Ok(scalar) => vtu.field(name, scalar)?,
                    Err(_) => vtu.field(name, field.typed::<D, Vector<D>>()?)?,
                };
            }
            Ok(vtu.write(path)?)
        })
    })
}
