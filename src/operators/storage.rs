//! What a way to store the form must do.

use super::held_rows::HeldRows;
use crate::{
    capabilities::MethodKind,
    error::{Result, Warning},
    form::{Discretisation, Form, Summands},
    linear::Modes,
    mesh::Mesh,
    sparse::Split,
};

/// A way to turn a form into operators. The pipeline calls its methods in this order.
pub(crate) trait Storage<const D: usize>: Sync {
    type Matrix: Send;

    /// A kernel with no horizon is cut off at so many diameters of the mesh. A larger cut costs digits.
    /// A storage with none integrates the bonds that leave the mesh by itself.
    const CUT_OFF: Option<f64> = Some(1.01);

    /// The mesh on which to integrate the form, for the user's `mesh`.
    fn mesh(&self, mesh: &Mesh<D>) -> Result<Mesh<D>> {
        Ok(mesh.clone())
    }

    /// Its column in the table of what works, and then those of any methods that it relies on.
    fn methods(&self) -> Vec<MethodKind>;

    /// Refuses a setting that is out of its range, and a form that would take too much memory.
    fn check(&self, form: &Form<'_, D>) -> Result<()>;

    /// Stores the `sum` that a `form` has on a `space`.
    fn store(
        &self,
        form: &Form<'_, D>,
        space: &Discretisation<D>,
        sum: Summands<'_, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stored<D, Self::Matrix>>;
}

/// A form's operators, with the constraints applied.
pub(crate) struct Stored<const D: usize, M> {
    pub halves: Split<M>,
    /// What the rows and the columns stand for.
    pub space: Discretisation<D>,
    pub held_rows: HeldRows,
    /// The motions of the parts that nothing holds. As test functions they see no bond, so Nᵀ A = 0.
    pub loose_motions: Modes,
    /// What the data outside the mesh add to each row's load. It is empty if there are none.
    pub outside_load: Vec<f64>,
}
