//! Any scalar kernel, with a horizon that is at most some radius.

use super::{
    bond::Bonds,
    coefficient::Coefficient,
    erased::{ErasedFactors, ErasedKernel},
    fitted::Fitted,
    structure::Structure,
};
use crate::simd::Lanes;

/// Its values go on past the `radius`.
pub(crate) struct Within<'a, const D: usize> {
    pub kernel: &'a dyn ErasedKernel<D>,
    pub radius: f64,
}

impl<const D: usize> ErasedKernel<D> for Within<'_, D> {
    fn horizon(&self) -> f64 {
        self.kernel.horizon().min(self.radius)
    }

    fn horizon_between(&self, regions: [i32; 2]) -> f64 {
        self.kernel.horizon_between(regions).min(self.radius)
    }

    fn structure(&self) -> Structure {
        self.kernel.structure()
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        self.kernel.singularity_between(regions)
    }

    fn named_regions(&self) -> Vec<i32> {
        self.kernel.named_regions()
    }

    fn wants_large_batches(&self) -> bool {
        self.kernel.wants_large_batches()
    }

    fn coefficients(&self) -> Vec<Coefficient<D>> {
        self.kernel.coefficients()
    }

    fn factors(&self) -> Option<ErasedFactors<'_, D>> {
        self.kernel.factors()
    }

    fn fits(&self) -> &[Fitted<D>] {
        self.kernel.fits()
    }

    fn order_on(&self, cell: usize) -> Option<f64> {
        self.kernel.order_on(cell)
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.kernel.values(bonds, out);
    }
}
