//! What Python does with fields.

use std::path::PathBuf;

use nonlocal_fem::prelude::*;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::{
    datum::Given,
    dimension::{Numbers, in_dimension, points},
    error::Outcome,
    field_class::PyField,
    mesh::{Array, PyMesh, owned},
    work::run,
};

/// Evaluates `$body` with `$field` as the library's field, and `D` as its dimension.
macro_rules! with_field {
    ($any:expr, $field:ident => $body:expr) => {
        in_dimension!($any.dimension, D => match $any.typed::<D, f64>() {
            Ok($field) => $body,
            Err(_) => match $any.typed::<D, Vector<D>>() {
                Ok($field) => $body,
                Err(_) => {
                    let $field = $any.typed::<D, Matrix<D>>()?;
                    $body
                }
            },
        })
    };
}

#[pymethods]
impl PyField {
    /// From a number for each node, or if it `is_vector` from a component for each axis.
    #[staticmethod]
    fn of(py: Python<'_>, mesh: &PyMesh, values: Array<'_>, is_vector: bool) -> Outcome<Self> {
        let mesh = mesh.clone();
        let values = owned(&values)?;
        run(py, 0, move |_| {
            in_dimension!(mesh.dimension, D => Ok(match is_vector {
                true => {
                    let vectors: Vec<Vector<D>> = values.chunks_exact(D).map(Numbers::read).collect();
                    Field::of(mesh.typed::<D>(), &vectors)?.into()
                }
                false => Field::of(mesh.typed::<D>(), &values)?.into(),
            }))
        })
    }

    fn values<'py>(&self, py: Python<'py>) -> Outcome<Array<'py>> {
        self.numbers(py, |any| with_field!(any, field => Ok(components(&field.values()))))
    }

    /// Outside the mesh they are not numbers.
    fn at<'py>(&self, py: Python<'py>, coordinates: Array<'_>) -> Outcome<Array<'py>> {
        let coordinates = owned(&coordinates)?;
        self.numbers(py, move |any| with_field!(any, field => Ok(values_at(field, &coordinates))))
    }

    /// For each point, the derivatives of all components along each axis in turn.
    fn gradient<'py>(&self, py: Python<'py>, coordinates: Array<'_>) -> Outcome<Array<'py>> {
        let coordinates = owned(&coordinates)?;
        self.numbers(py, move |any| with_field!(any, field => Ok(gradients_at(field, &coordinates))))
    }

    fn on(&self, py: Python<'_>, mesh: &PyMesh) -> Outcome<Self> {
        let any = self.clone();
        let mesh = mesh.clone();
        run(py, 0, move |_| with_field!(any, field => Ok(field.on(mesh.typed::<D>())?.into())))
    }

    fn l2_error(&self, py: Python<'_>, exact: Given) -> Outcome<f64> {
        let any = self.clone();
        run(py, 0, move |caller| with_field!(any, field => Ok(field.l2_error_from(&exact.asked_of(caller)))))
    }
}

impl PyField {
    /// The numbers that `work` finds, on other threads.
    fn numbers<'py>(
        &self,
        py: Python<'py>,
        work: impl FnOnce(&Self) -> Outcome<Vec<f64>> + Send + 'static,
    ) -> Outcome<Array<'py>> {
        let field = self.clone();
        Ok(run(py, 0, move |_| work(&field))?.into_pyarray(py))
    }
}

pub fn components<U: Numbers>(values: &[U]) -> Vec<f64> {
    values.iter().flat_map(U::components).collect()
}

fn values_at<const D: usize, U: Numbers>(field: &Field<D, U>, coordinates: &[f64]) -> Vec<f64> {
    let at = |point: Point<D>| field.value(&point).unwrap_or(U::NAN);
    components(&points(coordinates).into_par_iter().map(at).collect::<Vec<U>>())
}

fn gradients_at<const D: usize, U: Numbers>(field: &Field<D, U>, coordinates: &[f64]) -> Vec<f64> {
    let at = |point: Point<D>| field.gradient(&point).unwrap_or([U::NAN; D]);
    components(points(coordinates).into_par_iter().map(at).collect::<Vec<[U; D]>>().as_flattened())
}

#[pyfunction]
pub fn write_vtu(
    py: Python<'_>,
    path: PathBuf,
    mesh: &PyMesh,
    fields: Vec<(String, PyField)>,
) -> Outcome<()> {
    let mesh = mesh.clone();
    run(py, 0, move |_| in_dimension!(mesh.dimension, D => Ok(vtu::<D>(&mesh, &fields)?.write(path)?)))
}

pub fn vtu<'a, const D: usize>(mesh: &'a PyMesh, fields: &'a [(String, PyField)]) -> Outcome<Vtu<'a, D>> {
    let mut vtu = Vtu::new(mesh.typed::<D>());
    for (name, field) in fields {
        vtu = match (field.typed::<D, f64>(), field.typed::<D, Vector<D>>()) {
            (Ok(scalar), _) => vtu.field(name, scalar)?,
            (_, Ok(vector)) => vtu.field(name, vector)?,
            _ => vtu.field(name, field.typed::<D, Matrix<D>>()?)?,
        };
    }
    Ok(vtu)
}
