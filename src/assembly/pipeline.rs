//! The whole way from a mesh to a matrix.

use std::sync::Arc;

use super::{
    assembled::{Assembled, Scales},
    checks, no_horizon,
    null_space::NullSpace,
    request::Request,
    size,
};
use crate::{
    error::Result,
    methods::{Exterior, Job},
    sparse::{Pattern, Reach, Rows, Supports},
};

/// A kernel with no horizon is cut off at so many diameters of the mesh. A larger one would cost digits.
const CUT_OFF: f64 = 1.01;

pub(super) fn assemble<const D: usize>(request: &Request<'_, D>) -> Result<Assembled<D>> {
    let Request { mesh, kernel, exterior, method, options, precision, progress } = *request;
    if kernel.horizon() == f64::INFINITY {
        return no_horizon::by_cutting_off(request, CUT_OFF, &assemble).map_err(no_horizon::advise_operator);
    }
    let mut warnings = mesh.warnings().to_vec();

    // The mesh must suit the choices.
    let reach = checks::choices(request)?;
    size::check(request, reach)?;
    let boundary = checks::boundary(request, reach, &mut warnings)?;
    checks::unused_regions(kernel, mesh, &mut warnings);
    checks::regions(kernel, mesh, reach)?;

    // From the mesh to the numbering.
    let dofs = exterior.dofs(&boundary, options.element)?;
    let supports = Supports::new(&dofs);
    let wanted = supports.share_of_rows(reach, options.share.index, options.share.count);
    let level = options.instruction_set.level();
    let job = Job {
        kernel,
        dofs: &dofs,
        boundary: &boundary,
        exterior,
        wanted: wanted.clone(),
        reach,
        level,
        progress,
    };
    progress.report(0.0)?;

    // From the numbering to the pattern.
    let integrator = method.prepare(&job, &mut warnings)?;
    let reach = Reach { distance: reach, insets: integrator.insets() };
    let pattern = Pattern::new(job.layout(), supports, reach, level, progress)?;

    // From patches to blocks, and from blocks to the matrix.
    let mut rows = Rows::zeros(pattern);
    integrator.add_to(&mut rows, &mut warnings)?;
    drop(integrator);
    let halves = rows.finish(precision, &dofs.points)?;

    let null_space = match exterior {
        Exterior::Absent => NullSpace::find(&halves, &job)?,
        Exterior::Zero { .. } => NullSpace::default(),
    };
    warnings.extend(null_space.warning());
    Ok(Assembled { halves, dofs: Arc::new(dofs), wanted, null_space, warnings, scales: Scales::of(kernel) })
}
