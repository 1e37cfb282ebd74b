//! Meshes in from Gmsh, and results out as Matrix Market and VTU.

mod file;
pub mod gmsh;
pub mod matrix_market;
mod vtu;

pub use file::write_whole;
pub use vtu::Vtu;
