//! Patches of cells or facets, and the threads that work through them.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    csr::{Block, Rows, Scalar},
    job::Job,
};
use crate::{
    error::Result,
    mesh::tree::{Bounds, Sphere, Tree},
    value::Value,
};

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

/// Integrates `patches` in parallel waves, and subtracts each wave's blocks from `rows`.
///
/// `integrate` fills a block. What else it returns goes to `collect`, in the order of the patches.
pub(super) fn sweep<const D: usize, U: Value, T: Scalar, R: Send>(
    job: &Job<'_, D, U>,
    rows: &mut Rows<T>,
    patches: &[Range<usize>],
    integrate: impl Fn(Range<usize>, &mut Block) -> Result<R> + Sync,
    mut collect: impl FnMut(R) + Send,
) -> Result<()> {
    // Long waves keep threads busy, but their blocks must stay small beside a large matrix.
    let budget = if rows.bytes() < 64 << 20 { 32 << 20 } else { (rows.bytes() / 16).max(12 << 20) };
    let threads = rayon::current_num_threads();
    let (mut blocks, mut done, mut length) = (Vec::new(), 0, threads.min(2));
    while done < patches.len() {
        let wave = &patches[done..patches.len().min(done + length)];
        blocks.resize_with(wave.len(), Block::default);
        let work = wave.par_iter().zip(&mut blocks).with_max_len(1);
        let results: Vec<Result<R>> = work
            .map(|(patch, block)| {
                integrate(patch.clone(), block).inspect(|_| block.seal(job.dofs.free, U::COMPONENTS))
            })
            .collect();
        let results = results.into_iter().collect::<Result<Vec<R>>>()?;
        let filled: Vec<&Block> = blocks.iter().collect();
        rayon::join(|| results.into_iter().for_each(&mut collect), || rows.subtract(&filled));

        done += wave.len();
        job.report(done as f64 / patches.len() as f64)?;
        let mean_bytes = blocks.iter().map(|block| 8 * block.planes.capacity()).sum::<usize>() / blocks.len();
        length = (budget / mean_bytes.max(1)).clamp(threads.min(2), (4 * length).min(32 * threads));
        length = if threads == 1 { 1 } else { length };
    }
    Ok(())
}
