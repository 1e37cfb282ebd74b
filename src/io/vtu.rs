//! VTK's XML format for unstructured grids.

use std::{
    io::{self, Write},
    path::Path,
};

use super::{data_array::Encoding, families::Families, file::write_whole};
use crate::{
    compiled::compiled,
    error::{Error, Result},
    geometry::resized,
    mesh::{Mesh, Role},
    peridynamics::Readings,
    space::{Field, element::Element, nodal::Nodal},
    value::Quantity,
};

struct NamedField<'a, const D: usize> {
    name: String,
    nodal: &'a Nodal<D>,
}

/// A mesh and fields on it, to write as a `.vtu` file for ParaView or meshio.
///
/// Cells carry `region`, and `role`: 0 in the domain, 1 in the collar and 2 in a Neumann layer. Each named
/// group is an entry of field data that holds its tag. If groups overlap, or there are groups of facets, cells also
/// carry `family`, and field data list the families of each such group. Python reads them all back. P2 gives quadratic
/// cells, and a discontinuous field gives each cell its own points. Every cell is written with a positive orientation.
///
/// ```no_run
/// # use nonlocal_fem::prelude::*;
/// # fn write(field: &Field<2>) -> Result<(), Error> {
/// Vtu::new(field.mesh()).field("temperature", field)?.write("heat.vtu")
/// # }
/// ```
#[must_use]
pub struct Vtu<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    /// An element that can hold all the fields.
    element: Element<D>,
    fields: Vec<NamedField<'a, D>>,
}

impl<'a, const D: usize> Vtu<'a, D> {
    /// The mesh, with no fields.
    pub fn new(mesh: &'a Mesh<D>) -> Self {
        Self { mesh, element: Element { degree: 1, continuous: true }, fields: Vec::new() }
    }

    /// Adds a field. Vectors of two components get a third that is zero. A stress or a strain has the nine
    /// components of a tensor in 3D, with what acts across a plane.
    ///
    /// # Errors
    /// If the field is on another mesh, or the name is taken.
    pub fn field<U: Quantity>(mut self, name: &str, field: &'a Field<D, U>) -> Result<Self> {
        if !self.mesh.has_cells_of(field.mesh()) {
            return Err(Error::unsupported(
                format!("the field {name:?} is on another mesh"),
                "write it to a file of its own",
            ));
        } else if self.fields.iter().any(|other| other.name == name) {
            return Err(Error::unsupported(
                format!("two fields are named {name:?}"),
                "give each its own name",
            ));
        }
        self.element.degree = self.element.degree.max(field.nodal.dofs.element.degree);
        self.element.continuous &= field.nodal.dofs.element.continuous;
        self.fields
            .push(NamedField { name: name.into(), nodal: field.in_space.as_deref().unwrap_or(&field.nodal) });
        Ok(self)
    }

    /// Adds each of the `readings`, under its name.
    ///
    /// # Errors
    /// As for [`field`](Self::field).
    pub fn readings(self, readings: &'a Readings<D>) -> Result<Self> {
        self.field("displacement", &readings.displacement)?
            .field("stress", &readings.stress)?
            .field("strain", &readings.strain)?
            .field("von_mises", &readings.von_mises)?
            .field("dilatation", &readings.dilatation)?
            .field("energy_density", &readings.energy_density)?
            .field("broken_share", &readings.broken_share)
    }

    /// Writes the file, as text with every digit.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.write_as(path.as_ref(), Encoding::Text)
    }

    pub(super) fn write_as(&self, path: &Path, encoding: Encoding) -> Result<()> {
        let write = compiled!(write as fn(&Vtu<'_, D>, &mut dyn Write, Encoding) -> io::Result<()>);
        write_whole(path, |out| write(self, out, encoding))
    }

    fn write_to(&self, out: &mut dyn Write, encoding: Encoding) -> io::Result<()> {
        let mesh = self.mesh;
        let n = self.element.len();
        let cells = 0..self.mesh.cell_count();
        let (points, mut connectivity) = self.element.sites(mesh);
        // A cell and a basis function for each point. An unused node has none.
        let mut owners = vec![None; points.len()];
        connectivity.iter().enumerate().for_each(|(owner, &point)| owners[point as usize] = Some(owner));
        for (cell, points) in mesh.cells().zip(connectivity.chunks_exact_mut(n)) {
            if cell.determinant() < 0.0 {
                mirror(points, D);
            }
        }

        // A mirror exchanges the first two corners.
        let corner = |cell: usize, corner: usize| match corner {
            0 | 1 if mesh.cell(cell).determinant() < 0.0 => 1 - corner,
            _ => corner,
        };
        let families = Families::new(mesh, &corner);

        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
        )?;
        writeln!(out, "<UnstructuredGrid>\n<FieldData>")?;
        for list in families.iter().flat_map(|families| &families.lists) {
            encoding.array(out, &list.name, 1, list.numbers.iter().map(|&number| number as i64))?;
        }
        let listed = mesh.groups().iter().filter(|group| group.is_listed);
        for (name, tag) in listed.filter_map(|group| Some((group.name.as_deref()?, group.tag))) {
            encoding.array(out, name, 1, [tag].into_iter())?;
        }
        writeln!(
            out,
            "</FieldData>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>",
            points.len(),
            cells.len()
        )?;
        let coordinate = |i: usize| resized::<D, 3>(&points[i / 3])[i % 3];
        encoding.array(out, "Points", 3, (0..3 * points.len()).map(coordinate))?;

        writeln!(out, "</Points>\n<Cells>")?;
        encoding.array(out, "connectivity", 1, connectivity.iter().map(|&point| i64::from(point)))?;
        encoding.array(out, "offsets", 1, cells.clone().map(|cell| ((cell + 1) * n) as i64))?;
        let shape: u8 = [[3, 5, 10], [21, 22, 24]][self.element.degree - 1][D - 1];
        encoding.array(out, "types", 1, cells.clone().map(|_| shape))?;

        writeln!(out, "</Cells>\n<CellData>")?;
        encoding.array(out, "region", 1, cells.clone().map(|cell| mesh.region(cell)))?;
        let role = |cell: usize| match mesh.role(cell) {
            Role::Domain => 0u8,
            Role::Collar => 1,
            Role::Neumann => 2,
        };
        encoding.array(out, "role", 1, cells.map(role))?;
        if let Some(families) = &families {
            encoding.array(out, "family", 1, families.of_cells.iter().map(|&family| family as i32))?;
        }

        writeln!(out, "</CellData>\n<PointData>")?;
        for NamedField { name, nodal } in &self.fields {
            let width = if nodal.components == 2 { 3 } else { nodal.components };
            let value = |i: usize| match owners[i / width] {
                Some(owner) if i % width < nodal.components => {
                    nodal.in_cell(owner / n, &self.element.site(owner % n), i % width)
                }
                _ => 0.0,
            };
            encoding.array(out, name, width, (0..points.len() * width).map(value))?;
        }
        writeln!(out, "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
    }
}

fn write<const D: usize>(vtu: &Vtu<'_, D>, out: &mut dyn Write, encoding: Encoding) -> io::Result<()> {
    vtu.write_to(out, encoding)
}

impl<const D: usize> std::fmt::Debug for Vtu<'_, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Vtu").field("mesh", self.mesh).finish_non_exhaustive()
    }
}

/// Exchanges the first two vertices of a cell, and the midpoints of edges that this moves.
fn mirror(points: &mut [u32], dimension: usize) {
    points.swap(0, 1);
    // The edges 12 and 20 change places. P2 has no tetrahedra.
    if dimension == 2 && points.len() == 6 {
        points.swap(4, 5);
    }
}
