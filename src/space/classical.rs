//! The matrices of classical finite elements, cell by cell.

use std::ops::Range;

use super::{
    datum::{ErasedDatum, Purpose},
    dofs::Dofs,
    element::MAX_BASIS,
    load::BasisRule,
};
use crate::{error::Result, quadrature::rule::gauss_nodes};

/// For a cell and one of its functions: that function's row of the cell's matrix.
pub(crate) trait CellMatrix: Fn(usize, usize) -> [f64; MAX_BASIS] + Sync {}

impl<F: Fn(usize, usize) -> [f64; MAX_BASIS] + Sync> CellMatrix for F {}

impl<const D: usize> Dofs<D> {
    /// ∫ φᵢ φⱼ.
    pub fn mass(&self) -> impl CellMatrix {
        let means = self.element.mass();
        move |cell: usize, a: usize| {
            let volume = self.mesh.cell(cell).volume();
            means[a].map(|mean| mean * volume)
        }
    }

    /// ∫ ∇φᵢ · ∇φⱼ.
    pub fn stiffness(&self) -> impl CellMatrix {
        let rule = gauss_nodes(D, 2 * self.element.degree.saturating_sub(1));
        move |index: usize, a: usize| {
            let cell = self.mesh.cell(index);
            let mut row = [0.0; MAX_BASIS];
            for (lambda, weight) in &rule {
                let gradients = self.element.gradients(&cell, lambda);
                for (sum, other) in row.iter_mut().zip(&gradients[..self.element.len()]) {
                    *sum += gradients[a].dot(other) * weight;
                }
            }
            row.map(|mean| mean * cell.volume())
        }
    }

    /// ∫ w φᵢ φⱼ for a scalar `weight` w, on the cells of some free functions.
    pub fn weighted_mass(
        &self,
        rows: &Range<usize>,
        weight: &ErasedDatum<'_, D>,
    ) -> Result<impl CellMatrix + use<'_, D>> {
        const WEIGHT: Purpose =
            Purpose { name: "the weight", fix: "define it on every cell outside the collar" };
        let rule = BasisRule::new(self.element, self.data_degree());
        let count = rule.nodes.len();
        let mut weights = vec![0.0; self.mesh.cell_count() * count];
        for batch in weight.on_cells(&self.mesh, &self.cells_for(rows), &rule.nodes) {
            for on_cell in batch.cells() {
                on_cell.check_finite(&WEIGHT)?;
                weights[on_cell.cell * count..][..count].copy_from_slice(on_cell.values);
            }
        }
        Ok(move |cell: usize, a: usize| {
            let volume = self.mesh.cell(cell).volume();
            let mut row = [0.0; MAX_BASIS];
            for (((_, share), basis), w) in rule.nodes.iter().zip(&rule.bases).zip(&weights[cell * count..]) {
                row.iter_mut()
                    .zip(basis)
                    .for_each(|(sum, phi)| *sum += basis[a] * phi * (w * share * volume));
            }
            row
        })
    }

    /// The lumped mass of some free functions. Each cell's mass is shared in proportion to the diagonal of its
    /// matrix (Hinton, Rock and Zienkiewicz, 1976). Unlike the sums of the rows, that is positive for P2 too.
    pub fn lumped_mass(&self, rows: &Range<usize>) -> Vec<f64> {
        let means = self.element.mass();
        let trace: f64 = (0..self.element.len()).map(|a| means[a][a]).sum();
        let mut masses = vec![0.0; rows.len()];
        for cell in self.cells_for(rows).into_iter().map(|cell| cell as usize) {
            let volume = self.mesh.cell(cell).volume();
            for (a, dof) in self.of_cell(cell).iter().map(|&dof| dof as usize).enumerate() {
                if rows.contains(&dof) {
                    masses[dof - rows.start] += volume * means[a][a] / trace;
                }
            }
        }
        masses
    }
}
