//! What the rules on cells cannot do, or do badly.

use std::collections::BTreeMap;

use crate::{
    error::{Error, Result, Warning, at, place},
    geometry::{Vector, mean},
    kernel::{Bond, ErasedKernel},
    mesh::{Mesh, Role, boundary::Boundary},
    space::{Space, dofs::Dofs, element::Element},
};

/// The terms of an entry cancel to (δ/h)² of their size, so under this δ/h little but round-off is left.
const LEAST_RATIO: f64 = 1e-5;
/// Under this δ/h, a rich integrand can be off by more than 5e-3: with P2 or discontinuous P1, and in 3D with
/// a narrow Gaussian, whose rule has few points.
const LEAST_RATIO_IF_RICH: f64 = 1.6;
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

/// Warns of a horizon below a cell's size, within a region or across an interface.
pub(super) fn small_horizon<const D: usize>(
    kernel: &dyn ErasedKernel<D>,
    dofs: &Dofs<D>,
    boundary: &Boundary<'_, D>,
) -> Result<Option<Warning>> {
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
        return Err(Error::unsupported(what, "check its unit, or use the facet assembler"));
    }
    if !kernel.structure().is_translation_invariant() {
        mesh.visit_interfaces(&boundary.places(), &mut |cell, region| {
            worst = worse(worst, sizes(cell, region))
        });
    }
    let Sizes { horizon, longest_edge } = worst;
    let is_smooth = !kernel.structure().is_constant() && kernel.structure().singularity().is_none();
    let is_rich = (D == 3 && is_smooth) || ![Space::P0, Space::P1].map(Element::from).contains(&dofs.element);
    Ok(match worst.ratio() {
        ..TIE => Some(Warning::SmallHorizon { horizon, longest_edge }),
        ratio @ ..LEAST_RATIO_IF_RICH if is_rich => Some(Warning::CoarseRules { horizon, ratio }),
        _ => None,
    })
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

/// Measures how the kernel grows at r = 0 in each region, and compares that with what it declares.
pub(super) fn declared_singularity<const D: usize>(
    kernel: &dyn ErasedKernel<D>,
    mesh: &Mesh<D>,
) -> Result<Option<Warning>> {
    /// A logarithm, or a smooth factor, adds less than this to the measured order.
    const MARGIN: f64 = 0.2;
    /// The lengths of two bonds that are a decade apart, in horizons.
    const LENGTHS: [f64; 2] = [1e-5, 1e-6];
    let direction = Vector::<D>::from_fn(|axis, _| 1.0 + axis as f64).normalize();

    let mut warning = None;
    let mut cell_of_region = BTreeMap::new();
    for cell in mesh.cells_outside_collar() {
        cell_of_region.entry(mesh.region(cell)).or_insert(cell);
    }
    for (region, cell) in cell_of_region {
        let regions = [region; 2];
        let [near, nearer] = LENGTHS.map(|length| {
            let offset = direction * length * kernel.horizon_between(regions);
            let mut entries = vec![0.0; kernel.components().pow(2)];
            kernel.value(&Bond::new(mesh.cell(cell).barycenter(), offset, regions), &mut entries);
            entries.iter().map(|entry| entry.abs()).sum::<f64>()
        });
        let order = (nearer / near).log10();
        let declared = kernel.singularity_between(regions);
        if !order.is_finite() || order < declared.unwrap_or(0.0) + MARGIN {
            continue;
        }
        if declared.is_none() && order > D as f64 + MARGIN {
            return Err(Error::Contract {
                promise: "a kernel declares a singularity that is not integrable",
                evidence: format!(
                    "This one grows like r^(−{order:.2}) at r = 0: declare that with `singular`"
                ),
            });
        }
        warning.get_or_insert(Warning::UndeclaredSingularity { order });
    }
    Ok(warning)
}
