//! Meshes of simplices, with their regions and their collar.

pub(crate) mod boundary;
pub(crate) mod buckets;
mod cells;
mod collar;
pub(crate) mod facets;
mod grid;
mod groups;
mod lattice;
mod locate;
#[cfg(feature = "meshing")]
mod meshing;
pub(crate) mod raw;
mod refine;
mod regions;
mod remove;
mod selection;
pub(crate) mod tiling;
pub(crate) mod tree;
mod weld;

pub use cells::{Mesh, Role};
pub use grid::Grid;
pub(crate) use groups::Ungrouped;
#[cfg(feature = "fft")]
pub(crate) use lattice::Lattice;
pub use selection::Selection;
