//! γ = c rᵖ exp(−λr).

use std::f64::consts::PI;

use super::{
    horizon::finite_horizon,
    interface::Kernel,
    radial::{decay, derived_scale, diffusivity, in_range, radial_kernel},
    structure::{Structure, validate},
};
use crate::{
    error::{Result, not_negative, positive, require},
    geometry::sphere_area,
    simd::Real,
};

/// The c that scales c rᵖ to the Laplacian: d (p + d + 2)/(|S| δ^(p+d+2)).
pub(super) fn laplacian_scale(dimension: usize, horizon: f64, power: f64) -> f64 {
    let total = power + (dimension + 2) as f64;
    dimension as f64 * total / (sphere_area(dimension) * horizon.powf(total))
}

/// The c for which −L is (−Δ)ˢ: half of 4ˢ s Γ(s + d/2)/(π^(d/2) Γ(1 − s)).
pub(super) fn fractional_scale(dimension: usize, s: f64) -> f64 {
    let half = dimension as f64 / 2.0;
    0.5 * 4_f64.powf(s) * s * libm::tgamma(s + half) / (PI.powf(half) * libm::tgamma(1.0 - s))
}

/// The power law γ = c rᵖ, or its tempered form c rᵖ exp(−λr).
///
/// ```
/// use nonlocal_fem::kernel::{Kernel, PowerLaw};
///
/// let kernel = PowerLaw::<2>::fractional(0.1, 0.75)?;
/// assert_eq!(kernel.structure().singularity(), Some(3.5));
/// # Ok::<(), nonlocal_fem::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerLaw<const D: usize> {
    horizon: f64,
    power: f64,
    tempering: f64,
    scale: f64,
}

impl<const D: usize> PowerLaw<D> {
    /// The kernel with p = `power` and c = `scale`.
    ///
    /// # Errors
    /// If the horizon is not positive, the scale is negative or not finite, or p ≤ −d − 2. With no horizon,
    /// also if p ≥ −d. So do the other constructors.
    pub fn new(horizon: f64, power: f64, scale: f64) -> Result<Self> {
        let kernel = Self { horizon, power, tempering: 0.0, scale };
        validate(D, horizon, kernel.structure())?;
        if power >= -(D as f64) {
            finite_horizon(horizon)?;
        }
        not_negative("the kernel's scale", scale)?;
        Ok(kernel)
    }

    /// Scaled to the Laplacian: c = d (p + d + 2)/(|S| δ^(p+d+2)).
    pub fn laplacian(horizon: f64, power: f64) -> Result<Self> {
        let unit = Self::new(horizon, power, 1.0)?;
        let finite = "finite, to scale a power to the Laplacian. With no horizon, use `PowerLaw::fractional`";
        require("the horizon", horizon, horizon.is_finite(), finite)?;
        Ok(Self { scale: derived_scale(horizon, laplacian_scale(D, horizon, power))?, ..unit })
    }

    /// p = −1, scaled to the Laplacian.
    pub fn inverse_distance(horizon: f64) -> Result<Self> {
        Self::laplacian(horizon, -1.0)
    }

    /// The fractional kernel p = −d − 2s, for 0 < s < 1. With a finite horizon it is scaled to the Laplacian.
    /// With an infinite one, −L is the fractional Laplacian (−Δ)ˢ.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// // (−Δ)^½ u = 1 on (0, 1) has the solution √(x − x²).
    /// let mesh = Mesh::<1>::unit_grid(200, f64::INFINITY)?;
    /// let kernel = PowerLaw::fractional(f64::INFINITY, 0.5)?;
    /// let system = Assembler::facets(kernel).assemble(&mesh, |_| 1.0, |_| 0.0)?;
    /// assert!((system.solve()?.values.max() - 0.5).abs() < 1e-3);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn fractional(horizon: f64, s: f64) -> Result<Self> {
        require("the fractional order s", s, 0.0 < s && s < 1.0, "strictly between 0 and 1")?;
        let power = -(D as f64) - 2.0 * s;
        match horizon {
            f64::INFINITY => Self::new(horizon, power, fractional_scale(D, s)),
            _ => Self::laplacian(horizon, power),
        }
    }

    /// The fractional kernel times exp(−λr) with λ = `rate` > 0, scaled to the Laplacian for any horizon.
    pub fn tempered_fractional(horizon: f64, s: f64, rate: f64) -> Result<Self> {
        let kernel =
            Self { tempering: positive("the tempering rate", rate)?, ..Self::fractional(horizon, s)? };
        Ok(Self { scale: in_range(horizon, kernel.scale / diffusivity(&kernel))?, ..kernel })
    }

    #[inline(always)]
    fn at<T: Real>(&self, square: T) -> T {
        // Whole powers of r need no logarithm.
        if self.tempering == 0.0 && [-1.0, -2.0, -3.0, -4.0].contains(&self.power) {
            let odd = if self.power == -1.0 || self.power == -3.0 { square.sqrt() } else { square };
            return square.constant(self.scale) / if self.power < -2.0 { odd * square } else { odd };
        }
        let exponent = square.max(square.constant(f64::MIN_POSITIVE)).ln() * (0.5 * self.power);
        if self.tempering > 0.0 {
            return decay(exponent + square.sqrt() * -self.tempering) * self.scale;
        }
        exponent.exp() * self.scale
    }
}

// Only even powers of r are smooth at the origin.
radial_kernel!(PowerLaw, |kernel| match kernel.power >= 0.0 && kernel.power % 2.0 == 0.0 {
    true => Structure::RADIAL,
    false => Structure::RADIAL.singular(-kernel.power),
});
