//! What the user chooses, and what the method cannot do.

use crate::{
    error::{Error, Result, require},
    kernel::ErasedKernel,
    mesh::Mesh,
    space::{Space, element::Element},
};

/// The method of [`Assembler::fft`](crate::Assembler::fft): the kernel on the splines of a uniform grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Splines {
    pub(crate) resolution: f64,
}

impl Splines {
    /// The error for what the method `needs`.
    pub(crate) fn refusal(needs: &str) -> Error {
        Error::unsupported(
            format!("the FFT operator needs {needs}"),
            "assemble a CSR matrix with `Assembler::new`, in blocks of rows if it is large",
        )
    }

    pub(crate) fn check<const D: usize>(
        self,
        kernel: &dyn ErasedKernel<D>,
        mesh: &Mesh<D>,
        element: Element<D>,
    ) -> Result<()> {
        require(
            "the resolution",
            self.resolution,
            (0.25..=8.0).contains(&self.resolution),
            "from 0.25 to 8",
        )?;
        let regions = mesh.region_tags();
        let has_one_horizon =
            |&a: &i32| regions.iter().all(|&b| kernel.horizon_between([a, b]) == kernel.horizon());
        if !kernel.structure().is_radial() || !regions.iter().all(has_one_horizon) {
            return Err(Self::refusal(
                "a kernel that declares itself radial, and really depends on neither position nor region",
            ));
        } else if element != Space::P1.into() {
            return Err(Self::refusal("the space P1"));
        } else if mesh.has_barriers() || mesh.has_rollers() {
            return Err(Self::refusal("a mesh with no crack that blocks bonds, no barrier and no rollers"));
        }
        Ok(())
    }
}
