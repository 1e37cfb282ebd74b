//! Cutting a shape out of a mesh.

use super::{cells::Mesh, selection::Selection};
use crate::{
    compiled::compiled,
    error::{Result, length},
};

impl<const D: usize> Mesh<D> {
    /// Removes the selected cells, and the nodes that only they had. The rest keep their order, roles and groups.
    ///
    /// Balls that reach the new surface need [`with_free_surface`](Self::with_free_surface).
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let notch = |p: Point2| p.y > 0.5 && (0.4..0.6).contains(&p.x);
    /// let plate = Mesh::<2>::unit_grid(10, 0.1)?.without(notch)?.with_free_surface(|_| true);
    /// assert_eq!(plate.cell_count(), 2 * (12 * 12 - 2 * 6));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a group does not exist, or no cell would be left.
    pub fn without(&self, cells: impl Selection<D>) -> Result<Self> {
        compiled!(Mesh::without_marked as fn(&Mesh<D>, &[bool]) -> Result<Mesh<D>>)(
            self,
            &cells.select(self)?,
        )
    }

    fn without_marked(&self, is_removed: &[bool]) -> Result<Self> {
        length("selected cells", is_removed.len(), self.cell_count())?;
        let cells: Vec<usize> = (0..self.cell_count()).filter(|&cell| !is_removed[cell]).collect();
        let corners = || cells.iter().flat_map(|&cell| self.cell_nodes(cell));
        let mut nodes: Vec<u32> = corners().copied().collect();
        nodes.sort_unstable();
        nodes.dedup();

        let bare = Self::from_corners(
            nodes.iter().map(|&node| self.nodes()[node as usize]).collect(),
            corners().map(|node| nodes.partition_point(|other| other < node) as u32).collect(),
        )?;
        let mut smaller = bare.descended_from(self, &cells);
        smaller.origin.has_listed_holes |= is_removed.contains(&true);
        // A crack's front may now be on the boundary.
        if smaller.has_barriers() { smaller.with_doubled_nodes() } else { Ok(smaller) }
    }
}
