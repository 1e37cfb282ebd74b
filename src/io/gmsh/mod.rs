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

use std::{
    borrow::Cow,
    path::{Path, PathBuf},
};

use crate::{
    compiled::compiled,
    error::{Error, Result},
    mesh::{Mesh, raw::RawMesh},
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
    cells: RawMesh,
    weld: bool,
}

impl File {
    /// Reads the file. Memory follows its unpacked length, whatever counts it claims.
    ///
    /// # Errors
    /// If it cannot be read, is in another format, is damaged, has no cells, or is one of several partitions.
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
        let bytes = unpacked(bytes, &path)?;
        let cells = sections::parse(&cursor::decoded(&bytes), &path)?;
        Ok(Self { path, cells, weld: true })
    }

    /// The dimension of the cells: 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.cells.dimension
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
    /// If its dimension is not `D`, lines are not along one axis, a surface is not in the plane of two axes,
    /// or a cell has no volume.
    pub fn mesh<const D: usize>(self) -> Result<Mesh<D>> {
        if self.dimension() < D {
            // Most likely this is the boundary of what was meant, and that has a better message.
            self.cells.clone().flatten()?;
        }
        if self.dimension() != D {
            let what =
                format!("{} has cells of dimension {}, not {D}", self.path.display(), self.dimension());
            return Err(Error::unsupported(what, "read it as a mesh of that dimension"));
        }
        compiled!(RawMesh::into_mesh as fn(RawMesh, bool) -> Result<Mesh<D>>)(self.cells, self.weld)
    }
}

/// The contents of a gzip file, and any other file as it is.
#[cfg(feature = "gzip")]
fn unpacked<'a>(bytes: &'a [u8], path: &Path) -> Result<Cow<'a, [u8]>> {
    use std::io::Read;

    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(bytes.into());
    }
    let mut contents = Vec::new();
    match flate2::read::MultiGzDecoder::new(bytes).read_to_end(&mut contents) {
        Ok(_) => Ok(contents.into()),
        Err(cause) => Err(Error::Format {
            path: path.into(),
            place: format!("unpacked byte {}", contents.len()),
            problem: format!("the gzip archive is damaged or cut short ({cause}): copy or pack it again"),
        }),
    }
}

#[cfg(not(feature = "gzip"))]
fn unpacked<'a>(bytes: &'a [u8], _: &Path) -> Result<Cow<'a, [u8]>> {
    Ok(bytes.into())
}
