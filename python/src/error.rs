//! From the library's errors to exceptions.

use pyo3::{create_exception, exceptions::PyValueError, prelude::*};

create_exception!(nonlocal_fem, Error, PyValueError, "Bad input. The message gives the cause and the fix.");

/// An exception that can be made on any thread.
pub struct Failure(PyErr);

pub type Outcome<T> = Result<T, Failure>;

/// What messages advise by its name in Rust, and its name here.
const IN_PYTHON: [(&str, &str); 15] = [
    ("`Assembler::new`", "method=\"cells\""),
    ("the cell assembler", "method=\"cells\""),
    ("`Assembler::facets`", "method=\"facets\""),
    ("the facet assembler", "method=\"facets\""),
    ("`Assembler::fft`", "method=\"fft\""),
    ("`Assembler::solid`", "`Solid`"),
    ("`Assembler::surface_correction`", "surface_correction=True"),
    ("`Material::rod`", "`Material.rod`"),
    ("turn welding off", "weld=False"),
    ("`Dirichlet::Projected`", "dirichlet=\"projected\""),
    ("`Matched::raised`", "rules=Matched(raised)"),
    ("`Structure::symmetric`", "symmetric=True"),
    ("widen the collar", "`Mesh.with_collar`, which a mesh from arrays or a file needs first"),
    ("declare a free surface", "`Mesh.with_free_surface`"),
    ("the memory limit", "`memory_limit`"),
];

/// The library's `message`, and how to follow its advice in Python.
pub fn explained(message: &impl ToString) -> String {
    let message = message.to_string();
    let advice = message.split_once(": ").map_or("", |parts| parts.1);
    let mut names: Vec<_> = IN_PYTHON.iter().filter(|names| advice.contains(names.0)).collect();
    names.dedup_by_key(|names| names.1);
    let hints: Vec<String> = names.iter().map(|(rust, python)| format!("{rust} → {python}")).collect();
    if hints.is_empty() { message } else { format!("{message} (in Python: {})", hints.join("; ")) }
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
            _ => refusal(explained(&error)),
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
