//! The mass matrix, and the L² projection on the collar.

use std::ops::Range;

use nalgebra::DVector;
use sprs::TriMatI;

use super::{Csr, dofs::Dofs};
use crate::{error::Result, geometry::Point, mesh::Role, value::Value};

impl<const D: usize> Dofs<D> {
    /// ∫ φᵢ φⱼ for i in `rows` and j in `columns`, over the cells in the collar, or over the others.
    pub fn mass(&self, rows: Range<usize>, columns: Range<usize>, in_collar: bool, components: usize) -> Csr {
        let mut entries = TriMatI::<f64, u32>::new((rows.len() * components, columns.len() * components));
        let (mean, mesh) = (self.element.mass(), &self.mesh);
        for cell in (0..mesh.cell_count()).filter(|&cell| (mesh.role(cell) == Role::Collar) == in_collar) {
            let within = |range: &Range<usize>| {
                let (dofs, range) =
                    (self.of_cell(cell).iter().map(|&dof| dof as usize).enumerate(), range.clone());
                let first = range.start;
                dofs.filter(move |(_, dof)| range.contains(dof))
                    .map(move |(local, dof)| (local, (dof - first) * components))
            };
            let volume = mesh.cell(cell).volume();
            for (a, row) in within(&rows) {
                for (b, column) in within(&columns) {
                    (0..components)
                        .for_each(|c| entries.add_triplet(row + c, column + c, mean[a][b] * volume));
                }
            }
        }
        entries.to_csr()
    }

    /// The L² projection of g on the collar, by conjugate gradients.
    ///
    /// Scaled by its diagonal, a mass matrix has a small condition number on any mesh.
    pub fn project<U: Value>(&self, g: impl Fn(Point<D>) -> U) -> Result<Vec<f64>> {
        let held = self.free..self.len();
        let mass = self.mass(held.clone(), held.clone(), true, U::COMPONENTS);
        let diagonal = DVector::from_fn(mass.rows(), |i, _| mass.get(i, i).copied().unwrap_or(1.0));
        let mut residual = DVector::from_vec(self.integrals(held, true, |point, _| g(point))?);
        let mut direction = residual.component_div(&diagonal);
        let (mut values, mut size) = (DVector::zeros(mass.rows()), residual.dot(&direction));
        let goal = size * 1e-34;
        while size > goal {
            let mut image = DVector::zeros(mass.rows());
            sprs::prod::mul_acc_mat_vec_csr(mass.view(), direction.as_slice(), image.as_mut_slice());
            let step = size / direction.dot(&image);
            values += &direction * step;
            residual -= image * step;
            let scaled = residual.component_div(&diagonal);
            let previous = std::mem::replace(&mut size, residual.dot(&scaled));
            direction = scaled + direction * (size / previous);
        }
        Ok(values.data.into())
    }
}
