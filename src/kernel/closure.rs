//! Kernels from closures.

use std::fmt;

use super::{
    bond::Bond, horizon::any_horizon, interface::Kernel, radial::second_moment, structure::Structure,
};
use crate::{error::Result, value::Coupling};

/// Any kernel, from a closure of the [`Bond`].
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// // Jumps to the right are more likely than jumps to the left.
/// let drift = FromFn::new(0.1, |bond: &Bond<2>| 1e4 * (1.0 + 5.0 * bond.offset().x))?;
/// let assembler: Assembler<2> = Assembler::new(drift);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct FromFn<F> {
    horizon: f64,
    structure: Structure,
    has_symmetric_values: bool,
    value: F,
}

impl<F> FromFn<F> {
    /// The kernel γ = `value(bond)`, with no promise about its structure.
    ///
    /// # Errors
    /// If the horizon is not positive.
    pub fn new(horizon: f64, value: F) -> Result<Self> {
        Ok(Self {
            horizon: any_horizon(horizon)?,
            structure: Structure::GENERAL,
            has_symmetric_values: false,
            value,
        })
    }

    /// Declares what the closure keeps to.
    #[must_use]
    pub fn with_structure(self, structure: Structure) -> Self {
        Self { structure, ..self }
    }

    /// Declares that the closure returns symmetric matrices: see [`Kernel::has_symmetric_values`].
    #[must_use]
    pub fn with_symmetric_values(self) -> Self {
        Self { has_symmetric_values: true, ..self }
    }
}

impl<const D: usize, C, F> Kernel<D, C::Value> for FromFn<F>
where
    C: Coupling,
    F: Fn(&Bond<D>) -> C + Send + Sync,
{
    fn horizon(&self) -> f64 {
        self.horizon
    }

    #[inline(always)]
    fn value(&self, bond: &Bond<D>) -> C {
        (self.value)(bond)
    }

    fn structure(&self) -> Structure {
        self.structure
    }

    fn has_symmetric_values(&self) -> bool {
        self.has_symmetric_values
    }
}

/// A radial kernel γ = c `profile(r)`, from a closure. If it decays, its horizon can be infinite.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let horizon = 0.1;
/// let cone = Radial::new(horizon, move |r| (horizon - r).max(0.0))?.scaled_to_laplacian()?;
/// let assembler: Assembler<2> = Assembler::new(cone);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Radial<const D: usize, F> {
    horizon: f64,
    structure: Structure,
    scale: f64,
    profile: F,
}

impl<const D: usize, F: Fn(f64) -> f64 + Send + Sync> Radial<D, F> {
    /// The kernel with c = 1.
    ///
    /// # Errors
    /// If the horizon is not positive.
    pub fn new(horizon: f64, profile: F) -> Result<Self> {
        Ok(Self { horizon: any_horizon(horizon)?, structure: Structure::RADIAL, scale: 1.0, profile })
    }

    /// Declares that the profile grows like r^(−`order`): see [`Structure::singular`].
    #[must_use]
    pub fn singular(self, order: f64) -> Self {
        Self { structure: self.structure.singular(order), ..self }
    }

    /// Chooses c so that (1/d) ∫ r² γ = 1, by numerical integration.
    ///
    /// # Errors
    /// If that integral is not positive and finite.
    pub fn scaled_to_laplacian(self) -> Result<Self> {
        Ok(Self { scale: self.scale / second_moment(&self)?, ..self })
    }
}

impl<const D: usize, F: Fn(f64) -> f64 + Send + Sync> Kernel<D> for Radial<D, F> {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    #[inline(always)]
    fn value(&self, bond: &Bond<D>) -> f64 {
        self.scale * (self.profile)(bond.length())
    }

    fn structure(&self) -> Structure {
        self.structure
    }
}

impl<F> fmt::Debug for FromFn<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FromFn").field("horizon", &self.horizon).finish_non_exhaustive()
    }
}

impl<const D: usize, F> fmt::Debug for Radial<D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Radial").field("horizon", &self.horizon).finish_non_exhaustive()
    }
}
