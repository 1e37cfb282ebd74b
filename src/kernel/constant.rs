//! γ = c.

use super::{
    horizon::finite_horizon,
    power_law::laplacian_scale,
    radial::{derived_scale, radial_kernel},
    structure::Structure,
};
use crate::{
    error::{Result, not_negative},
    simd::Real,
};

/// The constant kernel γ = c.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant<const D: usize> {
    horizon: f64,
    value: f64,
}

impl<const D: usize> Constant<D> {
    /// γ = `value`. Zero takes away all bonds, as between two regions of [`ByRegion`](super::ByRegion).
    ///
    /// # Errors
    /// If the horizon is not positive, the value is negative, or either is not finite. So do the other
    /// constructors, and if c is beyond the range of `f64`.
    pub fn new(horizon: f64, value: f64) -> Result<Self> {
        Ok(Self { horizon: finite_horizon(horizon)?, value: not_negative("the kernel's scale", value)? })
    }

    /// Scaled to the Laplacian: c = 3/(2δ³), 4/(πδ⁴) or 15/(4πδ⁵).
    pub fn laplacian(horizon: f64) -> Result<Self> {
        Self::new(horizon, derived_scale(horizon, laplacian_scale(D, horizon, 0.0))?)
    }

    /// Scaled to the Laplacian on the ℓ∞ ball: c = 3/(2ᵈ δ^(d+2)).
    pub fn laplacian_on_square(horizon: f64) -> Result<Self> {
        let scale = 3.0 / ((2.0 * horizon).powi(D as i32) * horizon * horizon);
        Self::new(horizon, derived_scale(horizon, scale)?)
    }

    #[inline(always)]
    fn at<T: Real>(&self, square: T) -> T {
        square.constant(self.value)
    }
}

radial_kernel!(Constant, |_kernel| Structure::RADIAL.constant());
