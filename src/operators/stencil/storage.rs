//! From a form to its stencil.

use super::{matrix::GridMatrix, operator::Stencil};
use crate::{
    capabilities::MethodKind,
    error::{Result, Warning},
    form::{Discretisation, Form, RowShare, Summands},
    geometry::Point,
    mesh::Mesh,
    operators::{
        compressed::Compressed,
        storage::{Storage, Stored},
    },
    space::dofs::{Dofs, Order},
};

/// Stores the one row of a grid with two cells a side, which is every row of the whole `grid`.
pub(crate) struct OneRow<'a, const D: usize> {
    pub grid: &'a Mesh<D>,
    /// How that row is made.
    pub row: Compressed,
}

impl<const D: usize> Storage<D> for OneRow<'_, D> {
    type Matrix = Stencil<D>;

    /// Any other mesh than a grid is left as it is, for the table to refuse.
    fn mesh(&self, mesh: &Mesh<D>) -> Result<Mesh<D>> {
        mesh.lattice()
            .map_or_else(|| Ok(mesh.clone()), |lattice| lattice.with_one_unknown().mesh(&Point::origin()))
    }

    fn methods(&self) -> Vec<MethodKind> {
        vec![MethodKind::Stencil, self.row.integration.kind()]
    }

    fn check(&self, form: &Form<'_, D>) -> Result<()> {
        self.row.check(form)
    }

    fn store(
        &self,
        form: &Form<'_, D>,
        space: &Discretisation<D>,
        sum: Summands<'_, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stored<D, Stencil<D>>> {
        let lattice = self.grid.lattice().expect("the table has refused any other mesh");
        let row = self.row.store(form, space, sum, warnings)?;
        let dofs = Dofs::new(self.grid, space.dofs.element, Order::Given)?;
        Ok(Stored {
            halves: GridMatrix::from_row(lattice, &row.halves, &space.dofs).map(Stencil),
            space: Discretisation::new(dofs, space.components, RowShare::ALL, form.reach)?,
            held_rows: row.held_rows,
            outside_load: row.outside_load,
            loose_motions: row.loose_motions,
        })
    }
}
