//! Python's values, functions and fields, as the library's data.

use nonlocal_fem::space::{Datum, Sample};
use pyo3::prelude::*;

use crate::{
    dimension::Numbers,
    field_class::PyField,
    work::{Caller, Function},
};

#[derive(FromPyObject)]
pub enum Given {
    /// Python has seen to it that the field has the right dimension and shape.
    Field(PyField),
    /// The components of one value.
    Constant(Vec<f64>),
    /// It takes the points of all samples, then their regions and then their normals, and returns all components.
    Function(Function),
}

impl Given {
    /// For work that a `caller` waits for.
    pub fn asked_of<'a>(&'a self, caller: &'a Caller) -> Asked<'a> {
        Asked { given: self, caller, time: None }
    }
}

pub struct Asked<'a> {
    given: &'a Given,
    caller: &'a Caller,
    time: Option<f64>,
}

impl Asked<'_> {
    /// A function gets this `time` after all other numbers.
    pub fn at(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }
}

impl<const D: usize, U: Numbers> Datum<D, U> for Asked<'_> {
    /// With the caller gone the values are not numbers, which ends the work.
    fn evaluate(&self, samples: &[Sample<D>], out: &mut [U]) {
        out.fill(U::NAN);
        match self.given {
            Given::Field(field) => {
                field.typed::<D, U>().iter().for_each(|field| field.evaluate(samples, out))
            }
            Given::Constant(value) => out.fill(U::read(value)),
            Given::Function(function) => {
                let mut numbers = flattened(samples);
                numbers.extend(self.time);
                let values = self.caller.ask(function, numbers).unwrap_or_default();
                out.iter_mut()
                    .zip(values.chunks_exact(U::NAN.components().count()))
                    .for_each(|(out, value)| *out = U::read(value));
            }
        }
    }
}

fn flattened<const D: usize>(samples: &[Sample<D>]) -> Vec<f64> {
    let mut numbers = Vec::with_capacity(samples.len() * (2 * D + 1));
    numbers.extend(samples.iter().flat_map(|sample| sample.point.coords.as_slice()));
    numbers.extend(samples.iter().map(|sample| f64::from(sample.region)));
    numbers.extend(samples.iter().flat_map(|sample| sample.normal.as_slice()));
    numbers
}
