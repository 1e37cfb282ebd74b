//! What radial kernels share.

use super::{
    erased::Erased, horizon::finite_horizon, interface::Kernel, profile::Profile, structure::validate,
};
use crate::{
    error::{Error, Result, positive},
    simd::Real,
};

/// Implements [`Kernel`] from a field `horizon` and a method `at`, of r² over any `Real`.
macro_rules! radial_kernel {
    ($name:ident, |$kernel:ident| $structure:expr) => {
        const _: () = {
            use super::{
                bond::{Bond, Bonds},
                interface::Kernel,
            };
            use crate::{
                compiled::compiled,
                geometry::coords::Coords,
                simd::{Lanes, vectorize},
            };

            impl<const D: usize> Kernel<D> for $name<D> {
                fn horizon(&self) -> f64 {
                    self.horizon
                }

                #[inline]
                fn value(&self, bond: &Bond<D>) -> f64 {
                    self.at(bond.length_squared())
                }

                fn structure(&self) -> Structure {
                    let $kernel = self;
                    $structure
                }

                fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
                    compiled!(values as fn(&$name<D>, &Bonds<'_, D>, &mut [Lanes]))(self, bonds, out);
                }
            }

            fn values<const D: usize>(kernel: &$name<D>, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
                vectorize!(bonds.level, simd => {
                    for (bonds, out) in bonds.lanes().iter().zip(&mut *out) {
                        *out = Lanes::store(kernel.at(Coords::load(simd, &bonds.offset).norm_squared()));
                    }
                });
            }
        };
    };
}

pub(super) use radial_kernel;

/// eˣ, and zero where that underflows. The vector form of `exp` stops short of zero, and a tail that stayed there
/// would have no finite integral.
#[inline(always)]
pub(super) fn decay<T: Real>(exponent: T) -> T {
    const UNDERFLOW: f64 = -708.0;
    exponent.exp().only(exponent.over(UNDERFLOW))
}

/// Passes on a `scale` that is a power of the horizon.
pub(super) fn derived_scale(horizon: f64, scale: f64) -> Result<f64> {
    in_range(finite_horizon(horizon)?, scale)
}

/// Passes on a `scale` that was computed for this `horizon`, unless it overflowed or underflowed.
pub(super) fn in_range(horizon: f64, scale: f64) -> Result<f64> {
    match scale.is_normal() {
        true => Ok(scale),
        false => Err(Error::unsupported(
            format!("at the horizon {horizon:e}, the kernel's scale is beyond the range of f64"),
            "choose units in which the kernel's parameters are nearer to 1",
        )),
    }
}

/// The [`diffusivity`] of a user's kernel, if it is positive and finite.
pub(super) fn second_moment<const D: usize>(kernel: &impl Kernel<D>) -> Result<f64> {
    validate(D, kernel.horizon(), kernel.structure())?;
    positive("the kernel's second moment", diffusivity(kernel))
}

/// See [`Profile::diffusivity`].
pub(super) fn diffusivity<const D: usize>(kernel: &impl Kernel<D>) -> f64 {
    Profile::of(&Erased::new(kernel)).diffusivity()
}
