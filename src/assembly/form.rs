//! From a numbering to the rows of one kernel's form.

use super::method::Chosen;
use crate::{
    error::{Result, Warning},
    methods::Job,
    sparse::{Pattern, Reach, Rows, Supports},
};

pub(super) fn rows<const D: usize>(
    method: Chosen<'_, D>,
    job: &Job<'_, D>,
    supports: Supports<'_, D>,
    warnings: &mut Vec<Warning>,
) -> Result<Rows> {
    job.progress.report(0.0)?;
    let integrator = method.prepare(job, warnings)?;
    let reach = Reach { distance: job.reach, insets: integrator.insets() };
    let mut rows = Rows::zeros(Pattern::new(job.layout(), supports, reach, job.level, job.progress)?);
    integrator.add_to(&mut rows, warnings)?;
    Ok(rows)
}
