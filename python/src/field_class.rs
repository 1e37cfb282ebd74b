//! A field of any dimension and value.

use std::{any::Any, sync::Arc};

use nonlocal_fem::prelude::*;
use pyo3::prelude::*;

use crate::{
    dimension::Numbers,
    error::{Outcome, refusal},
};

#[pyclass(name = "Field", frozen, from_py_object, module = "nonlocal_fem._core")]
#[derive(Clone)]
pub struct PyField {
    field: Arc<dyn Any + Send + Sync>,
    pub dimension: usize,
}

impl<const D: usize, U: Numbers> From<Field<D, U>> for PyField {
    fn from(field: Field<D, U>) -> Self {
        Self { field: Arc::new(field), dimension: D }
    }
}

impl PyField {
    pub fn typed<const D: usize, U: Numbers>(&self) -> Outcome<&Field<D, U>> {
        let other = || refusal("the field is of another dimension or kind: make it with this mesh's system");
        self.field.downcast_ref().ok_or_else(other)
    }
}
