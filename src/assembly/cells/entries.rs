//! A kernel by the entries of its value, so that one compiled assembler serves scalars and matrices.

use crate::{
    kernel::{Bond, Bonds, Kernel, Structure},
    simd::Lanes,
    value::{Entries, Value},
};

pub(super) trait KernelEntries<const D: usize>: Sync {
    /// The square of the number of components.
    fn count(&self) -> usize;
    fn structure(&self) -> Structure;
    fn horizon_between(&self, regions: [i32; 2]) -> f64;
    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64>;
    fn value(&self, bond: &Bond<D>) -> Vec<f64>;
    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]);
}

impl<const D: usize, U: Value> KernelEntries<D> for &dyn Kernel<D, U> {
    fn count(&self) -> usize {
        U::COMPONENTS.pow(2)
    }

    fn structure(&self) -> Structure {
        (**self).structure()
    }

    fn horizon_between(&self, regions: [i32; 2]) -> f64 {
        (**self).horizon_between(regions)
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        (**self).singularity_between(regions)
    }

    fn value(&self, bond: &Bond<D>) -> Vec<f64> {
        let value = (**self).value(bond);
        (0..self.count()).map(|entry| value.entry(entry)).collect()
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        (**self).values(bonds, out);
    }
}
