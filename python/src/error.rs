//! From the library's errors to exceptions.

use std::fmt::Display;

use nonlocal_fem::{Remedy, Warning};
use pyo3::{create_exception, exceptions::PyValueError, prelude::*};

create_exception!(nonlocal_fem, Error, PyValueError, "Bad input. The message gives the cause and the fix.");

/// An exception that can be made on any thread.
pub struct Failure(PyErr);

pub type Outcome<T> = Result<T, Failure>;

/// How Python spells a `remedy`.
fn in_python(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::Cells => "method=\"cells\"",
        Remedy::Facets => "method=\"facets\"",
        Remedy::Fft => "method=\"fft\"",
        Remedy::Hierarchical => "method=\"hierarchical\"",
        Remedy::Outside => "`outside=`",
        Remedy::Solid => "`Solid`",
        Remedy::Rod => "`Material.rod`",
        Remedy::SurfaceCorrection => "surface_correction=True",
        Remedy::SymmetricKernel => "symmetric=True",
        Remedy::NodalData => "dirichlet=\"projected\", in place of which dirichlet=\"nodal\" is advised",
        Remedy::RaisedRules => "rules=Matched(raised)",
        Remedy::NoWelding => "weld=False",
        Remedy::Collar => "`Mesh.with_collar`, which a mesh from arrays or a file needs first",
        Remedy::FreeSurface => "`Mesh.with_free_surface`",
        Remedy::MemoryLimit => "`memory_limit`",
        _ => return None,
    })
}

/// The library's `message`, and how to follow the `remedies` that it advises in Python.
pub fn explained(message: &impl Display, remedies: &[Remedy]) -> String {
    let hint = |&remedy: &Remedy| Some(format!("{remedy} → {}", in_python(remedy)?));
    let hints: Vec<String> = remedies.iter().filter_map(hint).collect();
    if hints.is_empty() {
        message.to_string()
    } else {
        format!("{message} (in Python: {})", hints.join("; "))
    }
}

pub fn warnings(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(|warning| explained(warning, warning.remedies())).collect()
}

pub fn refusal(message: impl Into<String>) -> Failure {
    Failure(Error::new_err(message.into()))
}

impl From<nonlocal_fem::Error> for Failure {
    fn from(error: nonlocal_fem::Error) -> Self {
        match &error {
            nonlocal_fem::Error::Io { source, .. } => {
                Self(std::io::Error::new(source.kind(), error.to_string()).into())
            }
            _ => refusal(explained(&error, error.remedies())),
        }
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
