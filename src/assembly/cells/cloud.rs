//! Weighted bonds, and the kernel's values on them.

use fearless_simd::Simd;

use super::plan::Plan;
use crate::{
    geometry::coords::Coords,
    kernel::{BondLanes, Bonds},
    simd::{Lanes, Real, Wide},
    value::Value,
};

/// Bonds that wait for one call to the kernel.
#[derive(Default)]
pub(super) struct Cloud<const D: usize> {
    pub bonds: Vec<BondLanes<D>>,
    weights: Vec<Lanes>,
    reversed: Vec<BondLanes<D>>,
    /// γ(x, y) and γ(y, x).
    values: [Vec<Lanes>; 2],
}

impl<const D: usize> Cloud<D> {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.bonds.clear();
        self.weights.clear();
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, x: Coords<Wide<S>, D>, offset: Coords<Wide<S>, D>, weight: Wide<S>) {
        self.bonds.push(BondLanes { x: x.store(), offset: offset.store() });
        self.weights.push(Lanes::store(weight));
    }

    #[inline(always)]
    pub fn evaluate<S: Simd, U: Value>(&mut self, simd: S, plan: &Plan<'_, D, U>, regions: [i32; 2]) {
        let (level, count) = (plan.level, self.bonds.len() * U::COMPONENTS.pow(2));
        if self.values[0].len() < count {
            self.values.iter_mut().for_each(|values| values.resize(count, Lanes::ZERO));
        }
        plan.job.kernel.values(&Bonds { level, lanes: &self.bonds, regions }, &mut self.values[0][..count]);
        if plan.directions == 2 {
            self.reversed.clear();
            for bonds in &self.bonds {
                let (x, offset) = (Coords::load(simd, &bonds.x), Coords::load(simd, &bonds.offset));
                self.reversed
                    .push(BondLanes { x: (x + offset).store(), offset: offset.scaled(-1.0).store() });
            }
            let regions = [regions[1], regions[0]];
            plan.job
                .kernel
                .values(&Bonds { level, lanes: &self.reversed, regions }, &mut self.values[1][..count]);
        }
    }

    /// The weight of bond `index` times the kernel's value for `plane`. With no weight, that can be anything.
    #[inline(always)]
    pub fn weighted<S: Simd, U: Value>(&self, simd: S, index: usize, plane: usize) -> Wide<S> {
        let entries = U::COMPONENTS.pow(2);
        let (weight, value) = (
            self.weights[index].load(simd),
            &self.values[plane / entries][index * entries + plane % entries],
        );
        (weight * value.load(simd)).only(!weight.abs().under(f64::MIN_POSITIVE))
    }
}
