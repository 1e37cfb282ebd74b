//! Bonds that wait for one call to the kernel, and its values on them.

use std::{ops::Range, slice::IterMut};

use super::plan::Plan;
use crate::{
    geometry::coords::Coords,
    kernel::{BondLanes, Bonds, Run},
    simd::{Lanes, Real, Simd, Wide},
};

/// The number of items, of eight bonds each, in one call to the kernel. They outweigh the cost of the call, and
/// still fit the fastest cache.
pub(super) const BONDS_PER_CALL: usize = 24;

/// Each item is eight bonds.
#[derive(Default)]
pub(super) struct BondBuffer<const D: usize> {
    bonds: Vec<BondLanes<D>>,
    weights: Vec<Lanes>,
    reversed: Vec<BondLanes<D>>,
    /// Where the items end, if the kernel has coefficients.
    runs: Vec<Run>,
    /// The entries of γ(x, y) for each item. If γ is not symmetric, those of γ(y, x) follow.
    values: Vec<Lanes>,
}

/// The kernel's values on all items.
#[derive(Clone, Copy)]
pub(super) struct Values<'a> {
    values: &'a [Lanes],
    /// For each entry of the planes, its index among one item's values.
    sources: &'a [usize],
    /// The number of values for one item.
    stride: usize,
    /// The index at which the values of γ(y, x) start.
    first_backward: usize,
    weights: &'a [Lanes],
}

/// The kernel's values on all items, for one plane.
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

    /// Resizes the buffer to `count` items, for the caller to overwrite. No weights are stored for them.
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

    /// Says where the items end, by `runs` that cover them all. Only a kernel with coefficients needs that.
    #[inline(always)]
    pub fn locate(&mut self, plan: &Plan<'_, D>, runs: impl Iterator<Item = Run>) {
        if !plan.fits.is_empty() {
            self.runs.clear();
            self.runs.extend(runs);
        }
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
        let Plan { level, fits, .. } = *plan;
        plan.values(&Bonds { level, lanes: &self.bonds, regions, fits, runs: &self.runs }, forward);
        if plan.planes.is_symmetric() {
            return;
        }
        self.reversed.clear();
        for bonds in &self.bonds {
            let offset = Coords::load(simd, &bonds.offset);
            let y = Coords::load(simd, &bonds.x) + offset;
            self.reversed.push(BondLanes { x: y.store(), offset: offset.scaled(-1.0).store() });
        }
        let regions = [regions[1], regions[0]];
        self.runs.iter_mut().for_each(|run| *run = run.reversed());
        plan.values(&Bonds { level, lanes: &self.reversed, regions, fits, runs: &self.runs }, backward);
    }

    /// What [`evaluate`](Self::evaluate) found.
    #[inline(always)]
    pub fn values<'a>(&'a self, plan: &'a Plan<'_, D>) -> Values<'a> {
        let stride = plan.planes.components.pow(2);
        Values {
            values: &self.values,
            sources: &plan.sources,
            stride,
            first_backward: self.bonds.len() * stride,
            weights: &self.weights,
        }
    }
}

impl<'a> Values<'a> {
    #[inline(always)]
    pub fn plane(self, plane: usize) -> PlaneValues<'a> {
        let first = match plane.checked_sub(self.sources.len()) {
            None => self.sources[plane],
            Some(entry) => self.first_backward + self.sources[entry],
        };
        PlaneValues { all: self, first }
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
