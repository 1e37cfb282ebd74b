//! Time series.

use std::path::PathBuf;

use nonlocal_fem::io::Series;
use pyo3::prelude::*;

use crate::{
    dimension::in_dimension, error::Outcome, field::vtu, field_class::PyField, mesh::PyMesh, work::run,
};

#[pyclass(name = "Series", frozen, module = "nonlocal_fem._core")]
pub struct PySeries(Series);

#[pymethods]
impl PySeries {
    /// A new series, or the one at the `path` as far as it went `until` some time.
    #[new]
    fn new(path: PathBuf, until: Option<f64>) -> Outcome<Self> {
        Ok(Self(until.map_or_else(|| Series::new(&path), |time| Series::resume(&path, time))?))
    }

    fn with_frame(
        &self,
        py: Python<'_>,
        time: f64,
        mesh: &PyMesh,
        fields: Vec<(String, PyField)>,
    ) -> Outcome<Self> {
        let mut series = self.0.clone();
        let mesh = mesh.clone();
        run(py, 0, move |_| {
            in_dimension!(mesh.dimension, D => series.add(time, &vtu::<D>(&mesh, &fields)?)?);
            Ok(Self(series))
        })
    }
}
