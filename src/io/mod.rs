//! Meshes in from Gmsh and Abaqus, and results out as Matrix Market, VTU and time series.

pub mod abaqus;
mod any_format;
mod data_array;
mod families;
mod file;
pub mod gmsh;
pub mod matrix_market;
mod series;
mod text;
mod vtu;

pub use file::write_whole;
pub use series::Series;
pub use vtu::Vtu;
