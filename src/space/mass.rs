//! The mass matrix.

use std::ops::Range;

use sprs::TriMatI;

use super::dofs::Dofs;
use crate::mesh::Role;

/// A sparse matrix in compressed rows, with `u32` columns and `usize` row starts.
pub type Csr<T = f64> = sprs::CsMatI<T, u32, usize>;

impl<const D: usize> Dofs<D> {
    /// ∫ φᵢ φⱼ for i in `rows` and j in `columns`. It is over the collar if the rows are constrained ones,
    /// and otherwise over the other cells.
    pub fn mass(&self, rows: Range<usize>, columns: Range<usize>, components: usize) -> Csr {
        let mut entries = TriMatI::<f64, u32>::new((rows.len() * components, columns.len() * components));
        let means = self.element.mass();
        for cell in self.cells_for(&rows) {
            let volume = self.mesh.cell(cell).volume();
            let dofs = || self.of_cell(cell).iter().map(|&dof| dof as usize).enumerate();
            for (a, row) in dofs().filter(|(_, dof)| rows.contains(dof)) {
                for (b, column) in dofs().filter(|(_, dof)| columns.contains(dof)) {
                    for component in 0..components {
                        let row = (row - rows.start) * components + component;
                        let column = (column - columns.start) * components + component;
                        entries.add_triplet(row, column, means[a][b] * volume);
                    }
                }
            }
        }
        entries.to_csr()
    }

    /// The cells over which the functions in `range` are integrated: the collar for constrained ones.
    pub(super) fn cells_for(&self, range: &Range<usize>) -> impl Iterator<Item = usize> {
        let in_collar = range.start >= self.free;
        (0..self.mesh.cell_count()).filter(move |&cell| {
            (self.mesh.role(cell) == Role::Collar) == in_collar && self.touches(cell, range)
        })
    }
}
