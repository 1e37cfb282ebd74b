//! What the user chooses.

use crate::error::{Error, Remedy, Result, require};

/// The method of [`Assembler::facets`](crate::Assembler::facets): pairs of facets, and no ball.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facets {
    pub(crate) tolerance: f64,
}

/// The error for what the method `needs` of a kernel's values, which shows only while they are tabulated.
pub(super) fn refusal(needs: &str) -> Error {
    let fix = "use the cell assembler, `Assembler::new`, with a finite horizon";
    Error::unsupported(format!("the facet assembler needs {needs}"), fix).advising([Remedy::Cells])
}

impl Facets {
    pub(crate) const STANDARD: Self = Self { tolerance: 1e-5 };

    pub(crate) fn check(self) -> Result<()> {
        let is_in_range = (1e-9..=1e-2).contains(&self.tolerance);
        require("the tolerance", self.tolerance, is_in_range, "from 1e-9 to 1e-2").map(drop)
    }
}
