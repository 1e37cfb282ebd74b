//! The energy release rate of a crack in 2D, as a domain integral (Shih, Moran and Nakamura, Energy release rate along a
//! three-dimensional crack front in a thermally stressed body, 1986).
//!
//! With ∂ the derivative in the direction of growth, W the energy density, e the strain at which there is no stress, and
//! a weight q that falls from one near the tip to zero,
//!
//! ```text
//! G = ∫ (σ ∂u)·∇q − W ∂q + (tr σ ∂e − f·∂u) q dx − ∫ t·∂u q ds,
//! ```
//!
//! where t is the traction on the faces. The weight is flat within a horizon of the tip, where the classical stress does
//! not hold.

use super::{crack_front::Front, medium::Medium};
use crate::{
    error::Result,
    geometry::{Matrix, Point, Vector},
    space::{nodal::Nodal, patches::Patches, recovery::weighted},
};

/// A P1 solution, and what loads it.
pub(crate) struct LoadedBody<'a> {
    pub displacement: &'a Nodal<2>,
    pub medium: &'a Medium<2>,
    /// ∫ f φᵢ + ∫ t φᵢ for each free function.
    pub forces: &'a [f64],
    /// The mean on each cell.
    pub thermal_strain: Option<&'a [f64]>,
}

pub(crate) struct Release {
    /// G.
    pub rate: f64,
    /// E′ at the tip, for which K² = E′G.
    pub modulus: f64,
}

impl LoadedBody<'_> {
    /// For the crack that ends at `tip`.
    pub fn release_at(&self, tip: Point<2>) -> Result<Release> {
        let dofs = &self.displacement.dofs;
        let front = Front::new(dofs, self.medium, tip)?;
        let weight = |point: &Point<2>| {
            (2.0 - 2.0 * (point - dofs.points[front.tip]).norm() / front.radius).clamp(0.0, 1.0)
        };
        let q: Vec<f64> = dofs.points.iter().map(weight).collect();
        let half = self.over_cells(&front, &q) - self.over_faces(&front, &q);

        let material = self.medium.material(&dofs.mesh, dofs.first_cells()[front.tip] as usize);
        let (lambda, mu) = (material.lambda(), material.mu());
        Ok(Release {
            rate: half * 2.0 / front.faces.len() as f64,
            modulus: 4.0 * mu * (lambda + mu) / (lambda + 2.0 * mu),
        })
    }

    fn over_cells(&self, front: &Front, q: &[f64]) -> f64 {
        let dofs = &self.displacement.dofs;
        let mesh = &dofs.mesh;
        let patches = Patches::new(mesh, &|cell| self.medium.kind(mesh, cell) as i64);
        let free = |cell: usize| {
            self.thermal_strain
                .map_or(0.0, |strain| self.medium.material(mesh, cell).free_strain(strain[cell]))
        };
        let mut is_on_face = vec![false; dofs.len()];
        front.faces.iter().flatten().for_each(|&function| is_on_face[function] = true);

        let mut sum = 0.0;
        for cell in (0..mesh.cell_count())
            .filter(|&cell| dofs.of_cell(cell).iter().any(|&each| q[each as usize] > 0.0))
        {
            let simplex = mesh.cell(cell);
            let gradient = self.displacement.mean_gradient(cell);
            let strain = (gradient + gradient.transpose()) / 2.0 - Matrix::identity() * free(cell);
            let stress = self.medium.material(mesh, cell).stress(&strain);
            let slope = gradient * front.ahead;
            let flux = stress * slope - front.ahead * (stress.dot(&strain) / 2.0);
            let mean_q = dofs.of_cell(cell).iter().map(|&function| q[function as usize]).sum::<f64>() / 3.0;

            for ((&function, &patch), of_corner) in
                dofs.of_cell(cell).iter().zip(patches.of_cell(cell)).zip(simplex.gradients())
            {
                let (function, patch) = (function as usize, patch as usize);
                let heating = weighted(&patches.fit(patch), free) * of_corner.dot(&front.ahead);
                sum += (flux.dot(&of_corner) * q[function] + stress.trace() * heating * mean_q)
                    * simplex.volume();
                if !is_on_face[function] && q[function] > 0.0 {
                    // The cell takes its share of the force on each corner.
                    let volume: f64 = patches.cells(patch).map(|other| mesh.cell(other).volume()).sum();
                    sum -= self.force(function).dot(&slope) * q[function] * simplex.volume() / volume;
                }
            }
        }
        sum
    }

    /// ∫ t·∂u q ds. The tip's own force is that of both faces, so the first edge takes the traction at its other end.
    fn over_faces(&self, front: &Front, q: &[f64]) -> f64 {
        let points = &self.displacement.dofs.points;
        let u = |function: usize| Vector::<2>::from_column_slice(self.displacement.of(function));
        let mut sum = 0.0;
        for face in &front.faces {
            let traction = |index: usize| {
                let index = index.clamp(1, face.len().saturating_sub(2).max(1));
                let length =
                    (points[face[index - 1]] - points[face[(index + 1).min(face.len() - 1)]]).norm() / 2.0;
                self.force(face[index]) / length
            };
            for (index, ends) in face.windows(2).enumerate().filter(|(_, ends)| q[ends[0]] > 0.0) {
                let mean = (traction(index) * q[ends[0]] + traction(index + 1) * q[ends[1]]) / 2.0;
                sum += mean.dot(&(u(ends[0]) - u(ends[1])));
            }
        }
        sum
    }

    /// It is zero on the collar.
    fn force(&self, function: usize) -> Vector<2> {
        self.forces.get(2 * function..2 * function + 2).map_or_else(Vector::zeros, Vector::from_column_slice)
    }
}
