//! What the rules on cells cannot do, or do badly.

use crate::{
    capabilities::MethodKind,
    error::{Error, Result, Warning, at, place},
    geometry::mean,
    kernel::ErasedKernel,
    measure::{Layer, Resolution, Unresolved},
    mesh::{Mesh, Role, boundary::Boundary},
    methods::job::Job,
    space::{Space, element::Element},
};

/// The terms of an entry cancel to (δ/h)² of their size, so under this δ/h little but round-off is left.
const LEAST_RATIO: f64 = 1e-5;
/// Under this δ/h, a rich integrand can be off by more than 5e-3: with P2 or discontinuous P1, and in 3D with
/// a narrow Gaussian, whose rule has few points.
const LEAST_RATIO_IF_RICH: f64 = 1.6;
/// A rule on a large cell misses a far thinner cell at the rim of its balls. So under this δ/h, the rows of the thin one
/// can be off as much, if it is so many times thinner. Both are for 1D, 2D and 3D.
const LEAST_RATIO_IF_GRADED: [f64; 3] = [3.0, 1.6, 1.6];
const GRADED: [f64; 3] = [100.0, 20.0, 20.0];
/// A horizon that equals an edge but for round-off is not below it.
const TIE: f64 = 1.0 - 1e-9;

/// A cell's longest edge, and the horizon of some of its bonds.
#[derive(Clone, Copy)]
struct Sizes {
    horizon: f64,
    longest_edge: f64,
}

impl Sizes {
    fn ratio(self) -> f64 {
        self.horizon / self.longest_edge
    }
}

/// The end of a message that advises finer cells: the facet assembler, if it can do this `job`.
pub(super) fn or_facets<const D: usize>(job: &Job<'_, D>) -> &'static str {
    if job.facets_apply { ", or use the facet assembler" } else { "" }
}

/// Warns if the cells are too large for the horizon, for the kernel's shape, or for one of its `layers`.
/// The rules act as so many Gauss `points` along a cell.
pub(super) fn accuracy<const D: usize>(
    job: &Job<'_, D>,
    layers: &[Layer<'_, D>],
    points: usize,
) -> Result<Option<Warning>> {
    if let Some(warning) = small_horizon(job)? {
        return Ok(Some(warning));
    }
    let mesh = &job.dofs.mesh;
    let unresolved =
        |kernel: &dyn ErasedKernel<D>, share: f64| Resolution { kernel, share, points }.unresolved(mesh);
    let found = match layers {
        [] => unresolved(job.kernel, 1.0),
        _ => {
            layers.iter().find_map(|layer| thin_layer(job, layer).or_else(|| unresolved(layer, layer.share)))
        }
    };
    Ok(found.map(|Unresolved { at: point, edge, needed }| Warning::NarrowKernel {
        at: at(&point),
        edge,
        needed,
        alternative: or_facets(job),
    }))
}

fn small_horizon<const D: usize>(job: &Job<'_, D>) -> Result<Option<Warning>> {
    let Job { kernel, dofs, boundary, .. } = *job;
    let mesh = &dofs.mesh;
    let sizes = |cell: usize, region: i32| Sizes {
        horizon: kernel.horizon_between([mesh.region(cell), region]),
        longest_edge: mesh.cell(cell).diameter(),
    };
    let worse = |a: Sizes, b: Sizes| if b.ratio() < a.ratio() { b } else { a };
    let within = mesh.cells_outside_collar().map(|cell| sizes(cell, mesh.region(cell)));
    let Some(mut worst) = within.reduce(worse) else { return Ok(None) };
    if worst.ratio() < LEAST_RATIO {
        let Sizes { horizon, longest_edge } = worst;
        let what = format!(
            "the horizon {horizon:e} is so far below the longest edge {longest_edge:.3e} that round-off takes over"
        );
        let error = Error::unsupported(what, "check its unit");
        return Err(if job.facets_apply { MethodKind::Facets.advised_in(error) } else { error });
    }
    if !kernel.structure().is_translation_invariant() {
        mesh.visit_interfaces(&boundary.places(), &mut |cell, region| {
            worst = worse(worst, sizes(cell, region))
        });
    }
    let Sizes { horizon, longest_edge } = worst;
    let is_smooth = !kernel.structure().is_constant() && is_bounded(kernel);
    let ratio = worst.ratio();
    if ratio < TIE {
        return Ok(Some(Warning::SmallHorizon { horizon, longest_edge, alternative: or_facets(job) }));
    }
    let is_coarse = (ratio < LEAST_RATIO_IF_RICH && (is_rich(dofs.element) || (D == 3 && is_smooth)))
        || (ratio < LEAST_RATIO_IF_GRADED[D - 1] && is_graded(job, longest_edge));
    Ok(is_coarse.then_some(Warning::CoarseRules { horizon, ratio }))
}

/// Whether a cell is far thinner than the `longest_edge`. With a singular kernel that does no harm, since short bonds
/// outweigh the rim.
fn is_graded<const D: usize>(job: &Job<'_, D>, longest_edge: f64) -> bool {
    let mesh = &job.dofs.mesh;
    let is_thin = |cell: usize| GRADED[D - 1] * mesh.cell(cell).least_height() < longest_edge;
    is_bounded(job.kernel) && mesh.cells_outside_collar().any(is_thin)
}

/// Whether the kernel has no singularity to speak of, even if it declares one.
fn is_bounded<const D: usize>(kernel: &dyn ErasedKernel<D>) -> bool {
    const MILDEST: f64 = 0.75;
    kernel.structure().singularity().is_none_or(|order| order < MILDEST)
}

fn is_rich<const D: usize>(element: Element<D>) -> bool {
    ![Space::P0, Space::P1].map(Element::from).contains(&element)
}

/// The largest cell, if a `layer` ends too soon for it, as a small horizon does.
fn thin_layer<const D: usize>(job: &Job<'_, D>, layer: &Layer<'_, D>) -> Option<Unresolved<D>> {
    /// A small horizon puts a layer off by some percent. With a lesser share, that is within the rules' usual error.
    const LEAST_SHARE: f64 = 0.03;
    let mesh = &job.dofs.mesh;
    let cells = mesh.cells_outside_collar().map(|cell| mesh.cell(cell));
    let largest = cells.max_by(|a, b| a.diameter().total_cmp(&b.diameter()))?;
    let needed = layer.horizon() / if is_rich(job.dofs.element) { LEAST_RATIO_IF_RICH } else { TIE };
    let is_thin = layer.share > LEAST_SHARE && largest.diameter() > needed;
    is_thin.then(|| Unresolved { at: largest.barycenter(), edge: largest.diameter(), needed })
}

/// Refuses a place where functions can jump, if that gives them infinite energy.
pub(super) fn finite_jumps<const D: usize>(
    kernel: &dyn ErasedKernel<D>,
    mesh: &Mesh<D>,
    boundary: &Boundary<'_, D>,
) -> Result<()> {
    let is_infinite = |order: Option<f64>| order.is_some_and(|order| order >= (D + 1) as f64);
    if !is_infinite(kernel.structure().singularity()) {
        return Ok(());
    }
    for sides in boundary.seams().filter(|sides| !mesh.is_barrier(sides[0])) {
        let cells = sides.map(|side| side.cell());
        let has_unknowns = cells.iter().any(|&cell| mesh.role(cell) != Role::Collar);
        if has_unknowns && is_infinite(kernel.singularity_between(cells.map(|cell| mesh.region(cell)))) {
            let what = format!(
                "cells touch at {} without sharing their nodes, so a function can jump there, \
                 and with s ≥ 1/2 a jump has infinite energy",
                place(&at(&mean(&mesh.facet(sides[0]))))
            );
            return Err(Error::unsupported(
                what,
                "weld or match the nodes, declare a crack that no bond crosses, or take s < 1/2",
            ));
        }
    }
    Ok(())
}
