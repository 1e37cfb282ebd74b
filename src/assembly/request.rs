//! One assembly as it was asked for, with no type but the dimension.

use crate::{
    form::{Options, Problem, Terms},
    kernel::ErasedKernel,
    measure::Measured,
    mesh::{Mesh, boundary::Boundary},
    methods::cells::Cells,
    progress::Progress,
};

pub(super) struct Request<'a, const D: usize> {
    pub mesh: &'a Mesh<D>,
    /// As the user declared it.
    pub kernel: Box<dyn ErasedKernel<D> + 'a>,
    pub recipe: Cells<'a, D>,
    pub terms: &'a Terms<D>,
    pub options: Options<D>,
    pub progress: Progress<'a>,
}

impl<const D: usize> Request<'_, D> {
    /// The problem that it poses, once its `kernel` is measured and the `boundary` of its mesh is found.
    pub fn problem<'b>(
        &'b self,
        kernel: &'b Measured<'_, D>,
        boundary: &'b Boundary<'_, D>,
    ) -> Problem<'b, D> {
        Problem { kernel, recipe: &self.recipe, terms: self.terms, boundary, options: self.options }
    }
}
