//! The public face of the linear peridynamic solid.

use super::assembler::Assembler;
use crate::{
    error::Result,
    geometry::Vector,
    kernel::{BondBased, Material},
};

impl<const D: usize> Assembler<'_, D, Vector<D>> {
    /// The cell assembler for the linear peridynamic solid, a state-based model with any Poisson's ratio.
    /// As δ → 0, Lu tends to μΔu + (λ + μ) ∇div u.
    ///
    /// Points interact over twice the `horizon`, so a collar must be that wide. It needs P1.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(10, 0.6)?;
    /// let rubber = Assembler::solid(0.3, Material::plane_strain(1.0, 0.49)?)?;
    /// let system = rubber.assemble(&mesh, |_| Vector::zeros(), |p| p.coords * 0.01)?;
    /// let u = system.field(&system.solve()?.values)?;
    /// assert!(u.l2_error(|p| p.coords * 0.01) < 1e-7);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the horizon is not positive and finite.
    pub fn solid(horizon: f64, material: Material<D>) -> Result<Self> {
        let mut assembler = Self::new(BondBased::bonds_of(horizon, material)?);
        assembler.options.solid = Some(material);
        Ok(assembler)
    }
}
