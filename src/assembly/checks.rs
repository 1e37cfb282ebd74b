//! What no method can do.

use std::collections::BTreeSet;

use super::request::{Request, RowShare};
use crate::{
    error::{Error, Result, Warning, positive, require},
    kernel::ErasedKernel,
    mesh::{Mesh, boundary::Boundary},
    methods::Exterior,
    space::{Dirichlet, Space},
};

/// Refuses choices that do not work together. Returns the distance past which cells do not interact.
pub(super) fn choices<const D: usize>(request: &Request<'_, D>) -> Result<f64> {
    let Request { mesh, kernel, method, options, .. } = *request;
    let RowShare { index, count } = options.share;
    require(
        "the block's index",
        index as f64,
        index < count,
        &format!("under the number of blocks, {count}"),
    )?;
    let order = kernel.structure().singularity();
    if !options.element.continuous && order.is_some_and(|order| order >= (D + 1) as f64) {
        let what = "with s ≥ 1/2, a function that jumps has infinite energy";
        return Err(Error::unsupported(what, "use a continuous space, P1 or P2"));
    }
    mechanics(request)?;
    method.check(kernel, mesh, options.element)?;
    positive("the ball's reach", method.reach(kernel.horizon()))
}

/// Refuses what the solid, the surface correction and rollers cannot work with.
fn mechanics<const D: usize>(request: &Request<'_, D>) -> Result<()> {
    let Request { mesh, kernel, method, options, .. } = *request;
    let is_linear = options.element == Space::P1.into();
    if options.solid.is_some() && !is_linear {
        return Err(Error::unsupported(
            "the linear peridynamic solid needs the space P1",
            "use P1, or `BondBased`",
        ));
    }
    if options.solid.is_some() && !method.is_round() {
        let what = "the linear peridynamic solid needs a round ball, or it is another material";
        return Err(Error::unsupported(what, "use exact caps, or `BondBased` with a modulus for this shape"));
    }
    if options.corrects_surface && !(is_linear && kernel.structure().is_symmetric()) {
        let what = "the surface correction needs the space P1, and a kernel that declares itself symmetric and is so";
        return Err(Error::unsupported(what, "use those, or leave it out"));
    }
    let held = (0..mesh.cell_count()).fold(0, |all, cell| all | mesh.rollers(cell));
    let Some(last) = held.checked_ilog2() else { return Ok(()) };
    if options.dirichlet == Dirichlet::Projected {
        return Err(Error::unsupported("rollers take g at the nodes", "leave out `Dirichlet::Projected`"));
    }
    let requirement = format!("under the number of components, {}", kernel.components());
    require(
        "the component that rollers hold",
        last.into(),
        (last as usize) < kernel.components(),
        &requirement,
    )
    .map(drop)
}

/// Checks that the mesh ends where the problem needs it to, for bonds of this `reach`.
pub(super) fn boundary<'a, const D: usize>(
    request: &Request<'a, D>,
    reach: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Boundary<'a, D>> {
    let Request { mesh, kernel, method, exterior, options, .. } = *request;
    let bonds = options.bonds_in_reach();
    let extent = |regions, direction: &_| bonds * method.extent(direction, kernel.horizon_between(regions));
    match exterior {
        Exterior::Absent => mesh.check_collar(bonds * reach, &extent, warnings),
        Exterior::Zero { .. } => mesh.check_outline(),
    }
}

/// Warns of regions that the kernel names and the mesh lacks.
pub(super) fn unused_regions<const D: usize>(
    kernel: &dyn ErasedKernel<D>,
    mesh: &Mesh<D>,
    warnings: &mut Vec<Warning>,
) {
    let regions = mesh.region_tags();
    let named: BTreeSet<i32> = kernel.named_regions().into_iter().collect();
    let unused = named.into_iter().filter(|region| regions.binary_search(region).is_err());
    warnings.extend(unused.map(|region| Warning::UnusedRegion { region, regions: regions.clone() }));
}

/// Checks what the kernel says about each pair of regions within `reach` of each other.
pub(super) fn regions<const D: usize>(
    kernel: &dyn ErasedKernel<D>,
    mesh: &Mesh<D>,
    reach: f64,
) -> Result<()> {
    let most_horizon = kernel.horizon();
    let most_order = kernel.structure().singularity();
    let between = |regions| (kernel.horizon_between(regions), kernel.singularity_between(regions));
    mesh.try_region_pairs(reach, &mut |[a, b]| {
        let there @ (horizon, order) = between([a, b]);
        let back = between([b, a]);
        positive("the horizon between two regions", horizon)?;
        if there != back || horizon > most_horizon || order > most_order {
            return Err(Error::Contract {
                promise: "a pair of regions has one horizon and one singularity, at most the kernel's own",
                evidence: format!("Regions {a} and {b} have {there:?}, and in the other order {back:?}"),
            });
        }
        Ok(())
    })
}
