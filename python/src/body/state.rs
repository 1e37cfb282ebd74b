//! A body's state, in flat lists.

use nonlocal_fem::fracture::State;
use numpy::{Element, IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;

use crate::{dimension::Numbers, field::components, mesh::Array};

/// A list that is a NumPy array in Python.
pub struct List<T>(Vec<T>);

impl<'py, T: Element> IntoPyObject<'py> for List<T> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(self.0.into_pyarray(py).into_any())
    }
}

impl<T: Element> FromPyObject<'_, '_> for List<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(object.extract::<Array<'_, T>>()?.to_vec()?))
    }
}

/// It is a dict in Python.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct FlatState {
    horizon: f64,
    displacement: List<f64>,
    velocity: List<f64>,
    time: f64,
    steps: u64,
    work: f64,
    dissipated: f64,
    bonds: List<i64>,
    regions: List<i32>,
    stretches: List<f64>,
    integrities: List<f64>,
    is_cut: List<bool>,
}

impl<const D: usize> From<State<D>> for FlatState {
    fn from(state: State<D>) -> Self {
        Self {
            horizon: state.horizon,
            displacement: List(components(&state.displacement)),
            velocity: List(components(&state.velocity)),
            time: state.time,
            steps: state.steps,
            work: state.work,
            dissipated: state.dissipated,
            bonds: List(state.bonds.as_flattened().iter().map(|&node| node as i64).collect()),
            regions: List(state.regions),
            stretches: List(state.stretches),
            integrities: List(state.integrities),
            is_cut: List(state.is_cut),
        }
    }
}

impl<const D: usize> From<FlatState> for State<D> {
    fn from(flat: FlatState) -> Self {
        let mut state = Self::default();
        state.displacement = flat.displacement.0.chunks_exact(D).map(Numbers::read).collect();
        state.velocity = flat.velocity.0.chunks_exact(D).map(Numbers::read).collect();
        state.horizon = flat.horizon;
        state.time = flat.time;
        state.steps = flat.steps;
        state.work = flat.work;
        state.dissipated = flat.dissipated;
        state.bonds =
            flat.bonds.0.as_chunks().0.iter().map(|nodes| nodes.map(|node| node as usize)).collect();
        state.regions = flat.regions.0;
        state.stretches = flat.stretches.0;
        state.integrities = flat.integrities.0;
        state.is_cut = flat.is_cut.0;
        state
    }
}
