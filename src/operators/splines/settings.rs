//! What the user chooses.

use crate::error::{Result, require};

/// The method of [`Assembler::fft`](crate::Assembler::fft): the kernel on the splines of a uniform grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Splines {
    pub(crate) resolution: f64,
}

impl Splines {
    pub(crate) const STANDARD: Self = Self { resolution: 1.0 };

    pub(super) fn check_range(self) -> Result<()> {
        let is_in_range = (0.25..=8.0).contains(&self.resolution);
        require("the resolution", self.resolution, is_in_range, "from 0.25 to 8").map(drop)
    }
}
