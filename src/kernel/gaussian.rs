//! γ = c exp(−r²/σ²).

use super::{
    horizon::any_horizon,
    radial::{decay, diffusivity, in_range, radial_kernel},
    structure::Structure,
};
use crate::{
    error::{Result, not_negative, positive},
    simd::Real,
};

/// The Gaussian kernel γ = c exp(−r²/σ²). Its horizon can be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gaussian<const D: usize> {
    horizon: f64,
    /// −1/σ².
    rate: f64,
    scale: f64,
}

impl<const D: usize> Gaussian<D> {
    /// The kernel with σ = `width` and c = `scale`.
    ///
    /// # Errors
    /// If the horizon or σ is not positive, c is negative, or σ or c is infinite. So does
    /// [`Gaussian::laplacian`], and if c is beyond the range of `f64`.
    pub fn new(horizon: f64, width: f64, scale: f64) -> Result<Self> {
        Ok(Self {
            horizon: any_horizon(horizon)?,
            rate: -positive("the Gaussian's width", width)?.powi(-2),
            scale: not_negative("the kernel's scale", scale)?,
        })
    }

    /// Scaled to the Laplacian, with σ = `width`.
    pub fn laplacian(horizon: f64, width: f64) -> Result<Self> {
        let unit = Self::new(horizon, width, 1.0)?;
        Ok(Self { scale: in_range(horizon, 1.0 / diffusivity(&unit))?, ..unit })
    }

    #[inline(always)]
    fn at<T: Real>(&self, square: T) -> T {
        decay(square * self.rate) * self.scale
    }
}

radial_kernel!(Gaussian, |_kernel| Structure::RADIAL);
