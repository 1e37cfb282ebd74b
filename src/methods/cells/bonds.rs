//! Bonds that wait for one call to the kernel, and its values on them.

use std::{ops::Range, slice::IterMut};

use super::plan::Plan;
use crate::{
    geometry::coords::Coords,
    kernel::{BondLanes, Bonds},
    simd::{Lanes, Real, Simd, Wide},
};

/// So many times eight bonds make a call to the kernel worth its cost, and stay in the fastest cache.
pub(super) const BONDS_PER_CALL: usize = 24;

/// Each item is eight bonds.
#[derive(Default)]
pub(super) struct BondBuffer<const D: usize> {
    bonds: Vec<BondLanes<D>>,
    weights: Vec<Lanes>,
    reversed: Vec<BondLanes<D>>,
    /// The entries of γ(x, y) for each item. If γ is not symmetric, those of γ(y, x) follow.
    values: Vec<Lanes>,
    /// The index there of each plane's first value.
    firsts: Vec<usize>,
}

/// The kernel's values on all items.
#[derive(Clone, Copy)]
pub(super) struct Values<'a> {
    values: &'a [Lanes],
    firsts: &'a [usize],
    stride: usize,
    weights: &'a [Lanes],
}

/// One plane of them.
#[derive(Clone, Copy)]
pub(super) struct PlaneValues<'a> {
    all: Values<'a>,
    first: usize,
}

impl<const D: usize> BondBuffer<D> {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.bonds.clear();
        self.weights.clear();
    }

    #[inline(always)]
    pub fn bonds(&self) -> &[BondLanes<D>] {
        &self.bonds
    }

    /// Places for so many items, in place of all others. The caller keeps their weights itself.
    #[inline(always)]
    pub fn room(&mut self, count: usize) -> IterMut<'_, BondLanes<D>> {
        self.bonds.resize(count, BondLanes { x: [Lanes::ZERO; D], offset: [Lanes::ZERO; D] });
        self.bonds.iter_mut()
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, x: Coords<Wide<S>, D>, offset: Coords<Wide<S>, D>, weight: Wide<S>) {
        self.bonds.push(BondLanes { x: x.store(), offset: offset.store() });
        self.weights.push(Lanes::store(weight));
    }

    /// Takes the weight from those bonds of an `item` where `mask` holds.
    #[inline(always)]
    pub fn drop_where<S: Simd>(&mut self, simd: S, item: usize, mask: <Wide<S> as Real>::Mask) {
        self.weights[item] = Lanes::store(self.weights[item].load(simd).only(!mask));
    }

    /// Calls the kernel. `regions` are those of every x and of every y.
    #[inline(always)]
    pub fn evaluate<S: Simd>(&mut self, simd: S, plan: &Plan<'_, D>, regions: [i32; 2]) {
        let count = self.bonds.len() * plan.planes.components.pow(2);
        if self.values.len() < 2 * count {
            self.values.resize(2 * count, Lanes::ZERO);
        }
        let (forward, backward) = self.values[..2 * count].split_at_mut(count);
        plan.values(&Bonds { level: plan.level, lanes: &self.bonds, regions }, forward);
        self.firsts.clear();
        self.firsts.extend(&plan.sources);
        if plan.planes.is_symmetric() {
            return;
        }
        self.firsts.extend(plan.sources.iter().map(|source| count + source));
        self.reversed.clear();
        for bonds in &self.bonds {
            let offset = Coords::load(simd, &bonds.offset);
            let y = Coords::load(simd, &bonds.x) + offset;
            self.reversed.push(BondLanes { x: y.store(), offset: offset.scaled(-1.0).store() });
        }
        let regions = [regions[1], regions[0]];
        plan.values(&Bonds { level: plan.level, lanes: &self.reversed, regions }, backward);
    }

    /// What [`evaluate`](Self::evaluate) found.
    #[inline(always)]
    pub fn values<'a>(&'a self, plan: &Plan<'_, D>) -> Values<'a> {
        Values {
            values: &self.values,
            firsts: &self.firsts,
            stride: plan.planes.components.pow(2),
            weights: &self.weights,
        }
    }
}

impl<'a> Values<'a> {
    #[inline(always)]
    pub fn plane(self, plane: usize) -> PlaneValues<'a> {
        PlaneValues { all: self, first: self.firsts[plane] }
    }
}

impl PlaneValues<'_> {
    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, item: usize) -> Wide<S> {
        self.all.values[self.first + item * self.all.stride].load(simd)
    }

    /// The value times the weight. Where there is no weight, the value can be anything.
    #[inline(always)]
    pub fn weighted<S: Simd>(self, simd: S, item: usize) -> Wide<S> {
        let weight = self.all.weights[item].load(simd);
        (weight * self.at(simd, item)).only(!weight.abs().under(f64::MIN_POSITIVE))
    }

    #[inline(always)]
    pub fn weighted_sum<S: Simd>(self, simd: S, items: Range<usize>) -> Wide<S> {
        let mut sum = Wide::splat(simd, 0.0);
        for item in items {
            sum += self.weighted(simd, item);
        }
        sum
    }
}
