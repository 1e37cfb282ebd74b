//! Constraints on single components.

use std::sync::Arc;

use super::{
    cells::{Mesh, Role},
    marks::Marks,
    selection::Selection,
};
use crate::error::{Result, length, require};

impl<const D: usize> Mesh<D> {
    /// Holds one `component` of u at that of g on the selected cells, and leaves the others free: rollers, or a
    /// layer along a plane of symmetry. Each call adds to the earlier ones.
    ///
    /// Selected cells of the collar become a Neumann layer, and assembly warns if that splits a collar.
    /// Balls may leave the mesh through all selected cells.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// // A plate that can only slide along y.
    /// let mesh = Mesh::<2>::unit_grid(8, 0.25)?.with_rollers("collar", 0)?;
    /// let none = |_| Vector::zeros();
    /// let system = Assembler::new(BondBased::new(0.25, 1.0)?).assemble(&mesh, none, none)?;
    /// assert_eq!(system.null_space().len(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a group does not exist, or no cell is selected.
    pub fn with_rollers(self, cells: impl Selection<D>, component: usize) -> Result<Self> {
        let selected = cells.select(&self)?;
        self.with_rollers_on(&selected, component)
    }

    fn with_rollers_on(mut self, selected: &[bool], component: usize) -> Result<Self> {
        require(
            "the held component",
            component as f64,
            component < u32::BITS as usize,
            "an index from zero",
        )?;
        length("selected cells", selected.len(), self.cell_count())?;
        let has_any = selected.contains(&true);
        require(
            "the number of cells on rollers",
            0.0,
            has_any,
            "positive: a predicate sees the cells' barycenters",
        )?;
        let Marks { rollers, released, .. } = Arc::make_mut(&mut self.marks);
        rollers.resize(selected.len(), 0);
        released.resize(selected.len(), false);
        let roles = Arc::make_mut(&mut self.roles);
        for cell in (0..selected.len()).filter(|&cell| selected[cell]) {
            rollers[cell] |= 1 << component;
            if roles[cell] == Role::Collar {
                roles[cell] = Role::Neumann;
                released[cell] = true;
            }
        }
        Ok(Self { lattice: None, ..self })
    }

    /// A cell that rollers took from the collar, so that they hold only some of so many `components`, and that
    /// touches what is left of the collar.
    pub(crate) fn partly_released_collar(&self, components: usize) -> Option<usize> {
        let is_loose = |&cell: &usize| {
            self.marks.released[cell] && (self.rollers(cell).count_ones() as usize) < components
        };
        let loose: Vec<usize> = (0..self.marks.released.len()).filter(is_loose).collect();
        self.first_to_touch(
            loose,
            &mut (0..self.cell_count()).filter(|&cell| self.role(cell) == Role::Collar),
        )
    }

    /// The same cells with no rollers. Those that are `unknown` are a Neumann layer, and the others the collar.
    pub(crate) fn with_unknowns_on(&self, unknown: &dyn Fn(usize) -> bool) -> Self {
        let role = |cell: usize| if unknown(cell) { Role::Neumann } else { Role::Collar };
        let mut mesh = self.clone();
        Arc::make_mut(&mut mesh.marks).rollers.clear();
        Self { roles: Arc::new((0..self.cell_count()).map(role).collect()), lattice: None, ..mesh }
    }
}
