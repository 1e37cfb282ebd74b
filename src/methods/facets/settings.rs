//! What the user chooses, and what the method cannot do.

use crate::{
    error::{Error, Result, require},
    kernel::ErasedKernel,
    mesh::Mesh,
    methods::Job,
    space::{Space, element::Element},
};

/// The method of [`Assembler::facets`](crate::Assembler::facets): pairs of facets, and no ball.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facets {
    pub(crate) tolerance: f64,
}

/// The error for what the method `needs`.
pub(super) fn refusal(needs: &str) -> Error {
    Error::unsupported(
        format!("the facet assembler needs {needs}"),
        "use the cell assembler, `Assembler::new`",
    )
}

impl Facets {
    pub(crate) const STANDARD: Self = Self { tolerance: 1e-5 };

    pub(crate) fn check<const D: usize>(
        self,
        kernel: &dyn ErasedKernel<D>,
        mesh: &Mesh<D>,
        element: Element<D>,
    ) -> Result<()> {
        require(
            "the tolerance",
            self.tolerance,
            (1e-9..=1e-2).contains(&self.tolerance),
            "from 1e-9 to 1e-2",
        )?;
        if !kernel.structure().is_radial() {
            return Err(refusal("a kernel that declares itself radial, and is so"));
        } else if element != Space::P1.into() {
            return Err(refusal("the space P1"));
        } else if mesh.is_open() {
            return Err(refusal(
                "a full collar, with no free surface and no Neumann layer, crack or rollers",
            ));
        }
        mesh.try_region_pairs(kernel.horizon(), &mut |regions| {
            if kernel.horizon_between(regions) == kernel.horizon() {
                Ok(())
            } else {
                Err(refusal("a radial kernel, with one horizon for all regions"))
            }
        })
    }

    /// Whether the method could do a `job` that another was given.
    pub(crate) fn can_do<const D: usize>(job: &Job<'_, D>) -> bool {
        let is_scalar = job.kernel.components() == 1 && !job.kernel.is_for_displacement();
        is_scalar
            && Self::STANDARD.check(job.kernel, &job.dofs.mesh, job.dofs.element).is_ok()
            && !job.boundary.has_crack()
    }
}
