//! Weighted bonds, and the kernel's values on them.

use fearless_simd::Simd;

use super::plan::Plan;
use crate::{
    geometry::coords::Coords,
    kernel::{BondLanes, Bonds},
    simd::{Lanes, Real, Wide},
};

/// Bonds that wait for one call to the kernel.
#[derive(Default)]
pub(super) struct Cloud<const D: usize> {
    pub bonds: Vec<BondLanes<D>>,
    weights: Vec<Lanes>,
    reversed: Vec<BondLanes<D>>,
    /// γ(x, y) for each bond and entry, and then γ(y, x).
    values: Vec<Lanes>,
    entries: usize,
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
    pub fn evaluate<S: Simd>(&mut self, simd: S, plan: &Plan<'_, D>, regions: [i32; 2]) {
        let (level, count) = (plan.level, self.bonds.len() * plan.entries);
        self.entries = plan.entries;
        if self.values.len() < 2 * count {
            self.values.resize(2 * count, Lanes::ZERO);
        }
        plan.kernel.values(&Bonds { level, lanes: &self.bonds, regions }, &mut self.values[..count]);
        if plan.directions == 2 {
            self.reversed.clear();
            for bonds in &self.bonds {
                let (x, offset) = (Coords::load(simd, &bonds.x), Coords::load(simd, &bonds.offset));
                self.reversed
                    .push(BondLanes { x: (x + offset).store(), offset: offset.scaled(-1.0).store() });
            }
            let reversed = Bonds { level, lanes: &self.reversed, regions: [regions[1], regions[0]] };
            plan.kernel.values(&reversed, &mut self.values[count..2 * count]);
        }
    }

    /// The kernel's value for `plane` on bond `index`.
    #[inline(always)]
    pub fn value<S: Simd>(&self, simd: S, index: usize, plane: usize) -> Wide<S> {
        let skipped = if plane < self.entries { 0 } else { self.bonds.len() - 1 };
        self.values[(skipped + index) * self.entries + plane].load(simd)
    }

    /// The weight of bond `index` times the kernel's value for `plane`. With no weight, that can be anything.
    #[inline(always)]
    pub fn weighted<S: Simd>(&self, simd: S, index: usize, plane: usize) -> Wide<S> {
        let weight = self.weights[index].load(simd);
        (weight * self.value(simd, index, plane)).only(!weight.abs().under(f64::MIN_POSITIVE))
    }
}
