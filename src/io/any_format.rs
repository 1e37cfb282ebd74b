//! A mesh file in either of the formats that the library reads.

use std::path::Path;

use super::{abaqus, gmsh};
use crate::{error::Result, mesh::Arrays};

impl Arrays {
    /// Reads an [Abaqus deck](abaqus) if the name ends in `.inp` or `.inp.gz`, and otherwise a [Gmsh file](gmsh).
    ///
    /// ```no_run
    /// use nonlocal_fem::{mesh::Arrays, prelude::*};
    ///
    /// let arrays = Arrays::read("cracked.inp")?.weld(false);
    /// if arrays.dimension() == 2 {
    ///     println!("{}", Mesh::<2>::from_arrays(arrays)?);
    /// }
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, is in another format, is damaged, or has no cells.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy().to_lowercase();
        match name.ends_with(".inp") || name.ends_with(".inp.gz") {
            true => abaqus::arrays(path),
            false => Ok(gmsh::File::open(path)?.arrays),
        }
    }
}
