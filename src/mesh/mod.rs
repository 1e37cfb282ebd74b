//! Meshes of simplices, with their regions and their collar.

pub(crate) mod barriers;
pub(crate) mod boundary;
pub(crate) mod buckets;
mod cells;
mod collar;
mod cracks;
pub(crate) mod facet_selection;
mod facets;
mod grid;
mod groups;
mod lattice;
mod locate;
mod locator;
mod marks;
#[cfg(feature = "meshing")]
mod meshing;
pub(crate) mod raw;
pub(crate) mod rays;
mod refine;
mod regions;
mod remove;
mod rollers;
mod selection;
pub(crate) mod side;
pub(crate) mod tiling;
pub(crate) mod tree;
mod walls;
mod weld;

pub use cells::{Mesh, Role};
pub use facet_selection::FacetSelection;
pub use grid::Grid;
pub(crate) use groups::Ungrouped;
#[cfg(feature = "fft")]
pub(crate) use lattice::Lattice;
pub use selection::Selection;
