//! Which part of the forces on held functions belongs to a selection of cells or of facets.

use nalgebra::{DMatrix, DVector};

use super::{constraints::Holder, dofs::Dofs, grips::Grip};
use crate::{
    error::{Error, Result, length},
    mesh::{Role, facet_selection::Choice, side::Side},
};

/// The force of the supports on the chosen facets, with `n` components. `force_on` gives that on a function, if it
/// is known.
///
/// The force r on a function is shared among its grips. With M = Σ area · P over them, a grip gets area · P M⁺ r.
pub(crate) fn force_on_facets<const D: usize>(
    dofs: &Dofs<D>,
    n: usize,
    choices: &[Choice<'_, D>],
    force_on: &dyn Fn(usize) -> Option<DVector<f64>>,
) -> Result<DVector<f64>> {
    /// An eigenvalue of M under this share of its trace belongs to a direction that is not held.
    const NOT_HELD: f64 = 1e-7;
    let Dofs { mesh, constraints, .. } = dofs;
    let chosen = supported_sides(dofs, choices)?;

    let weight = |grip: &Grip<D>| {
        let along = |i: usize, j: usize| grip.direction.map_or(0.0, |direction| direction[i] * direction[j]);
        let area = grip.facet.map_or(0.0, |side| mesh.area(side));
        DMatrix::from_fn(n, n, |i, j| area * (f64::from(i == j && grip.axes.contains(i)) + along(i, j)))
    };
    let is_chosen = |grip: &&Grip<D>| grip.facet.is_some_and(|side| chosen.binary_search(&side).is_ok());
    let mut force = DVector::zeros(n);
    for grips in constraints.grips.chunk_by(|a, b| a.function == b.function) {
        let Some(own) = grips.iter().filter(is_chosen).map(weight).reduce(|a, b| a + b) else { continue };
        let Some(whole) = force_on(grips[0].function as usize) else { continue };
        let all: DMatrix<f64> = grips.iter().map(weight).sum();
        let least = NOT_HELD * all.trace();
        let mut inverse = all.symmetric_eigen();
        inverse.eigenvalues.apply(|value| *value = if *value > least { value.recip() } else { 0.0 });
        force += own * inverse.recompose() * whole;
    }
    Ok(force)
}

/// Whether a `selected` cell holds each constrained point.
pub(crate) fn selected_points<const D: usize>(dofs: &Dofs<D>, selected: &[bool]) -> Result<Vec<bool>> {
    let Dofs { mesh, constraints, .. } = dofs;
    length("selected cells", selected.len(), mesh.cell_count())?;
    let mut is_selected = vec![false; constraints.held.len()];
    for cell in (0..mesh.cell_count()).filter(|&cell| selected[cell]) {
        for &function in dofs.of_cell(cell) {
            let Some(point) = constraints.point_of(function) else { continue };
            is_selected[point] |= match constraints.held[point].by {
                Holder::Restraint => !mesh.rollers(cell).is_empty(),
                Holder::Collar | Holder::Exterior => mesh.role(cell) == Role::Collar,
            };
        }
    }
    let gripped = constraints.grips.iter().filter(|grip| selected[grip.cell as usize]);
    gripped
        .filter_map(|grip| constraints.point_of(grip.function))
        .for_each(|point| is_selected[point] = true);
    if !is_selected.contains(&true) {
        let fix = "select cells of the collar, on rollers or at a pin, or select the facets of a support";
        return Err(Error::unsupported("nothing is held on the selected cells", fix));
    }
    Ok(is_selected)
}

/// The chosen sides that have a support, in order.
fn supported_sides<const D: usize>(dofs: &Dofs<D>, choices: &[Choice<'_, D>]) -> Result<Vec<Side>> {
    let mesh = &dofs.mesh;
    let mut sides = mesh.chosen_on_boundary(choices, &mesh.facets(&mut |_| ())?)?;
    sides.retain(|side| mesh.supports().iter().any(|support| support.sides.binary_search(side).is_ok()));
    if sides.is_empty() {
        let fix = "select facets that `with_support` holds, or for a collar, rollers or a pin select cells";
        return Err(Error::unsupported("the selected facets have no support", fix));
    }
    sides.sort_unstable();
    Ok(sides)
}
