//! Patches of cells or facets.

use std::ops::Range;

use rayon::prelude::*;

use crate::mesh::tree::{Sphere, Spheres, Tree, sort_in_space};

/// The most items that a patch is paired with. So a thread's memory does not grow with the horizon.
const MOST_NEAR: usize = 2048;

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

/// Cells or facets, and how to find the sphere about one. With a small horizon, stored spheres would rival the matrix.
struct Listed<'a, const D: usize, I> {
    items: Vec<I>,
    sphere: &'a (dyn Fn(I) -> Sphere<D> + Sync),
}

impl<const D: usize, I: Copy> Spheres<D> for Listed<'_, D, I> {
    fn count(&self) -> usize {
        self.items.len()
    }

    fn at(&self, place: usize) -> Sphere<D> {
        (self.sphere)(self.items[place])
    }
}

/// Cells or facets in a spatial order. The active ones, which touch a wanted row, come first.
pub(super) struct Items<'a, const D: usize, I = u32> {
    tree: Tree<D, Listed<'a, D, I>>,
}

impl<'a, const D: usize, I: Copy + Send + Sync> Items<'a, D, I> {
    pub fn new(
        mut items: Vec<I>,
        sphere: &'a (dyn Fn(I) -> Sphere<D> + Sync),
        is_active: impl Fn(I) -> bool,
    ) -> Self {
        let mut split = 0;
        for place in 0..items.len() {
            if is_active(items[place]) {
                items.swap(place, split);
                split += 1;
            }
        }
        sort_in_space(&mut items, split, |item| sphere(item).centre);
        Self { tree: Tree::new(Listed { items, sphere }, split) }
    }

    /// The item at each place.
    pub fn all(&self) -> &[I] {
        &self.tree.spheres.items
    }

    pub fn active(&self) -> usize {
        self.tree.split
    }

    /// The patches for all `pairs` within `reach`, with at most `size` items of their own.
    /// A pair of two inactive items adds nothing, and is left out.
    pub fn patches(&self, size: usize, reach: f64, pairs: Pairs) -> Vec<Patch> {
        let split = |own: Range<usize>| {
            let first = if pairs == Pairs::Ordered { 0 } else { own.start };
            let end = if own.start < self.active() { self.all().len() } else { self.active() };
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
        let (mut near, bounds) = (Vec::new(), self.tree.spheres.bounds(own.clone()));
        self.tree.visit(&bounds, reach, others.clone(), |item| near.push(item as u32));
        near
    }
}
