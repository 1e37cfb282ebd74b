//! A system plus a multiple of its mass matrix.

use std::{borrow::Cow, sync::Arc};

use super::{linear_system::System, null_space::NullSpace};
use crate::{
    error::{Result, Warning, length, not_negative},
    operators::{Operator, WithMass},
    space::Csr,
    sparse::Split,
    value::Value,
};

impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    /// The system for −Lu + σu = f with σ = `shift`, and the same data. Its matrix is A + σM, and borrows A.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<1>::unit_grid(50, 0.1)?;
    /// let system = Assembler::new(Constant::laplacian(0.1)?).assemble(&mesh, |_| 3.0, |_| 1.0)?;
    ///
    /// // The constant 1 solves −Lu + 3u = 3.
    /// let u = system.shifted(3.0)?.solve()?.values;
    /// assert!((u.max() - 1.0).abs() < 1e-10 && (u.min() - 1.0).abs() < 1e-10);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the shift is negative or not finite.
    pub fn shifted(&self, shift: f64) -> Result<System<D, U, WithMass<'_>>> {
        not_negative("the shift", shift)?;
        length("entries in the load", self.load.len(), self.rows().len())?;
        let matrix = WithMass::new(self.matrix.product(), scaled(self.mass(), shift))?;
        let coupling = WithMass::new(self.coupling.product(), scaled(self.mass_coupling(), shift))?;
        let mut shifted = self.with_matrices(matrix, coupling);
        shifted.load -= shifted.coupling.mass().times(&self.data.constrained);

        // The preconditioner knows only the standard mass, so it takes the user's by its mean density.
        let own_mass = self.properties.own_mass.as_ref();
        let density = own_mass.map_or(1.0, |mass| total(&mass.matrix) / self.standard_total_mass());
        shifted.properties.scales.shift += shift * density;
        if shift * density > 0.0 {
            shifted.properties.null_space = NullSpace::default();
            shifted.data.load_error = None;
            shifted.properties.warnings.retain(|warning| {
                !matches!(warning, Warning::Singular { .. } | Warning::InexactNullSpace { .. })
            });
        }
        Ok(shifted)
    }

    /// The same system with other matrices in place of [`mass`](Self::mass) and
    /// [`mass_coupling`](Self::mass_coupling), such as those of a density. Any shift then takes these.
    ///
    /// # Errors
    /// If a matrix has another shape, or the entries of the mass matrix have a negative sum.
    pub fn with_mass(mut self, mass: Csr, mass_coupling: Csr) -> Result<Self> {
        let space = &self.setup.space;
        length("rows in the mass matrix", mass.rows(), space.rows().len())?;
        length("columns in the mass matrix", mass.cols(), space.unknowns())?;
        length("rows in the mass's coupling block", mass_coupling.rows(), space.rows().len())?;
        length("columns in the mass's coupling block", mass_coupling.cols(), space.constrained_values())?;
        not_negative("the sum of the mass matrix", total(&mass))?;
        self.properties.own_mass = Some(Arc::new(Split { matrix: mass, coupling: mass_coupling }));
        Ok(self)
    }
}

/// The sum of the entries. It is zero if they cancel to round-off, as those of a stiffness matrix do.
fn total(matrix: &Csr) -> f64 {
    const ROUND_OFF: f64 = 1e-12;
    let sum: f64 = matrix.data().iter().sum();
    let sizes: f64 = matrix.data().iter().map(|entry| entry.abs()).sum();
    if sum.abs() < ROUND_OFF * sizes { 0.0 } else { sum }
}

fn scaled<'a>(mut matrix: Csr, factor: f64) -> Cow<'a, Csr> {
    matrix.scale(factor);
    Cow::Owned(matrix)
}
