//! Input decks of Abaqus and CalculiX, plain or compressed by gzip.
//!
//! The mesh is made of the solids, plane cells or lines of the highest dimension, with each instance of a part in
//! its place. Element sets become groups of cells, surfaces groups of facets, and node sets stay node sets. Names
//! match in any case. A part's set is `INSTANCE.SET`, and also `SET` if no other part and no set of the assembly has
//! that name. Materials, loads and steps are not read.
//!
//! ```no_run
//! use nonlocal_fem::{io::abaqus, prelude::*};
//!
//! let plate: Mesh<2> = abaqus::read("plate.inp")?.with_collar("Grip")?.with_crack("Notch")?;
//! # Ok::<(), Error>(())
//! ```
//!
//! The reader goes from the text to `cards`, from those to a `deck` of parts and instances, and from there to one
//! `model` in global coordinates, whose `members` of sets are found last, and named in `sets`.

mod cards;
mod deck;
mod element_type;
mod members;
mod model;
mod numbers;
mod placement;
mod sets;

use std::path::Path;

use crate::{
    error::Result,
    mesh::{Arrays, Mesh},
};

/// Reads a mesh of dimension `D`, and welds doubled nodes. [`Arrays::read`] leaves both open.
///
/// # Errors
/// If a file cannot be read or is damaged, or a keyword changes the geometry in a way that is not followed. The
/// message has the line. Otherwise as for [`Mesh::from_arrays`].
pub fn read<const D: usize>(path: impl AsRef<Path>) -> Result<Mesh<D>> {
    Mesh::from_arrays(arrays(path.as_ref())?)
}

pub(super) fn arrays(path: &Path) -> Result<Arrays> {
    let text = cards::Text::read(path)?;
    let deck = deck::Deck::new(&text)?;
    let model = model::Model::new(&deck, &text)?;
    sets::with_sets(model, &text)
}
