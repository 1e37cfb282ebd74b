//! The part of a radial kernel that is near its centre.

use super::{bond::Bonds, erased::ErasedKernel, fitted::Fitted, structure::Structure, weight::Weight};
use crate::simd::Lanes;

/// A scalar radial kernel within a `radius`, less a smooth function of r², and then weighted.
pub(crate) struct Truncated<'a, const D: usize, F> {
    pub kernel: &'a dyn ErasedKernel<D>,
    pub radius: f64,
    pub less: F,
    pub weight: Weight<'a, D>,
}

impl<const D: usize, F: Fn(f64) -> f64 + Sync> ErasedKernel<D> for Truncated<'_, D, F> {
    fn horizon(&self) -> f64 {
        self.radius
    }

    fn structure(&self) -> Structure {
        let radial = Structure { singularity: self.kernel.structure().singularity(), ..Structure::RADIAL };
        if self.weight.0.is_some() { radial.varying() } else { radial }
    }

    fn fits(&self) -> &[Fitted<D>] {
        self.weight.0.map_or(&[], std::slice::from_ref)
    }

    fn named_regions(&self) -> Vec<i32> {
        self.kernel.named_regions()
    }

    fn wants_large_batches(&self) -> bool {
        self.kernel.wants_large_batches()
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.kernel.values(bonds, out);
        for (bonds, out) in bonds.lanes().iter().zip(&mut *out) {
            let square = |lane: usize| bonds.offset.iter().map(|z| z.0[lane] * z.0[lane]).sum();
            *out = Lanes::from_fn(|lane| out.0[lane] - (self.less)(square(lane)));
        }
        if let Some(fitted) = self.weight.0 {
            fitted.coefficient.weigh(bonds, out);
        }
    }
}
