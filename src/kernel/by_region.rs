//! A kernel for each pair of regions.

use super::{
    bond::{Bond, Bonds},
    interface::Kernel,
    structure::Structure,
};
use crate::{simd::Lanes, value::Value};

/// Another kernel, with its own horizon, for each pair of regions.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let (soft, stiff) = (Constant::<2>::new(0.1, 1e4)?, Constant::new(0.05, 1e6)?);
/// let kernel = ByRegion::new(soft).between([2, 2], stiff);
/// assert_eq!(kernel.horizon_between([2, 2]), 0.05);
/// assert_eq!(kernel.horizon_between([1, 2]), 0.1);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ByRegion<K> {
    elsewhere: K,
    pairs: Vec<([i32; 2], K)>,
}

impl<K> ByRegion<K> {
    /// `kernel` between all regions. For kernels of several types, box them.
    pub fn new(kernel: K) -> Self {
        Self { elsewhere: kernel, pairs: Vec::new() }
    }

    /// Uses `kernel` between these two regions, in both orders.
    #[must_use]
    pub fn between(mut self, regions: [i32; 2], kernel: K) -> Self {
        self.pairs.retain(|(pair, _)| !same_pair(*pair, regions));
        self.pairs.push((regions, kernel));
        self
    }

    fn of(&self, regions: [i32; 2]) -> &K {
        self.pairs.iter().find(|(pair, _)| same_pair(*pair, regions)).map_or(&self.elsewhere, |pair| &pair.1)
    }

    fn all(&self) -> impl Iterator<Item = &K> {
        self.pairs.iter().map(|pair| &pair.1).chain([&self.elsewhere])
    }
}

fn same_pair([a, b]: [i32; 2], other: [i32; 2]) -> bool {
    other == [a, b] || other == [b, a]
}

impl<const D: usize, U: Value, K: Kernel<D, U>> Kernel<D, U> for ByRegion<K> {
    fn horizon(&self) -> f64 {
        self.all().map(K::horizon).fold(0.0, f64::max)
    }

    fn value(&self, bond: &Bond<D>) -> U::Coupling {
        self.of(bond.regions()).value(bond)
    }

    fn structure(&self) -> Structure {
        let all = |holds: fn(&Structure) -> bool| self.all().all(|kernel| holds(&kernel.structure()));
        Structure {
            symmetric: all(Structure::is_symmetric),
            constant: all(Structure::is_constant),
            singularity: self.all().filter_map(|kernel| kernel.structure().singularity()).reduce(f64::max),
            ..Structure::GENERAL
        }
    }

    fn horizon_between(&self, regions: [i32; 2]) -> f64 {
        self.of(regions).horizon_between(regions)
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        self.of(regions).singularity_between(regions)
    }

    fn named_regions(&self) -> Vec<i32> {
        let own = self.pairs.iter().flat_map(|(regions, _)| *regions);
        own.chain(self.all().flat_map(K::named_regions)).collect()
    }

    fn has_symmetric_values(&self) -> bool {
        self.all().all(K::has_symmetric_values)
    }

    fn wants_large_batches(&self) -> bool {
        self.all().any(K::wants_large_batches)
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.of(bonds.regions()).values(bonds, out);
    }
}
