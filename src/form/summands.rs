//! A form that is ready to be stored.

use std::any::Any;

use crate::{
    methods::{Job, cells::Cells},
    space::dofs::Dofs,
    sparse::{Rows, Square},
};

/// A sum over single cells, such as a mass matrix.
pub(crate) trait CellMatrices<const D: usize>: Any + Sync {
    /// The cells that have a matrix.
    fn cells(&self) -> &[u32];

    /// Writes a matrix of the cell `cells()[index]`, row by row, with a row and a column for each of its functions.
    ///
    /// A scalar problem has the one `block` 0. With n components, block n i + j couples component i of the test
    /// function with component j of the trial function. If the kernel's values are symmetric matrices, only blocks
    /// of one triangle are asked for, and block (j, i) is taken to equal block (i, j).
    fn write(&self, dofs: &Dofs<D>, index: usize, block: usize, out: &mut [f64]);
}

/// The form in the three kinds of parts that a storage knows.
pub(crate) struct Summands<'a, const D: usize> {
    /// The bonds, which each storage integrates in its own way. A term takes its share of the progress from here.
    pub bonds: Job<'a, D>,
    /// The ball and the rules, for whatever is integrated over pairs of cells.
    pub recipe: &'a Cells<'a, D>,
    pub local: Vec<Box<dyn CellMatrices<D>>>,
    /// Terms ±GᵀG, which can reach farther than a bond.
    pub squares: Vec<Square<D>>,
}

impl<const D: usize> Summands<'_, D> {
    /// The local summand of the type `T`, if an earlier term has added one.
    pub fn get_local<T: CellMatrices<D>>(&self) -> Option<&T> {
        self.local.iter().find_map(|local| (&**local as &dyn Any).downcast_ref())
    }

    /// Adds the local summands to `rows`.
    pub fn add_local_to(&self, rows: &mut Rows) {
        let dofs = self.bonds.dofs;
        let blocks = self.bonds.planes().sources();
        for local in &self.local {
            rows.add_cell_matrices(dofs, local.cells(), &|index, out| {
                for (out, &block) in out.chunks_exact_mut(dofs.element.len().pow(2)).zip(&blocks) {
                    local.write(dofs, index, block, out);
                }
            });
        }
    }
}
