//! Patches of cells or facets.

use std::ops::Range;

use rayon::prelude::*;

use crate::mesh::tree::{Bounds, Sphere, Tree};

/// The most items that a patch is paired with. So a thread's memory does not grow with the horizon.
const MOST_NEAR: usize = 4096;

/// One thread's task: the pairs of a compact run of items with those near it in another run.
pub(super) struct Patch {
    pub own: Range<usize>,
    others: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pairs {
    Ordered,
    /// No item is paired with one before its patch.
    Unordered,
}

/// Cells or facets in a spatial order. The active ones, which touch a wanted row, come first.
pub(super) struct Items<const D: usize> {
    /// The cell or facet at each place.
    pub ids: Vec<u32>,
    pub tree: Tree<D>,
}

impl<const D: usize> Items<D> {
    pub fn new(
        count: usize,
        sphere: impl Fn(usize) -> Sphere<D> + Sync,
        is_active: impl Fn(usize) -> bool,
    ) -> Self {
        let (ids, tree) = Tree::sorting(count, sphere, is_active);
        Self { ids, tree }
    }

    pub fn active(&self) -> usize {
        self.tree.split
    }

    /// The patches for all `pairs` within `reach`, with at most `size` items of their own.
    /// A pair of two inactive items adds nothing, and is left out.
    pub fn patches(&self, size: usize, reach: f64, pairs: Pairs) -> Vec<Patch> {
        let split = |own: Range<usize>| {
            let first = if pairs == Pairs::Ordered { 0 } else { own.start };
            let end = if own.start < self.active() { self.ids.len() } else { self.active() };
            let near = self.near(&Patch { own: own.clone(), others: first..end }, reach);
            let length = near.len().div_ceil(near.len().div_ceil(MOST_NEAR).max(1)).max(1);
            let patch = |part: &[u32]| Patch {
                own: own.clone(),
                others: part[0] as usize..part[part.len() - 1] as usize + 1,
            };
            near.chunks(length).map(patch).collect::<Vec<_>>()
        };
        self.tree.patches(size, reach).into_par_iter().flat_map_iter(split).collect()
    }

    /// The places of the other items of `patch` that may be within `reach` of its own, in increasing order.
    pub fn near(&self, Patch { own, others }: &Patch, reach: f64) -> Vec<u32> {
        let (mut near, bounds) = (Vec::new(), Bounds::around(&self.tree.spheres[own.clone()]));
        self.tree.visit(&bounds, reach, others.clone(), |item| near.push(item as u32));
        near
    }
}
