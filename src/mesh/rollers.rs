//! Constraints on single components.

use super::{
    cells::Mesh,
    conditions::{Components, Conditions, Role, Rollers},
    selection::Selection,
};
use crate::error::{Result, length, require};

impl<const D: usize> Mesh<D> {
    /// Holds one `component` of u at that of g on the selected cells, and leaves the others free. For a plane of
    /// symmetry, a [support](Self::with_support) is more accurate. Each call adds to the earlier ones.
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
        require("the held component", component as f64, component < Components::LIMIT, "an index from zero")?;
        length("selected cells", selected.len(), self.cell_count())?;
        let requirement = "positive: a predicate sees the cells' barycenters";
        require("the number of cells on rollers", 0.0, selected.contains(&true), requirement)?;

        let Conditions { roles, rollers, .. } = self.conditions_mut();
        rollers.resize(selected.len(), Rollers::default());
        for cell in (0..selected.len()).filter(|&cell| selected[cell]) {
            rollers[cell].held = rollers[cell].held.union(Components::only(component));
            if roles[cell] == Role::Collar {
                roles[cell] = Role::Neumann;
                rollers[cell].have_released = true;
            }
        }
        Ok(self)
    }

    /// Whether rollers hold any component on a cell.
    pub(super) fn is_on_rollers(&self, cell: usize) -> bool {
        !self.rollers(cell).is_empty()
    }

    /// The components that rollers hold on a cell.
    pub(crate) fn rollers(&self, cell: usize) -> Components {
        self.conditions.rollers.get(cell).map_or_else(Components::default, |rollers| rollers.held)
    }

    /// The components that rollers hold anywhere.
    pub(crate) fn all_rollers(&self) -> Components {
        self.conditions.rollers.iter().fold(Components::default(), |all, rollers| all.union(rollers.held))
    }

    pub(crate) fn has_rollers(&self) -> bool {
        !self.all_rollers().is_empty()
    }

    /// A cell that rollers took from the collar, so that they hold only some of so many `components`, and that
    /// touches what is left of the collar.
    pub(crate) fn partly_released_collar(&self, components: usize) -> Option<usize> {
        let rollers = &self.conditions.rollers;
        let is_loose = |&cell: &usize| {
            rollers[cell].have_released
                && !(0..components).all(|component| rollers[cell].held.contains(component))
        };
        let loose: Vec<usize> = (0..rollers.len()).filter(is_loose).collect();
        let mut collar = (0..self.cell_count()).filter(|&cell| self.role(cell) == Role::Collar);
        self.first_to_touch(loose, &mut collar)
    }
}
