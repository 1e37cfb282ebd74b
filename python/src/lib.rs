//! The compiled half of the Python package. It only carries arrays and calls between Python and the library.
//! The Python half checks the arguments' types and shapes.

#![forbid(unsafe_code)]

mod dimension;
mod error;
mod field;
mod kernel;
mod mesh;
mod model;
mod operator;
mod recipe;
mod rules;
mod selection;
mod system;
mod tape;
mod work;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        error::Error,
        field::{PyField, write_vtu},
        kernel::{check_kernel, lame},
        mesh::PyMesh,
        model::{assemble, energy_error, readings},
        operator::PyOperator,
        recipe::Table,
        system::PySystem,
    };
}
