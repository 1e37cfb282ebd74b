//! The choice between the two integrators.

use super::{
    cells::Cells,
    facets::Facets,
    job::{Integrator, Job},
};
use crate::{
    capabilities::MethodKind,
    error::{Result, Warning},
    sparse::Rows,
};

/// How the bonds are integrated.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Integration {
    /// Over pairs of cells, with a recipe's ball and rules.
    Cells,
    Facets(Facets),
}

impl Integration {
    pub fn kind(self) -> MethodKind {
        match self {
            Self::Cells => MethodKind::Cells,
            Self::Facets(_) => MethodKind::Facets,
        }
    }

    /// Refuses a setting that is out of its range.
    pub fn check(self) -> Result<()> {
        match self {
            Self::Cells => Ok(()),
            Self::Facets(facets) => facets.check(),
        }
    }

    /// The rows of the form of the job's kernel.
    pub fn rows<const D: usize>(
        self,
        recipe: &Cells<'_, D>,
        job: &Job<'_, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Rows> {
        job.progress.report(0.0)?;
        let integrator: Box<dyn Integrator> = match self {
            Self::Cells => recipe.prepare(job, warnings)?,
            Self::Facets(facets) => Box::new(facets.prepare(job, warnings)?),
        };
        let mut rows = job.zeros(integrator.insets())?;
        integrator.add_to(&mut rows, warnings)?;
        Ok(rows)
    }
}
