//! γ = c max(δ² − r², 0).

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

/// The parabolic kernel γ = c max(δ² − r², 0).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parabolic<const D: usize> {
    horizon: f64,
    scale: f64,
}

impl<const D: usize> Parabolic<D> {
    /// The kernel with c = `scale`.
    ///
    /// # Errors
    /// If the horizon is not positive, c is negative, or either is not finite. So does
    /// [`Parabolic::laplacian`], and if c is beyond the range of `f64`.
    pub fn new(horizon: f64, scale: f64) -> Result<Self> {
        Ok(Self { horizon: finite_horizon(horizon)?, scale: not_negative("the kernel's scale", scale)? })
    }

    /// Scaled to the Laplacian: in 2D, c = 12/(πδ⁶).
    pub fn laplacian(horizon: f64) -> Result<Self> {
        let scale = laplacian_scale(D, horizon, 0.0) * (D + 4) as f64 / (2.0 * horizon * horizon);
        Self::new(horizon, derived_scale(horizon, scale)?)
    }

    #[inline(always)]
    fn at<T: Real>(&self, square: T) -> T {
        (-square + self.horizon * self.horizon).max(square.zero()) * self.scale
    }
}

radial_kernel!(Parabolic, |_kernel| Structure::RADIAL);
