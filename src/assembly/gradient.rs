//! The second assembly of a solid, which gives its dilatation.

use super::{form, method::Chosen};
use crate::{
    error::Result,
    geometry::Vector,
    kernel::{Erased, Material},
    mesh::tree::Bounds,
    methods::{
        Job,
        dilatation::{Dilatation, Directed},
        missing_bonds::MissingBonds,
    },
    progress::Progress,
    space::dofs::{Dofs, Order},
    sparse::{Compiled, Supports},
};

/// Beside two bonds, so many cells can lie between a wanted function and the far side of one that it meets.
const CELLS_BETWEEN: f64 = 5.0;

/// The dilatation at the nodes that the rows of `job` feel, some of which are in the collar.
pub(super) fn dilatation<const D: usize>(
    method: Chosen<'_, D>,
    job: &Job<'_, D>,
    missing: &MissingBonds<D>,
    material: &Material<D>,
    progress: Progress<'_>,
) -> Result<Dilatation<D>> {
    let mesh = &job.dofs.mesh;
    let wanted = Bounds::of_points(job.dofs.points[job.wanted.clone()].iter().copied());
    let distance = 2.0 * job.reach + CELLS_BETWEEN * mesh.longest_edge();
    let is_felt = |cell: usize| Bounds::around([mesh.sphere(cell)]).is_within(&wanted, distance);
    let dofs = Dofs::new(&mesh.with_unknowns_on(&is_felt), job.dofs.element, Order::Spatial)?;

    let kernel = Directed { horizon: job.kernel.horizon() };
    let kernel = Erased::<_, Vector<2>>::new(&kernel);
    let its_job = Job { kernel: &kernel, dofs: &dofs, wanted: 0..dofs.free, progress, ..*job };
    // The bonds have had the same warnings.
    let rows = form::rows(method, &its_job, Supports::new(&dofs), &mut Vec::new())?;
    let directed = rows.finish(f64::PRECISION, &dofs.points)?.matrix;
    Ok(Dilatation::new(directed, &dofs, job.dofs, missing, material))
}
