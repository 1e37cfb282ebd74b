//! Gmsh's MSH files: versions 2.2, 4.0 and 4.1, ASCII or binary, plain or compressed by gzip.
//!
//! The mesh is made of the elements of the highest dimension. Curved elements are taken by their
//! corners, and other shapes are split into simplices. Nodes keep the file's order, less those that
//! no cell uses. Physical groups become groups, to choose the collar from. In a file that has none,
//! the tags of the entities do. Physical groups one dimension lower choose facets, for cracks and loads.
//!
//! ```no_run
//! use nonlocal_fem::prelude::*;
//!
//! let plate: Mesh<2> = gmsh::read("plate.msh")?.with_collar("collar")?;
//! let cracked: Mesh<2> = gmsh::File::open("crack.msh")?.weld(false).mesh()?.with_collar([2, 3])?;
//! # Ok::<(), Error>(())
//! ```

mod contents;
mod cursor;
mod foreign;
mod sections;
mod shapes;

use std::path::Path;

use super::text::{self, decoded, unpacked};
use crate::{
    error::Result,
    mesh::{Arrays, Mesh},
};

/// Reads a mesh of dimension `D`, and welds doubled nodes.
///
/// # Errors
/// As for [`File::open`] and [`File::mesh`].
pub fn read<const D: usize>(path: impl AsRef<Path>) -> Result<Mesh<D>> {
    File::open(path)?.mesh()
}

/// A file that has been read, for when its dimension is not known or welding is not wanted.
#[derive(Clone, Debug)]
pub struct File {
    pub(super) arrays: Arrays,
}

impl File {
    /// Reads the file. Memory follows its unpacked length, whatever counts it claims.
    ///
    /// # Errors
    /// If it cannot be read, is in another format, is damaged, has no cells, or is one of several partitions.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&text::bytes(path)?, path)
    }

    /// Reads a file from memory. Messages call it `name`.
    ///
    /// # Errors
    /// As for [`File::open`].
    pub fn parse(bytes: &[u8], name: impl AsRef<Path>) -> Result<Self> {
        let path = name.as_ref();
        Ok(Self { arrays: sections::parse(&decoded(&unpacked(bytes, path)?), path)? })
    }

    /// The dimension of the cells: 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.arrays.dimension()
    }

    /// Whether to merge nodes that lie at one place, to a millionth of their cells' size. That is the
    /// default, and gives a warning. Turn it off to keep a crack.
    #[must_use]
    pub fn weld(self, weld: bool) -> Self {
        Self { arrays: self.arrays.weld(weld) }
    }

    /// The mesh, with no collar yet.
    ///
    /// # Errors
    /// If its dimension is not `D`, lines are not along one axis, a surface is not in the plane of two axes,
    /// or a cell has no volume.
    pub fn mesh<const D: usize>(self) -> Result<Mesh<D>> {
        Mesh::from_arrays(self.arrays)
    }
}
