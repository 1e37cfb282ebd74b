//! Moving a mesh's nodes.

use super::cells::Mesh;
use crate::{
    compiled::compiled,
    error::{Error, Result, at, place},
    geometry::Point,
};

impl<const D: usize> Mesh<D> {
    /// Moves every node by `map`, as for a graded grid.
    ///
    /// # Errors
    /// If a new coordinate is not finite, a cell loses its volume, or the map folds the mesh.
    pub fn mapped(self, map: impl FnMut(Point<D>) -> Point<D>) -> Result<Self> {
        let nodes = self.nodes().iter().copied().map(map).collect();
        compiled!(Mesh::moved_to as fn(&Mesh<D>, Vec<Point<D>>) -> Result<Mesh<D>>)(&self, nodes)
    }

    fn moved_to(&self, nodes: Vec<Point<D>>) -> Result<Self> {
        let moved = self.clone().with_geometry(nodes, self.corners().to_vec()).validated()?;
        // A mirror turns all cells of a part over. A fold turns some, beside others that it leaves.
        let is_turned =
            |cell: usize| (self.cell(cell).determinant() > 0.0) != (moved.cell(cell).determinant() > 0.0);
        let (turned, kept): (Vec<usize>, Vec<usize>) =
            (0..self.cell_count()).partition(|&cell| is_turned(cell));
        let (fewer, more) = if turned.len() < kept.len() { (turned, kept) } else { (kept, turned) };
        let Some(cell) = self.first_to_touch(fewer, &mut more.into_iter()) else { return Ok(moved) };
        Err(Error::unsupported(
            format!(
                "the map folds the mesh: it turns cell {cell}, which was at {}, inside out",
                place(&at(&self.cell(cell).barycenter()))
            ),
            "use a map that is one-to-one, and that moves neighbouring nodes nearly alike",
        ))
    }
}
