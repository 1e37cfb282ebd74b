//! The whole way from a mesh to a matrix.

use std::sync::Arc;

use super::{
    assembled::{Assembled, Scales},
    checks, form, gradient, no_horizon,
    null_space::NullSpace,
    pitfalls,
    request::Request,
    rollers::Rollers,
    size,
};
use crate::{
    error::Result,
    methods::{Exterior, Job, missing_bonds::MissingBonds},
    sparse::Supports,
};

/// A kernel with no horizon is cut off at so many diameters of the mesh. A larger one would cost digits.
const CUT_OFF: f64 = 1.01;
/// About the share of the time that a surface correction takes.
const CORRECTION_SHARE: f64 = 0.2;

pub(super) fn measure_and_assemble<const D: usize>(request: &Request<'_, D>) -> Result<Assembled<D>> {
    request.measured(&assemble)
}

/// For a kernel that is measured already.
pub(super) fn assemble<const D: usize>(request: &Request<'_, D>) -> Result<Assembled<D>> {
    // On one of the pool's threads, no parallel step waits for a thread to wake, and the patches reuse the memory
    // that the set-up has freed.
    rayon::scope(|_| assemble_in_pool(request))
}

fn assemble_in_pool<const D: usize>(request: &Request<'_, D>) -> Result<Assembled<D>> {
    if request.kernel.horizon() == f64::INFINITY {
        no_horizon::by_cutting_off(request, CUT_OFF, &assemble).map_err(no_horizon::advise_operator)
    } else if request.options.corrects_surface {
        assemble_on_its_mesh(&Request { mesh: &request.mesh.with_free_surface_as_barrier()?, ..*request })
    } else {
        assemble_on_its_mesh(request)
    }
}

fn assemble_on_its_mesh<const D: usize>(request: &Request<'_, D>) -> Result<Assembled<D>> {
    let Request { mesh, kernel, exterior, method, options, precision, mut progress } = *request;
    let mut warnings = mesh.warnings().to_vec();

    // The mesh must suit the choices.
    let reach = checks::choices(request)?;
    size::check(request, reach)?;
    let boundary = checks::boundary(request, reach, &mut warnings)?;
    checks::unused_regions(kernel, mesh, &mut warnings);
    checks::regions(kernel, mesh, reach)?;

    let mut missing = MissingBonds::default();
    if options.corrects_surface {
        let extent = |direction: &_, horizon| method.extent(direction, horizon);
        missing = MissingBonds::new(mesh, kernel, &extent, reach, progress.stage(0.0..CORRECTION_SHARE))?;
        progress = progress.stage(CORRECTION_SHARE..1.0);
    }

    // From the mesh to the numbering.
    let dofs = exterior.dofs(&boundary, options.element)?;
    let supports = Supports::new(&dofs);
    let wanted = supports.share_of_rows(reach, options.share.index, options.share.count);
    // A solid has three stages, which take about equally long.
    let solid = options.dilating();
    let stages = if solid.is_some() { 3.0 } else { 1.0 };
    let stage = |index: f64| progress.stage(index / stages..(index + 1.0) / stages);
    let job = Job {
        kernel,
        dofs: &dofs,
        boundary: &boundary,
        exterior,
        wanted: wanted.clone(),
        reach,
        level: options.instruction_set.level(),
        progress: stage(0.0),
    };

    // From the numbering to the matrix.
    let mut rows = form::rows(method, &job, supports, &mut warnings)?;
    missing.add_to(&mut rows, &dofs, job.planes());
    let mut halves = rows.finish(precision, &dofs.points)?;
    let null_space = match exterior {
        Exterior::Absent => NullSpace::find(&halves, &job)?,
        Exterior::Zero { .. } => NullSpace::default(),
    };
    warnings.extend(pitfalls::all(request, &boundary));
    warnings.extend(null_space.warning());
    if let Some(material) = solid {
        if !wanted.is_empty() {
            let dilatation = gradient::dilatation(method, &job, &missing, &material, stage(1.0))?;
            halves = dilatation.added_to(&halves, &job.layout(), stage(2.0))?;
            halves.largest_entry(&job.layout(), precision, &dofs.points)?;
        }
        progress.report(1.0)?;
    }

    let dofs = dofs.with_roller_points();
    let mut rollers = Rollers::new(&dofs, &wanted, kernel.components());
    let halves = rollers.hold(halves);
    let scales = Scales::of(kernel, options.corrects_surface);
    Ok(Assembled { halves, dofs: Arc::new(dofs), wanted, null_space, rollers, warnings, scales })
}
