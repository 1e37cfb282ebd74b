//! Meshes in from Gmsh and Abaqus, and results out as Matrix Market and VTU.

pub mod abaqus;
mod any_format;
mod families;
mod file;
pub mod gmsh;
pub mod matrix_market;
mod text;
mod vtu;

pub use file::write_whole;
pub use vtu::Vtu;
