//! P = diag(A)⁻¹ + K⁻¹: the inverses of the operator on short waves, and of the classical matrix K on long ones.

use std::{fmt, sync::Arc};

use nalgebra::DVector;

use super::{diffusion::Diffusion, elasticity::Elasticity};
use crate::{
    compiled::compiled,
    error::{Error, Result, length},
    linear::{Modes, usable_diagonal},
    operators::{AsProduct, Operator},
    quadrature::scatter::share,
    space::constraints::remove_held,
    sparse::Product,
    system::{ErasedSystem, System},
    value::Value,
};

/// An approximate inverse of a system's matrix, with which the iterations do not grow with the mesh.
///
/// A [`Solver`](super::Solver) uses it by itself. It is also an [`Operator`], and a `Precond` of faer, for whose
/// solvers a [`System`] is a `LinOp`.
#[derive(Clone)]
pub struct Preconditioner(pub(super) Inverse);

#[derive(Clone)]
pub(super) struct Inverse {
    diagonal: DVector<f64>,
    long_waves: Option<Arc<LongWaves>>,
    pub left_null_space: Modes,
}

/// The classical operator that the nonlocal one is like on long waves.
enum LongWaves {
    Diffusion(Diffusion),
    Elasticity(Elasticity),
}

impl Preconditioner {
    /// For the matrix as it stands now.
    ///
    /// # Errors
    /// If the system is a block of rows.
    pub fn new<const D: usize, U: Value>(system: &System<D, U, impl Operator>) -> Result<Self> {
        compiled!(Inverse::new as fn(ErasedSystem<'_, D>) -> Result<Inverse>)(system.erased()).map(Self)
    }
}

impl Operator for Preconditioner {}

impl AsProduct for Preconditioner {
    fn product(&self) -> &dyn Product {
        &self.0
    }
}

impl fmt::Debug for Preconditioner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Preconditioner").field("size", &self.0.diagonal.len()).finish_non_exhaustive()
    }
}

impl Inverse {
    fn new<const D: usize>(system: ErasedSystem<'_, D>) -> Result<Self> {
        let unknowns = system.dofs.free * system.components;
        if !system.has_all_rows {
            let what = "the solver and the preconditioner need all rows, not a block";
            return Err(Error::unsupported(what, "assemble the whole system, or hand the blocks to PETSc"));
        }
        let (rows, columns) = system.matrix.size();
        length("rows in the matrix", rows, unknowns)?;
        length("columns in the matrix", columns, unknowns)?;

        let diagonal = usable_diagonal(system.matrix);
        let long_waves = if is_well_held(&system, &diagonal) {
            None
        } else {
            let elasticity = Elasticity::new(&system, &diagonal).map(LongWaves::Elasticity);
            elasticity.or_else(|| Diffusion::new(&system, &diagonal).map(LongWaves::Diffusion)).map(Arc::new)
        };
        let left_null_space = still_free(system.matrix, &diagonal, system.left_null_space);
        Ok(Self { diagonal, long_waves, left_null_space })
    }
}

/// Whether the diagonal alone is quicker, since long waves have much of the energy that it gives them.
fn is_well_held<const D: usize>(system: &ErasedSystem<'_, D>, diagonal: &DVector<f64>) -> bool {
    /// For a body that is held all around, a constant's share is about twice the horizon over the width.
    const MUCH: f64 = 0.1;
    let ErasedSystem { matrix, dofs, components, .. } = *system;
    let has_much = |mut wave: DVector<f64>| {
        remove_held(&dofs.constraints.restraints(components), wave.as_mut_slice());
        wave.dot(&matrix.times(&wave)) >= MUCH * wave.dot(&wave.component_mul(diagonal))
    };
    // On a graded mesh a constant's energy is that of the thin cells at the boundary, where this wave is small.
    let tapered = || {
        let mut volumes = vec![0.0; dofs.len()];
        for (index, cell) in dofs.mesh.cells().enumerate() {
            dofs.of_cell(index).iter().for_each(|&dof| volumes[dof as usize] += cell.volume());
        }
        DVector::from_fn(diagonal.len(), |unknown, _| volumes[unknown / components] / diagonal[unknown])
    };
    has_much(DVector::repeat(diagonal.len(), 1.0)) && has_much(tapered().normalize())
}

/// The `modes` that still cost no energy: the user may have changed the matrix.
fn still_free(matrix: &dyn Product, diagonal: &DVector<f64>, modes: &Modes) -> Modes {
    /// The roundings that the energy may have.
    const ROUNDINGS: f64 = 1000.0;
    let mut free = modes.clone();
    for index in (0..modes.depth()).rev() {
        // Each part moves by another amount, so that a spring between two of them shows.
        let mut motion = DVector::zeros(diagonal.len());
        let parts = || modes.parts.iter().enumerate().filter(|(_, part)| index < part.vectors.len());
        parts()
            .for_each(|(number, part)| part.add_to(&mut motion, 1.0 + share(number), &part.vectors[index]));
        let image = matrix.times(&motion);
        for (number, part) in parts() {
            let own = part.gather(&motion);
            let round_off =
                ROUNDINGS * matrix.epsilon() * own.dot(&own.component_mul(&part.gather(diagonal)));
            if own.dot(&part.gather(&image)).abs() > round_off {
                free.parts[number].vectors.remove(index);
            }
        }
    }
    free
}

impl Product for Inverse {
    fn size(&self) -> (usize, usize) {
        (self.diagonal.len(), self.diagonal.len())
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        let residual = self.left_null_space.removed_from(DVector::from_column_slice(x));
        let mut correction = residual.component_div(&self.diagonal);
        match self.long_waves.as_deref() {
            Some(LongWaves::Diffusion(diffusion)) => diffusion.add_correction(&residual, &mut correction),
            Some(LongWaves::Elasticity(elasticity)) => elasticity.add_correction(&residual, &mut correction),
            None => {}
        }
        out.copy_from_slice(self.left_null_space.removed_from(correction).as_slice());
    }

    fn multiply_transposed(&self, x: &[f64], out: &mut [f64]) {
        self.multiply(x, out);
    }

    /// No formula gives it, so this takes a product for each entry.
    fn diagonal(&self) -> Vec<f64> {
        let count = self.diagonal.len();
        (0..count).map(|i| self.times(&DVector::from_fn(count, |j, _| f64::from(i == j)))[i]).collect()
    }

    /// That of the short waves alone.
    fn rough_diagonal(&self) -> Vec<f64> {
        self.diagonal.iter().map(|entry| entry.recip()).collect()
    }
}
