//! A kernel for each pair of regions.

use super::{
    bond::{Bond, Bonds},
    coefficient::Coefficient,
    interface::Kernel,
    structure::Structure,
};
use crate::{
    error::{Error, Result, Warning},
    quadrature::scatter::share,
    simd::Lanes,
    value::{Entries, Value},
};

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

    /// Uses `kernel` between these two regions, in both orders. Naming them again in the same order replaces it.
    /// If they are also named in the other order, assembly refuses a kernel that differs from this one.
    #[must_use]
    pub fn between(mut self, regions: [i32; 2], kernel: K) -> Self {
        self.pairs.retain(|(pair, _)| *pair != regions);
        self.pairs.push((regions, kernel));
        self
    }

    fn of(&self, regions: [i32; 2]) -> &K {
        self.pairs.iter().rfind(|(pair, _)| same_pair(*pair, regions)).map_or(&self.elsewhere, |pair| &pair.1)
    }

    fn all(&self) -> impl Iterator<Item = &K> {
        self.pairs.iter().map(|pair| &pair.1).chain([&self.elsewhere])
    }
}

fn same_pair([a, b]: [i32; 2], other: [i32; 2]) -> bool {
    other == [a, b] || other == [b, a]
}

/// Whether two kernels have one horizon between these `regions`, and the same values within it.
/// The `bonds` give the places and the directions.
fn agree<const D: usize, U: Value>(
    kernels: [&impl Kernel<D, U>; 2],
    regions: [i32; 2],
    bonds: &[Bond<D>],
) -> bool {
    /// Two ways to write one formula may differ by this share.
    const ROUND_OFF: f64 = 1e-9;
    /// So many lengths find a difference on a thousandth of the horizon.
    const TRIALS: usize = 2000;
    let [horizon, other_horizon] = kernels.map(|kernel| kernel.horizon_between(regions));
    let differ = |(index, bond): (usize, &Bond<D>)| {
        let length = if horizon.is_finite() { horizon * share(index + 1) } else { bond.length() };
        let offset = bond.offset().normalize() * length;
        let [a, b] = kernels.map(|kernel| kernel.value(&Bond::new(bond.x(), offset, regions)));
        let entries = || 0..U::COMPONENTS.pow(2);
        let difference: f64 = entries().map(|entry| (a.entry(entry) - b.entry(entry)).abs()).sum();
        difference > ROUND_OFF * entries().map(|entry| a.entry(entry).abs()).sum::<f64>()
    };
    horizon == other_horizon && !bonds.iter().cycle().take(TRIALS).enumerate().any(differ)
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
            pointwise: self.all().any(|kernel| kernel.structure().pointwise),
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

    fn objections(&self, bonds: &[Bond<D>]) -> Result<Vec<Warning>> {
        let is_usual = |structure: Structure| !structure.pointwise && !structure.symmetric;
        if self.structure().pointwise && self.all().map(K::structure).any(is_usual) {
            let what = "a pointwise order cannot go with another kernel that is not symmetric, as their operators differ";
            return Err(Error::unsupported(what, "use symmetric kernels between the other regions"));
        }
        for (regions @ [a, b], kernel) in &self.pairs {
            let chosen = self.of(*regions);
            if !std::ptr::eq(kernel, chosen) && !agree([kernel, chosen], *regions, bonds) {
                return Err(Error::unsupported(
                    format!(
                        "the regions ({a}, {b}) and ({b}, {a}) have different kernels, but one kernel serves both orders"
                    ),
                    "name the pair once. A kernel whose value depends on the direction of a bond is a `FromFn`",
                ));
            }
        }
        let mut warnings = Vec::new();
        for kernel in self.all() {
            warnings.extend(kernel.objections(bonds)?);
        }
        warnings.dedup();
        Ok(warnings)
    }

    fn has_symmetric_values(&self) -> bool {
        self.all().all(K::has_symmetric_values)
    }

    fn wants_large_batches(&self) -> bool {
        self.all().any(K::wants_large_batches)
    }

    fn coefficients(&self) -> Vec<Coefficient<D>> {
        self.all().flat_map(K::coefficients).collect()
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.of(bonds.regions()).values(bonds, out);
    }
}
