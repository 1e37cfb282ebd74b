//! Patches of cells or facets.

use std::ops::Range;

use rayon::prelude::*;

use crate::mesh::tree::{Bounds, Sphere, Tree};

/// Cells or facets in a spatial order. The active ones, which touch a wanted row, come first.
pub(super) struct Items<const D: usize> {
    /// The cell or facet at each place.
    pub ids: Vec<u32>,
    pub tree: Tree<D>,
}

impl<const D: usize> Items<D> {
    pub fn new(spheres: Vec<Sphere<D>>, is_active: impl Fn(usize) -> bool) -> Self {
        let (ids, tree) = Tree::sorting(spheres, is_active);
        Self { ids, tree }
    }

    pub fn active(&self) -> usize {
        self.tree.split
    }

    /// Compact runs of at most `size` items. One with very many neighbours is shorter, which bounds its block.
    pub fn patches(&self, size: usize, reach: f64) -> Vec<Range<usize>> {
        const MOST_PAIRS: usize = 1 << 24;
        let shorter = |patch: Range<usize>| {
            let neighbours =
                if size * self.ids.len() > MOST_PAIRS { self.near(&patch, 0, reach).len() } else { 0 };
            let length = (MOST_PAIRS / neighbours.max(1)).max(1);
            patch.clone().step_by(length).map(move |start| start..patch.end.min(start + length))
        };
        self.tree.patches(size, reach).into_par_iter().flat_map_iter(shorter).collect()
    }

    /// The places from `first` on that may be within `reach` of the patch `own`, in increasing order.
    /// A pair of two inactive items adds nothing, and is left out.
    pub fn near(&self, own: &Range<usize>, first: usize, reach: f64) -> Vec<u32> {
        let (mut near, end) =
            (Vec::new(), if own.start < self.active() { usize::MAX } else { self.active() });
        let bounds = Bounds::around(&self.tree.spheres[own.clone()]);
        self.tree.visit(&bounds, reach, end, |item| near.extend((item >= first).then_some(item as u32)));
        near
    }
}
