//! Tractions and body forces, which may vary in time.

use std::{fmt, sync::Arc};

use crate::{
    error::{Result, require},
    geometry::Vector,
    value::values_from,
};

/// A traction or a body force that a [`Body`](super::Body) carries.
#[derive(Clone)]
pub struct Load {
    /// The components of the force on each basis function in turn.
    forces: Vec<f64>,
    amplitude: Option<Arc<dyn Fn(f64) -> f64 + Send + Sync>>,
}

impl Load {
    /// Multiplies the load by this function of the body's time.
    pub fn set_amplitude(&mut self, amplitude: impl Fn(f64) -> f64 + Send + Sync + 'static) {
        self.amplitude = Some(Arc::new(amplitude));
    }
}

impl fmt::Debug for Load {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Load").field("varies", &self.amplitude.is_some()).finish_non_exhaustive()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Loads {
    /// The sum of the earlier loads that have no amplitude, so that a run with many increments keeps one array.
    steady: Vec<f64>,
    others: Vec<Load>,
}

impl Loads {
    /// None yet, for so many `unknowns`.
    pub fn new(unknowns: usize) -> Self {
        Self { steady: vec![0.0; unknowns], others: Vec::new() }
    }

    pub fn add(&mut self, forces: Vec<f64>) -> &mut Load {
        if let Some(last) = self.others.pop_if(|last| last.amplitude.is_none()) {
            add_to(&mut self.steady, 1.0, &last.forces);
        }
        let index = self.others.len();
        self.others.push(Load { forces, amplitude: None });
        &mut self.others[index]
    }

    pub fn vary(&self) -> bool {
        self.others.iter().any(|load| load.amplitude.is_some())
    }

    /// The force on each basis function at a `time`.
    pub fn at<const D: usize>(&self, time: f64) -> Result<Vec<Vector<D>>> {
        let mut sum = self.steady.clone();
        for load in &self.others {
            let amplitude = load.amplitude.as_ref().map_or(1.0, |amplitude| amplitude(time));
            require("the amplitude of a load", amplitude, amplitude.is_finite(), "finite at all times")?;
            add_to(&mut sum, amplitude, &load.forces);
        }
        Ok(values_from(&sum))
    }
}

fn add_to(sum: &mut [f64], factor: f64, terms: &[f64]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
