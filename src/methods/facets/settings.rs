//! What the user chooses, and what the method cannot do.

use crate::{
    error::{Error, Result, Warning, require},
    kernel::ErasedKernel,
    mesh::Mesh,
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
            return Err(refusal("a kernel that declares itself radial"));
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

    /// The terms of an entry are (δ/h)^(4−d−2s) times the diagonal, and a row has (δ/h)^d entries.
    /// In a stretched cell, it is the height that makes the terms large.
    pub(super) fn round_off<const D: usize>(
        self,
        kernel: &dyn ErasedKernel<D>,
        mesh: &Mesh<D>,
    ) -> Option<Warning> {
        /// The relative error of a term.
        const NOISE: f64 = 1e-15;
        let twice_s = kernel.structure().singularity().map_or(0.0, |order| (order - D as f64).max(0.0));
        let mut ratio: f64 = 0.0;
        let mut estimate: f64 = 0.0;
        for cell in mesh.cells_outside_collar().map(|cell| mesh.cell(cell)) {
            let across = kernel.horizon() / cell.least_height();
            let volume = cell.volume() / kernel.horizon().powi(D as i32);
            ratio = ratio.max(across);
            estimate = estimate.max(NOISE * volume.sqrt() * across.powf(4.0 - twice_s));
        }
        (estimate > self.tolerance).then_some(Warning::LargeHorizon { ratio, estimate })
    }
}
