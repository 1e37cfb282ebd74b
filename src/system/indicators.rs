//! Where the error is, by the recovered gradient (Zienkiewicz and Zhu, A simple error estimator and adaptive procedure
//! for practical engineering analysis, 1987).
//!
//! The recovered gradient less the solution's own stands for the gradient of the error. The error varies on the scale
//! of a cell, where the form is a multiple of the classical one. The diagonal of the matrix shows that multiple.

use super::{assembled::Setup, linear_system::System};
use crate::{
    capabilities::Feature,
    compiled::compiled,
    error::Result,
    geometry::Vector,
    operators::Operator,
    space::{Field, nodal::Nodal, patches::Patches, recovery::weighted},
    sparse::Product,
    value::Value,
};

/// The error has shorter waves than a basis function, on which a form of the order s is weaker. So the multiple from the
/// diagonal is divided by `SHORTER` to the power 1 − s.
const SHORTER: f64 = 8.0;
/// With no horizon the solution is like the distance from the boundary to the power s, whose slope no recovery finds.
/// So a cell there counts more, by a factor that goes linearly from the first of these to the second as s goes from 0 to 1.
/// All three numbers are fitted to the fractional Laplacian's errors.
const IN_LAYER: [f64; 2] = [5.0, 1.7];

impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    /// A number for each cell of the mesh, whose squares sum to an estimate of the squared error of `u` in energy.
    /// It is zero in the collar. [`Mesh::refined_where`](crate::Mesh::refined_where) should take the largest.
    ///
    /// # Errors
    /// If `u` is not of this system, the space is not P1, or this is a block of rows.
    pub fn indicators(&self, u: &Field<D, U>) -> Result<Vec<f64>> {
        let indicators =
            compiled!(indicators as fn(&Setup<D>, &dyn Product, f64, &Nodal<D>) -> Result<Vec<f64>>);
        indicators(&self.setup, self.matrix.product(), self.properties.scales.horizon, &u.nodal)
    }
}

fn indicators<const D: usize>(
    setup: &Setup<D>,
    matrix: &dyn Product,
    horizon: f64,
    u: &Nodal<D>,
) -> Result<Vec<f64>> {
    setup.method.check(&[&setup.features[..], &[Feature::Indicators]].concat())?;
    let dofs = &setup.space.dofs;
    // The order of its functions does not matter.
    if !u.dofs.mesh.has_cells_of(&dofs.mesh) || u.dofs.element != dofs.element {
        setup.check_field(u)?;
    }
    let mesh = &dofs.mesh;
    let patches = Patches::new(mesh, &|cell| mesh.region(cell).into());
    let multiples = multiples(setup, matrix, &patches);
    let mut squares = vec![0.0; mesh.cell_count()];
    for component in 0..u.components {
        let gradient = |cell: usize| u.gradient_in_cell(cell, &[0.0; 4], component);
        let gradients: Vec<Vector<D>> = (0..mesh.cell_count()).map(gradient).collect();
        let recovered: Vec<Vector<D>> =
            (0..patches.len()).map(|patch| weighted(&patches.mean(patch), |cell| gradients[cell])).collect();
        for cell in mesh.cells_outside_collar() {
            // The mean square of a linear function, from its values at the vertices.
            let errors =
                patches.of_cell(cell).iter().map(|&patch| recovered[patch as usize] - gradients[cell]);
            let sum = errors.clone().map(|error| error.norm_squared()).sum::<f64>()
                + errors.sum::<Vector<D>>().norm_squared();
            squares[cell] += sum / ((D + 1) * (D + 2)) as f64;
        }
    }
    let indicator = |(index, square): (usize, f64)| {
        let cell = mesh.cell(index);
        // On cells that are wider than the horizon, the form is the classical one.
        let order =
            if cell.diameter() > horizon { 1.0 } else { setup.orders.get(index).copied().unwrap_or(0.0) };
        let is_in_layer = dofs.of_cell(index).iter().any(|&dof| dofs.constraints.is_held_by_exterior(dof));
        let factor =
            if is_in_layer && order > 0.0 { IN_LAYER[0] + order * (IN_LAYER[1] - IN_LAYER[0]) } else { 1.0 };
        factor * (square * cell.volume() * multiples[index] * SHORTER.powf(order - 1.0)).sqrt()
    };
    Ok(squares.into_iter().enumerate().map(indicator).collect())
}

/// For each cell, the diagonal of the matrix over that of the classical one, for the free nodes of the cell. If it has
/// none, those of its neighbours stand in.
fn multiples<const D: usize>(setup: &Setup<D>, matrix: &dyn Product, patches: &Patches<'_, D>) -> Vec<f64> {
    let dofs = &setup.space.dofs;
    let cells = 0..dofs.mesh.cell_count();
    let stiffness = dofs.stiffness();
    let mut classical = vec![0.0; dofs.len()];
    for cell in cells.clone() {
        dofs.of_cell(cell)
            .iter()
            .enumerate()
            .for_each(|(a, &dof)| classical[dof as usize] += stiffness(cell, a)[a]);
    }
    let diagonal = matrix.rough_diagonal();
    let n = setup.space.components;
    let of_function = |&dof: &u32| {
        let entries = diagonal.get(dof as usize * n..(dof as usize + 1) * n)?;
        let ratio = entries.iter().sum::<f64>().abs() / (n as f64 * classical[dof as usize]);
        dofs.constraints.point_of(dof).is_none().then_some(ratio)
    };
    let own: Vec<Option<f64>> =
        cells.clone().map(|cell| mean(dofs.of_cell(cell).iter().filter_map(of_function))).collect();
    let overall = mean(own.iter().flatten().copied()).unwrap_or(0.0);
    let nearby = |cell: usize| {
        let neighbours = patches.of_cell(cell).iter().flat_map(|&patch| patches.cells(patch as usize));
        mean(neighbours.filter_map(|other| own[other]))
    };
    cells.map(|cell| own[cell].or_else(|| nearby(cell)).unwrap_or(overall)).collect()
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let count = values.clone().count();
    (count > 0).then(|| values.sum::<f64>() / count as f64)
}
