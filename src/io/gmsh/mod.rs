//! Gmsh's MSH files: versions 2.2 and 4.1, ASCII or binary.
//!
//! The mesh is made of the elements of the highest dimension. Curved elements are taken by their
//! corners, and other shapes are split into simplices. Nodes keep the file's order, less those that
//! no cell uses. Physical groups become groups, to choose the collar from.
//!
//! ```no_run
//! use nonlocal_fem::prelude::*;
//!
//! let plate: Mesh<2> = gmsh::read("plate.msh")?.with_collar("collar")?;
//! let cracked: Mesh<2> = gmsh::File::open("crack.msh")?.weld(false).mesh()?.with_collar([2, 3])?;
//! # Ok::<(), Error>(())
//! ```

mod cursor;
mod sections;
mod shapes;

use std::path::{Path, PathBuf};

use crate::{
    error::{Error, Result},
    mesh::{Mesh, soup::Soup},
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
    path: PathBuf,
    dimension: usize,
    soup: Soup,
    weld: bool,
}

impl File {
    /// Reads the file. Memory follows its length, whatever counts it claims.
    ///
    /// # Errors
    /// If it cannot be read, is in another format, is damaged, or has no cells.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes =
            std::fs::read(path).map_err(|source| Error::Io { action: "read", path: path.into(), source })?;
        Self::parse(&bytes, path)
    }

    /// Reads a file from memory. Messages call it `name`.
    ///
    /// # Errors
    /// As for [`File::open`].
    pub fn parse(bytes: &[u8], name: impl AsRef<Path>) -> Result<Self> {
        let path = name.as_ref().to_owned();
        let (dimension, soup) = sections::parse(&cursor::decoded(bytes), &path)?;
        Ok(Self { path, dimension, soup, weld: true })
    }

    /// The dimension of the cells: 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Whether to merge nodes that lie at one place, to a millionth of their cells' size. That is the
    /// default, and gives a warning. Turn it off to keep a crack.
    #[must_use]
    pub fn weld(self, weld: bool) -> Self {
        Self { weld, ..self }
    }

    /// The mesh, with no collar yet.
    ///
    /// # Errors
    /// If its dimension is not `D`, a surface is not in a plane of constant z, or a cell has no volume.
    pub fn mesh<const D: usize>(self) -> Result<Mesh<D>> {
        if self.dimension != D {
            let what = format!("{} has cells of dimension {}, not {D}", self.path.display(), self.dimension);
            return Err(Error::unsupported(what, "read it as a mesh of that dimension"));
        }
        self.soup.into_mesh(self.weld)
    }
}
