//! Isotropic elastic materials.

use crate::error::{Result, positive, require};

/// An isotropic elastic material, as a model in `D` dimensions sees it.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let steel = Material::<3>::new(200e9, 0.25)?;
/// assert_eq!((steel.lambda(), steel.mu()), (80e9, 80e9));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material<const D: usize> {
    lambda: f64,
    mu: f64,
    pub(super) poisson_ratio: f64,
    pub(super) is_plane_stress: bool,
}

impl<const D: usize> Material<D> {
    /// From Young's modulus E and Poisson's ratio ν. In 2D this is plane strain, and in 1D there is no strain across.
    ///
    /// # Errors
    /// Unless E is positive and finite, and −1 < ν < 1/2.
    pub fn new(young_modulus: f64, poisson_ratio: f64) -> Result<Self> {
        let young = positive("Young's modulus", young_modulus)?;
        let nu = poisson_ratio;
        require("Poisson's ratio", nu, nu > -1.0 && nu < 0.5, "over −1 and under 1/2")?;
        let mu = young / (2.0 * (1.0 + nu));
        Ok(Self { lambda: 2.0 * mu * nu / (1.0 - 2.0 * nu), mu, poisson_ratio, is_plane_stress: false })
    }

    /// Lamé's first parameter λ. In plane stress it is 2λμ/(λ + 2μ) of the solid's.
    pub fn lambda(&self) -> f64 {
        self.lambda
    }

    /// The shear modulus μ.
    pub fn mu(&self) -> f64 {
        self.mu
    }

    /// λ − μ, or zero if they differ by round-off alone.
    pub(crate) fn beyond_bonds(&self) -> f64 {
        const ROUND_OFF: f64 = 1e-12;
        let difference = self.lambda - self.mu;
        if difference.abs() > ROUND_OFF * self.mu { difference } else { 0.0 }
    }
}

impl Material<2> {
    /// A long body that cannot stretch along its length.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn plane_strain(young_modulus: f64, poisson_ratio: f64) -> Result<Self> {
        Self::new(young_modulus, poisson_ratio)
    }

    /// A thin plate, of unit thickness.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn plane_stress(young_modulus: f64, poisson_ratio: f64) -> Result<Self> {
        let solid = Self::new(young_modulus, poisson_ratio)?;
        Ok(Self {
            lambda: 2.0 * solid.mu * poisson_ratio / (1.0 - poisson_ratio),
            is_plane_stress: true,
            ..solid
        })
    }
}
