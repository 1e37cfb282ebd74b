//! The one setting of the hierarchical operator, and what follows from it.

use std::sync::Arc;

use super::rules::Light;
use crate::{
    error::{Result, require},
    methods::{Job, cells::Cells},
    quadrature::Matched,
    space::Space,
};

/// The method of [`Assembler::hierarchical`](crate::Assembler::hierarchical).
#[derive(Clone, Copy, Debug)]
pub struct Hierarchical {
    pub(crate) tolerance: f64,
}

impl Hierarchical {
    pub(crate) const STANDARD: Self = Self { tolerance: 1e-4 };

    pub(super) fn check_range(self) -> Result<()> {
        require(
            "the tolerance",
            self.tolerance,
            (1e-10..=1e-2).contains(&self.tolerance),
            "from 1e-10 to 1e-2",
        )
        .map(drop)
    }

    fn digits(self) -> f64 {
        -self.tolerance.log10()
    }

    /// That of the polynomials which interpolate the kernel.
    pub(super) fn degree(self, dimension: usize) -> usize {
        /// Both are fitted to the fractional Laplacian's solutions, in 1D, 2D and 3D.
        const PER_DIGIT: [f64; 3] = [2.0, 1.75, 1.5];
        const OFFSET: [f64; 3] = [0.0, -2.0, -1.0];
        const LEAST: f64 = 3.0;
        (PER_DIGIT[dimension - 1] * self.digits() + OFFSET[dimension - 1]).round().max(LEAST) as usize
    }

    /// The ball and the rules for the near pairs of a `job`.
    pub(super) fn recipe<const D: usize>(self, job: &Job<'_, D>) -> Cells<'static, D> {
        /// The light rules give the solution so many digits, and the usual ones so many. Each further one takes
        /// so many degrees more.
        const LIGHT: f64 = 4.0;
        const USUAL: f64 = 4.5;
        const PER_DIGIT: f64 = 2.0;
        /// With a horizon of so many cells, its rim holds little of the energy.
        const LONG: f64 = 8.0;
        let extra = |given: f64| (PER_DIGIT * (self.digits() - given)).ceil().max(0.0) as usize;
        let is_singular = job.kernel.structure().singularity().is_some_and(|order| order >= D as f64);
        let is_long = job.kernel.horizon() >= LONG * job.dofs.mesh.mean_diameter();
        if D > 1 && is_singular && is_long && job.dofs.element == Space::P1.into() {
            let rules = Arc::new(Light { extra: extra(LIGHT) });
            return Cells { outer: rules.clone(), inner: rules, ..Cells::standard() };
        }
        let rules = Arc::new(Matched::lean_and_raised(extra(USUAL)));
        Cells { outer: rules.clone(), inner: rules, ..Cells::standard() }
    }
}
