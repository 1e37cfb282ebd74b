//! A radial kernel that jumps, as a sum of kernels that do not. Each ends at one jump, which is its horizon.

use super::jumps::{Jump, jumps};
use crate::{
    kernel::{BondLanes, Bonds, ErasedKernel, Profile, Structure},
    simd::{Lanes, Real},
};

/// γ between two jumps, less its value past the outer one. Towards r = 0 it goes on as a constant.
pub(crate) struct Layer<'a, const D: usize> {
    kernel: &'a dyn ErasedKernel<D>,
    /// The innermost layer has no inner jump, and the outermost no outer one.
    inner: Option<Jump>,
    outer: Option<Jump>,
    /// γ just past the outer jump.
    beyond: f64,
    /// Its share of the sizes of all layers' second moments.
    pub share: f64,
}

impl<'a, const D: usize> Layer<'a, D> {
    /// The layers that are not zero, from the inside out. There are none unless a scalar radial kernel jumps.
    pub fn all(kernel: &'a dyn ErasedKernel<D>) -> Vec<Self> {
        let structure = kernel.structure();
        if kernel.components() > 1 || !structure.is_radial() || structure.is_constant() {
            return Vec::new();
        }
        let profile = Profile::of(kernel);
        let jumps = jumps(&profile);
        if jumps.is_empty() {
            return Vec::new();
        }

        let mut layers = Vec::new();
        for index in 0..=jumps.len() {
            let inner = index.checked_sub(1).map(|before| jumps[before]);
            let outer = jumps.get(index).copied();
            let beyond = outer.map_or(0.0, |jump| profile.at(jump.outside()));
            let layer = Self { kernel, inner, outer, beyond, share: 0.0 };
            let moment = Profile::of(&layer).diffusivity().abs();
            layers.extend((moment != 0.0).then_some(Self { share: moment, ..layer }));
        }
        let total: f64 = layers.iter().map(|layer| layer.share).sum();
        layers.iter_mut().for_each(|layer| layer.share /= total);
        layers
    }

    /// Bonds along the first axis, with the lengths of these `bonds` moved into the layer.
    fn clamped(&self, bonds: &BondLanes<D>) -> BondLanes<D> {
        let shortest = self.inner.map_or(0.0, Jump::outside);
        let longest = self.outer.map_or(f64::INFINITY, Jump::inside);
        let length = |lane: usize| bonds.offset.iter().map(|z| z.0[lane] * z.0[lane]).sum::<f64>().sqrt();
        let mut offset = [Lanes::ZERO; D];
        offset[0] = Lanes::from_fn(|lane| Real::min(Real::max(length(lane), shortest), longest));
        BondLanes { x: [Lanes::ZERO; D], offset }
    }
}

impl<const D: usize> ErasedKernel<D> for Layer<'_, D> {
    fn horizon(&self) -> f64 {
        self.outer.map_or(self.kernel.horizon(), |jump| jump.radius)
    }

    fn structure(&self) -> Structure {
        if self.inner.is_none() { self.kernel.structure() } else { Structure::RADIAL }
    }

    fn wants_large_batches(&self) -> bool {
        self.kernel.wants_large_batches()
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        let lanes: Vec<BondLanes<D>> = bonds.lanes().iter().map(|bonds| self.clamped(bonds)).collect();
        self.kernel.values(&Bonds { lanes: &lanes, ..*bonds }, out);
        out.iter_mut().flat_map(|values| &mut values.0).for_each(|value| *value -= self.beyond);
    }
}
