//! Isotropic elastic materials.

use crate::{
    error::{Result, positive, require},
    geometry::Matrix,
};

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
    pub(super) across: Across,
}

/// What is zero along the axes that the model leaves out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Across {
    NoStrain,
    NoStress,
}

impl<const D: usize> Material<D> {
    /// From Young's modulus E and Poisson's ratio ν. In 2D this is plane strain. In 1D it is a slab, which has
    /// no strain across, and so is stiffer than a [`rod`](Material::rod).
    ///
    /// # Errors
    /// Unless E is positive and finite, and −1 < ν < 1/2.
    pub fn new(young_modulus: f64, poisson_ratio: f64) -> Result<Self> {
        let young = positive("Young's modulus", young_modulus)?;
        let nu = poisson_ratio;
        require("Poisson's ratio", nu, nu > -1.0 && nu < 0.5, "over −1 and under 1/2")?;
        let mu = young / (2.0 * (1.0 + nu));
        Ok(Self { lambda: 2.0 * mu * nu / (1.0 - 2.0 * nu), mu, poisson_ratio, across: Across::NoStrain })
    }

    /// Lamé's first parameter λ. In plane stress it is 2λμ/(λ + 2μ) of the solid's.
    pub fn lambda(&self) -> f64 {
        self.lambda
    }

    /// The shear modulus μ.
    pub fn mu(&self) -> f64 {
        self.mu
    }

    /// The material that bonds alone make, with no stress across a plane or a rod.
    pub(super) fn of_bonds(mu: f64) -> Self {
        Self { lambda: mu, mu, poisson_ratio: [0.0, 1.0 / 3.0, 0.25][D - 1], across: Across::NoStress }
    }

    /// Hooke's law.
    pub(crate) fn stress(&self, strain: &Matrix<D>) -> Matrix<D> {
        strain * (2.0 * self.mu) + Matrix::identity() * (self.lambda * strain.trace())
    }

    /// The strain along each of the model's axes at which a `thermal` strain causes no stress along them. In plane strain
    /// it is 1 + ν times that, since the body cannot expand across the plane.
    pub(crate) fn free_strain(&self, thermal: f64) -> f64 {
        match self.across {
            Across::NoStress => thermal,
            Across::NoStrain => {
                thermal * ((3.0 * self.lambda + 2.0 * self.mu) / (D as f64 * self.lambda + 2.0 * self.mu))
            }
        }
    }

    /// The stress along each axis that the model leaves out, for the `stress` along its own and a `thermal` strain.
    pub(crate) fn stress_across(&self, stress: &Matrix<D>, thermal: f64) -> f64 {
        let nu = self.poisson_ratio;
        match self.across {
            Across::NoStress => 0.0,
            Across::NoStrain => {
                (nu * stress.trace() - self.young() * thermal) / (1.0 - (2.0 - D as f64) * nu)
            }
        }
    }

    /// The strain along those axes, less the thermal one.
    pub(crate) fn strain_across(&self, stress: &Matrix<D>, thermal: f64) -> f64 {
        match self.across {
            Across::NoStress => -self.poisson_ratio * stress.trace() / self.young(),
            Across::NoStrain => -thermal,
        }
    }

    /// Young's modulus. This is not a rod's, but that has no Poisson's ratio and so never needs it.
    fn young(&self) -> f64 {
        2.0 * self.mu * (1.0 + self.poisson_ratio)
    }

    /// For a slab in 1D, its stiffness λ + 2μ over Young's modulus.
    pub(super) fn stiffening(&self) -> Option<f64> {
        let is_slab = D == 1 && self.across == Across::NoStrain && self.poisson_ratio != 0.0;
        is_slab.then(|| (self.lambda + 2.0 * self.mu) / self.young())
    }

    /// λ − μ, or zero if they differ by round-off alone.
    pub(crate) fn beyond_bonds(&self) -> f64 {
        const ROUND_OFF: f64 = 1e-12;
        let difference = self.lambda - self.mu;
        if difference.abs() > ROUND_OFF * self.mu { difference } else { 0.0 }
    }
}

impl Material<1> {
    /// A thin rod of unit cross-section, whose stiffness is Young's modulus. Bonds alone give that, with λ = μ = E/3.
    ///
    /// # Errors
    /// Unless E is positive and finite.
    pub fn rod(young_modulus: f64) -> Result<Self> {
        let mu = positive("Young's modulus", young_modulus)? / 3.0;
        Ok(Self { lambda: mu, mu, poisson_ratio: 0.0, across: Across::NoStress })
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
            across: Across::NoStress,
            ..solid
        })
    }
}
