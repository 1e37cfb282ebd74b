//! The diffusivity κ of each cell, from products with the matrix alone.
//!
//! Row i gives the function |x − xᵢ|² the value −2dκ ∫φᵢ. That holds for any kernel, ball and operator.

use nalgebra::DVector;

use crate::{
    geometry::Point,
    space::{Csr, dofs::Dofs},
    sparse::Product,
    system::ErasedSystem,
};

/// `restriction` leads from the system's functions to the P1 functions of `nodes`.
pub(super) fn diffusivities<const D: usize>(
    system: &ErasedSystem<'_, D>,
    diagonal: &DVector<f64>,
    nodes: &Dofs<D>,
    restriction: &Csr,
) -> Option<Vec<f64>> {
    let mesh = &nodes.mesh;
    let moments = restriction.times(&second_moments(system)?);
    let diagonal = restriction.times(&mean_of_components(diagonal, system.components));
    let mut masses = vec![0.0; nodes.len()];
    let mut stiffnesses = vec![0.0; nodes.len()];
    for (index, cell) in mesh.cells().enumerate() {
        for (&node, gradient) in nodes.of_cell(index).iter().zip(cell.gradients()) {
            masses[node as usize] += cell.volume() / (D + 1) as f64;
            stiffnesses[node as usize] += cell.volume() * gradient.norm_squared();
        }
    }

    // The moment is noisy on cells that are wider than the horizon. There these bounds are close:
    // Aᵢᵢ is under κ Sᵢᵢ, and not far under both that and κ ∫φᵢ / δ².
    let at_node = |node: usize| {
        let least = diagonal[node] / stiffnesses[node];
        let most = least + diagonal[node] * system.scales.horizon.powi(2) / masses[node];
        (moments[node] / (2.0 * D as f64 * masses[node])).abs().max(least).min(most)
    };
    let on_cell = |cell: usize| {
        let free = || nodes.of_cell(cell).iter().map(|&node| node as usize).filter(|&node| node < nodes.free);
        free().map(at_node).sum::<f64>() / free().count().max(1) as f64
    };
    Some((0..mesh.cell_count()).map(on_cell).collect())
}

/// Σⱼ Aᵢⱼ |xⱼ − xᵢ|², over the unknowns and the constrained values. There is none if their numbers do not fit.
fn second_moments<const D: usize>(system: &ErasedSystem<'_, D>) -> Option<DVector<f64>> {
    let ErasedSystem { matrix, coupling, dofs, components, .. } = *system;
    let free = &dofs.points[..dofs.free];
    let held = &dofs.constraints.points[..];
    if coupling.size() != (free.len() * components, held.len() * components) {
        return None;
    }
    let origin = free[free.len() / 2];
    let image = |function: &dyn Fn(Point<D>) -> f64| {
        let at = |points: &[Point<D>]| {
            DVector::from_fn(points.len() * components, |row, _| {
                function(points[row / components] - origin.coords)
            })
        };
        mean_of_components(&(matrix.times(&at(free)) + coupling.times(&at(held))), components)
    };
    let at_free = |function: &dyn Fn(Point<D>) -> f64| {
        DVector::from_fn(free.len(), |i, _| function(free[i] - origin.coords))
    };
    // |xⱼ − xᵢ|² = |xⱼ|² + |xᵢ|² − 2 xᵢ·xⱼ
    let mut moments = image(&|x| x.coords.norm_squared());
    moments += image(&|_| 1.0).component_mul(&at_free(&|x| x.coords.norm_squared()));
    for axis in 0..D {
        moments += image(&|x| x[axis]).component_mul(&at_free(&|x| -2.0 * x[axis]));
    }
    Some(moments)
}

fn mean_of_components(values: &DVector<f64>, components: usize) -> DVector<f64> {
    let means = values
        .as_slice()
        .chunks_exact(components)
        .map(|values| values.iter().sum::<f64>() / components as f64);
    DVector::from_vec(means.collect())
}
