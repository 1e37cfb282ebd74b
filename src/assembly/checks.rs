//! Checks of a problem's numbers and of its mesh. The table of what works is in `capabilities`.

use std::collections::BTreeSet;

use crate::{
    capabilities::Feature,
    error::{Error, Remedy, Result, Warning, at, place, positive, require},
    form::{Form, Problem, RowShare},
    geometry::mean,
    kernel::ErasedKernel,
    mesh::Mesh,
};

/// Refuses a block, a component or a direction that does not exist.
pub(super) fn ranges<const D: usize>(problem: &Problem<'_, D>) -> Result<()> {
    let RowShare { index, count } = problem.options.share;
    require(
        "the block's index",
        index as f64,
        index < count,
        &format!("under the number of blocks, {count}"),
    )?;
    problem.mesh().check_holds(problem.kernel.components())
}

/// Checks that the mesh ends where the form needs it to, and that the kernel suits its regions.
pub(super) fn mesh<const D: usize>(form: &Form<'_, D>, warnings: &mut Vec<Warning>) -> Result<()> {
    let boundary = form.problem.boundary;
    let bonds = form.bonds_in_reach();
    let extent = |regions, direction: &_| bonds * form.extent(regions, direction);
    match form.features.contains(&Feature::NoHorizon) {
        true => boundary.check_outline()?,
        false => boundary.check_collar(bonds * form.reach, &extent, warnings)?,
    }
    if let Some(wall) = form.features.contains(&Feature::Regional).then(|| boundary.some_wall()).flatten() {
        let what = format!(
            "with no horizon all of the boundary must be a free surface or none of it, but it is not free at {}",
            place(&at(&mean(&boundary.mesh.facet(wall))))
        );
        let error =
            Error::unsupported(what, "declare a free surface all around, and hold any cells by a collar");
        return Err(error.advising([Remedy::FreeSurface]));
    }
    unused_regions(form.kernel(), boundary.mesh, warnings);
    regions(form.kernel(), boundary.mesh, form.reach)
}

/// Warns of regions that the kernel names and the mesh lacks.
fn unused_regions<const D: usize>(kernel: &dyn ErasedKernel<D>, mesh: &Mesh<D>, warnings: &mut Vec<Warning>) {
    let regions = mesh.region_tags();
    let named: BTreeSet<i32> = kernel.named_regions().into_iter().collect();
    let unused = named.into_iter().filter(|region| regions.binary_search(region).is_err());
    warnings.extend(unused.map(|region| Warning::UnusedRegion { region, regions: regions.clone() }));
}

/// Checks what the kernel says about each pair of regions within `reach` of each other.
fn regions<const D: usize>(kernel: &dyn ErasedKernel<D>, mesh: &Mesh<D>, reach: f64) -> Result<()> {
    let most_horizon = kernel.horizon();
    let most_order = kernel.structure().singularity();
    let between = |regions| (kernel.horizon_between(regions), kernel.singularity_between(regions));
    for [a, b] in mesh.region_pairs(reach) {
        let there @ (horizon, order) = between([a, b]);
        let back = between([b, a]);
        positive("the horizon between two regions", horizon)?;
        if there != back || horizon > most_horizon || order > most_order {
            return Err(Error::Contract {
                promise: "a pair of regions has one horizon and one singularity, at most the kernel's own",
                evidence: format!("Regions {a} and {b} have {there:?}, and in the other order {back:?}"),
            });
        }
    }
    Ok(())
}
