//! A kernel by the entries of its value, so that one compiled assembler serves scalars and matrices.

use std::marker::PhantomData;

use super::{
    bond::{Bond, Bonds},
    interface::Kernel,
    structure::Structure,
};
use crate::{
    simd::Lanes,
    value::{Value, write_entries},
};

/// The methods of [`Kernel`], with no type for its value.
pub(crate) trait ErasedKernel<const D: usize>: Sync {
    /// The number of unknowns at a node. The value has the square of it as entries.
    fn components(&self) -> usize;
    fn horizon(&self) -> f64;
    fn structure(&self) -> Structure;
    fn horizon_between(&self, regions: [i32; 2]) -> f64;
    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64>;
    fn named_regions(&self) -> Vec<i32>;
    fn has_symmetric_values(&self) -> bool;
    fn wants_large_batches(&self) -> bool;
    /// Writes the entries row by row.
    fn value(&self, bond: &Bond<D>, out: &mut [f64]);
    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]);
}

pub(crate) struct Erased<'a, K: ?Sized, U> {
    kernel: &'a K,
    value: PhantomData<U>,
}

impl<'a, K: ?Sized, U> Erased<'a, K, U> {
    pub fn new(kernel: &'a K) -> Self {
        Self { kernel, value: PhantomData }
    }
}

impl<const D: usize, U: Value, K: Kernel<D, U> + ?Sized> ErasedKernel<D> for Erased<'_, K, U> {
    fn components(&self) -> usize {
        U::COMPONENTS
    }

    fn horizon(&self) -> f64 {
        self.kernel.horizon()
    }

    fn structure(&self) -> Structure {
        self.kernel.structure()
    }

    fn horizon_between(&self, regions: [i32; 2]) -> f64 {
        self.kernel.horizon_between(regions)
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        self.kernel.singularity_between(regions)
    }

    fn named_regions(&self) -> Vec<i32> {
        self.kernel.named_regions()
    }

    fn has_symmetric_values(&self) -> bool {
        self.kernel.has_symmetric_values()
    }

    fn wants_large_batches(&self) -> bool {
        self.kernel.wants_large_batches()
    }

    fn value(&self, bond: &Bond<D>, out: &mut [f64]) {
        write_entries(self.kernel.value(bond), out);
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.kernel.values(bonds, out);
    }
}
