//! What radial kernels share.

use super::{Bond, Kernel};
use crate::{
    error::{Error, Result, positive},
    geometry::{Point, along_first_axis, sphere_area},
    quadrature::jacobi::gauss_jacobi,
};

/// Implements [`Kernel`] from a field `horizon` and a method `at`, of r² over any `Real`.
macro_rules! radial_kernel {
    ($name:ident, |$kernel:ident| $structure:expr) => {
        impl<const D: usize> super::Kernel<D> for $name<D> {
            fn horizon(&self) -> f64 {
                self.horizon
            }

            #[inline]
            fn value(&self, bond: &super::Bond<D>) -> f64 {
                self.at(bond.length_squared())
            }

            fn structure(&self) -> super::Structure {
                let $kernel = self;
                $structure
            }

            fn values(&self, bonds: &super::Bonds<'_, D>, out: &mut [crate::simd::Lanes]) {
                crate::simd::vectorize!(bonds.level, simd => {
                    for (bonds, out) in bonds.lanes().iter().zip(&mut *out) {
                        let offset = crate::geometry::coords::Coords::load(simd, &bonds.offset);
                        *out = crate::simd::Lanes::store(self.at(offset.norm_squared()));
                    }
                });
            }
        }
    };
}

pub(super) use radial_kernel;

/// Passes on a `scale` that was derived from the horizon, unless it overflowed or underflowed.
pub(super) fn derived_scale(horizon: f64, scale: f64) -> Result<f64> {
    positive("the horizon", horizon)?;
    match scale.is_normal() {
        true => Ok(scale),
        false => Err(Error::unsupported(
            format!("at the horizon {horizon:e}, the kernel's scale is beyond the range of f64"),
            "choose units in which the kernel's parameters are nearer to 1",
        )),
    }
}

/// γ(r).
pub(crate) fn profile<const D: usize>(kernel: &(impl Kernel<D> + ?Sized), r: f64) -> f64 {
    kernel.value(&Bond::new(Point::origin(), along_first_axis(r), [0, 0]))
}

/// κ = (1/d) ∫ r² γ over the ball: the coefficient of the Laplacian that L tends to.
pub(crate) fn diffusivity<const D: usize>(kernel: &(impl Kernel<D> + ?Sized)) -> f64 {
    let horizon = kernel.horizon();
    let integrand = |t: f64| profile(kernel, t * horizon) * t.powi(D as i32 + 1);
    let gauss = gauss_jacobi(8, 0.0);
    let panel =
        |a: f64, b: f64| gauss.iter().map(|(t, w)| w * integrand(a + t * (b - a))).sum::<f64>() * (b - a);

    // Octaves down to t₀, and below it the pure power that the singularity declares.
    let mut open: Vec<_> = (1..=50).map(|i| (0.5_f64.powi(i), 0.5_f64.powi(i - 1), 0)).collect();
    let (t0, order) = (0.5_f64.powi(50), kernel.structure().singularity().unwrap_or(0.0));
    let mut sum = integrand(t0) * t0 / ((D + 2) as f64 - order);
    let size: f64 = open.iter().map(|&(a, b, _)| panel(a, b).abs()).sum();
    // Bisection finds kinks and jumps. Uneven halves cannot hide one by symmetry.
    let mut budget = 100_000;
    while let Some((a, b, depth)) = open.pop() {
        let middle = a + 0.47 * (b - a);
        let fine = panel(a, middle) + panel(middle, b);
        let unsure = depth < 4 || (fine - panel(a, b)).abs() > 1e-15 * size;
        if unsure && depth < 50 && budget > 0 {
            budget -= 1;
            open.extend([(a, middle, depth + 1), (middle, b, depth + 1)]);
        } else {
            sum += fine;
        }
    }
    sum * sphere_area(D) / D as f64 * horizon.powi(D as i32 + 2)
}
