//! Models that are legal, but almost never meant. Each gets a warning, and its result stays as it is.

use crate::{
    capabilities::{Feature, MethodKind},
    error::{Warning, at},
    form::Form,
    measure::mean_length,
};

pub(super) fn all<const D: usize>(form: &Form<'_, D>) -> impl Iterator<Item = Warning> {
    [bridged_gap(form), soft_surface(form), released_collar(form)].into_iter().flatten()
}

fn bridged_gap<const D: usize>(form: &Form<'_, D>) -> Option<Warning> {
    // With no horizon every bond exists, and the outside holds each wall.
    if form.features.contains(&Feature::NoHorizon) {
        return None;
    }
    let gap = form
        .problem
        .boundary
        .bridged_gap(form.reach, &|regions, direction| form.extent(regions, direction))?;
    Some(Warning::BridgedGap { at: at(&gap.at), width: gap.width })
}

fn released_collar<const D: usize>(form: &Form<'_, D>) -> Option<Warning> {
    let mesh = form.problem.mesh();
    let cell = mesh.partly_released_collar(form.kernel().components())?;
    Some(Warning::ReleasedCollar { at: at(&mesh.cell(cell).barycenter()) })
}

/// A flat surface cuts the share c S r̄/V of the bonds' stiffness along it, where S is its area, V the body's volume,
/// and r̄ the bonds' mean length. With t along the surface and the normal n, c is half the mean of |z·n|/|z| over all
/// directions, weighted by (z·t)⁴.
fn soft_surface<const D: usize>(form: &Form<'_, D>) -> Option<Warning> {
    /// c in 1D, 2D and 3D. A rod has only ends, which cut bonds along the normal.
    const CUT: [f64; 3] = [0.5, 8.0 / (15.0 * std::f64::consts::PI), 5.0 / 32.0];
    /// Bending strains the surface most. For a thin layer on a beam, that triples its weight.
    const IN_BENDING: f64 = 3.0;
    /// A lesser error in tension is under that of most meshes.
    const LEAST: f64 = 0.01;
    let mesh = form.problem.mesh();
    let kernel = form.kernel();
    if !kernel.is_for_displacement() || form.features.contains(&Feature::SurfaceCorrection) {
        return None;
    }
    let surface = form.problem.boundary.bare_surface();
    if surface.is_empty() {
        return None;
    }
    let area: f64 = surface.iter().map(|&side| mesh.area(side)).sum();
    let volume: f64 = mesh.cells_outside_collar().map(|cell| mesh.cell(cell).volume()).sum();
    let share = CUT[D - 1] * area * mean_length(kernel, mesh)? / volume;

    // The second factor follows a strip that is thinner than the horizon.
    let tension = share * (1.0 + share);
    let bending = IN_BENDING * tension;
    let corrected = [&form.features[..], &[Feature::SurfaceCorrection]].concat();
    let fix = match MethodKind::Cells.can_do(&corrected) {
        true => "add `Assembler::surface_correction`",
        false => "add `Assembler::surface_correction`, with P1 and a kernel that declares itself symmetric",
    };
    (tension > LEAST).then_some(Warning::SoftSurface { tension, bending, fix })
}
