//! Trees of cells or facets, by halving along the longest side.

use std::ops::Range;

use crate::mesh::tree::Bounds;

pub(super) struct Cluster<const D: usize> {
    pub bounds: Bounds<D>,
    /// Those of its items.
    pub ranks: Range<usize>,
    pub parent: Option<usize>,
    pub children: Option<[usize; 2]>,
}

/// Each cluster is followed by all its descendants.
pub(super) struct Clusters<const D: usize> {
    /// The item of each rank.
    pub items: Vec<u32>,
    pub all: Vec<Cluster<D>>,
    pub roots: Vec<usize>,
}

impl<const D: usize> Clusters<D> {
    /// A tree for each of the `sets` of items, which have these `bounds`. A leaf has at most `leaf` items.
    pub fn new(sets: Vec<Vec<u32>>, bounds: &[Bounds<D>], leaf: usize) -> Self {
        let mut clusters = Self { items: Vec::new(), all: Vec::new(), roots: Vec::new() };
        for set in sets {
            let first = clusters.items.len();
            clusters.items.extend(set);
            let root = clusters.add(first..clusters.items.len(), None, bounds, leaf);
            clusters.roots.push(root);
        }
        clusters
    }

    fn add(
        &mut self,
        ranks: Range<usize>,
        parent: Option<usize>,
        of_items: &[Bounds<D>],
        leaf: usize,
    ) -> usize {
        let items = &mut self.items[ranks.clone()];
        let bounds = items.iter().map(|&item| of_items[item as usize]).fold(Bounds::EMPTY, Bounds::joined);
        let index = self.all.len();
        self.all.push(Cluster { bounds, ranks: ranks.clone(), parent, children: None });
        if items.len() > leaf {
            let (_, axis) = bounds.longest_side();
            let place = |item: &u32| of_items[*item as usize].low[axis] + of_items[*item as usize].high[axis];
            // The leaves are shared out evenly, so all are nearly full.
            let leaves = items.len().div_ceil(leaf);
            let lower = items.len() * (leaves / 2) / leaves;
            items.select_nth_unstable_by(lower, |a, b| place(a).total_cmp(&place(b)));
            let middle = ranks.start + lower;
            let halves = [ranks.start..middle, middle..ranks.end];
            self.all[index].children = Some(halves.map(|half| self.add(half, Some(index), of_items, leaf)));
        }
        index
    }

    pub fn items_of(&self, cluster: usize) -> &[u32] {
        &self.items[self.all[cluster].ranks.clone()]
    }

    /// The leaves within a `cluster`, in order.
    pub fn leaves_in(&self, cluster: usize) -> impl Iterator<Item = usize> {
        let end = self.all[cluster].ranks.end;
        let within = (cluster..self.all.len()).take_while(move |&other| self.all[other].ranks.start < end);
        within.filter(|&other| self.all[other].children.is_none())
    }

    pub fn leaves(&self) -> Vec<usize> {
        self.roots.iter().flat_map(|&root| self.leaves_in(root)).collect()
    }
}
