//! The bonds of a solid that has a material for each region.

use std::collections::BTreeMap;

use super::{
    bond::{Bond, Bonds},
    bond_based::BondBased,
    interface::Kernel,
    material::Material,
    structure::Structure,
};
use crate::{
    error::{Error, Result, Warning},
    geometry::{Matrix, Vector},
    simd::Lanes,
};

/// Each material has its own bonds, and none joins two materials.
#[derive(Clone, Debug)]
pub(crate) struct Composite<const D: usize> {
    horizon: f64,
    by_region: BTreeMap<i32, BondBased<D>>,
}

impl<const D: usize> Composite<D> {
    pub fn new(horizon: f64, materials: &[(i32, Material<D>)]) -> Result<Self> {
        let mut composite = Self { horizon, by_region: BTreeMap::new() };
        for &(region, material) in materials {
            if composite.material(region).is_some_and(|earlier| earlier != material) {
                return Err(Error::unsupported(
                    format!("the region {region} has two materials"),
                    "name it once",
                ));
            }
            composite.by_region.insert(region, BondBased::bonds_of(horizon, material)?);
        }
        if materials.is_empty() {
            return Err(Error::unsupported("the solid has no material", "give it one for each region"));
        }
        Ok(composite)
    }

    fn between(&self, [a, b]: [i32; 2]) -> Option<&BondBased<D>> {
        self.by_region.get(&a).filter(|_| a == b || self.material(a) == self.material(b))
    }
}

impl<const D: usize> Kernel<D, Vector<D>> for Composite<D> {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    fn value(&self, bond: &Bond<D>) -> Matrix<D> {
        self.between(bond.regions()).map_or_else(Matrix::zeros, |bonds| bonds.value(bond))
    }

    fn structure(&self) -> Structure {
        Structure::GENERAL.symmetric().singular(1.0)
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        self.between(regions)?.singularity_between(regions)
    }

    fn named_regions(&self) -> Vec<i32> {
        self.by_region.keys().copied().collect()
    }

    fn objections(&self, bonds: &[Bond<D>]) -> Result<Vec<Warning>> {
        let each: Vec<_> = self.by_region.values().map(|own| own.objections(bonds)).collect::<Result<_>>()?;
        Ok(each.into_iter().flatten().take(1).collect())
    }

    fn material(&self, region: i32) -> Option<Material<D>> {
        self.by_region.get(&region)?.material(region)
    }

    fn has_symmetric_values(&self) -> bool {
        true
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        match self.between(bonds.regions()) {
            Some(own) => own.values(bonds, out),
            None => out.fill(Lanes::ZERO),
        }
    }
}
