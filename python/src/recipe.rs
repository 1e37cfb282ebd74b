//! A kernel, a material, a ball or a rule, as Python describes it for any dimension.

use nonlocal_fem::kernel::Tabulated;
use pyo3::prelude::*;

use crate::{
    error::{Failure, Outcome, refusal},
    work::Function,
};

#[derive(FromPyObject)]
pub struct Recipe {
    /// The constructor, and its arguments.
    pub name: String,
    pub numbers: Vec<f64>,
    pub parts: Vec<Recipe>,
    pub function: Option<Function>,
    pub table: Option<Py<Table>>,
    /// The options that are on, and the order of a singularity.
    pub flags: Vec<String>,
    pub singular: Option<f64>,
}

impl Recipe {
    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|other| other == flag)
    }

    pub fn is_no(&self, kind: &str) -> Failure {
        refusal(format!("{} is no {kind}: choose another", self.name))
    }
}

/// A function of r, tabulated.
#[pyclass(frozen, module = "nonlocal_fem._core")]
pub struct Table(pub Tabulated);

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python<'_>, horizon: f64, profile: Function) -> Outcome<Self> {
        let mut outcome = Ok(());
        let table = Tabulated::new(horizon, |radii| {
            if outcome.is_ok() {
                outcome = profile.call(py, radii.to_vec()).map(|values| radii.copy_from_slice(&values));
            }
        });
        outcome?;
        Ok(Self(table?))
    }
}
