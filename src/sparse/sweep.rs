//! The threads that work through patches.

use std::sync::Mutex;

use rayon::prelude::*;

use super::{block::Block, patches::Patch, rows::Rows, update::Update};
use crate::{error::Result, progress::Progress};

/// Fills a patch's block, and returns whatever else the method has found.
pub(crate) type Fill<'a, R> = &'a (dyn Fn(&Patch, &mut Block) -> Result<R> + Sync);

/// Fills blocks in parallel waves, and subtracts each wave's blocks from the rows.
pub(crate) struct Sweep<'a> {
    progress: Progress<'a>,
    /// The last of them is the likeliest to be in the cache.
    spare_blocks: Mutex<Vec<Block>>,
    updates: Vec<Update>,
    /// The number of patches in the next wave, of those that are done, and of all.
    wave_length: usize,
    done: usize,
    total: usize,
}

impl<'a> Sweep<'a> {
    pub fn new(progress: Progress<'a>, total: usize) -> Self {
        let wave_length = rayon::current_num_threads().min(2);
        Self { progress, spare_blocks: Mutex::default(), updates: Vec::new(), wave_length, done: 0, total }
    }

    /// What `fill` returns goes to `collect`, in the order of the patches. That says how many bytes it took.
    pub fn run<R: Send>(
        &mut self,
        rows: &mut Rows,
        mut patches: &[Patch],
        fill: Fill<'_, R>,
        collect: &mut (dyn FnMut(R) -> usize + Send),
    ) -> Result<()> {
        let updates = &mut self.updates;
        let spare_blocks = || self.spare_blocks.lock().expect("nothing panics under the lock");
        while let Some(wave @ [_, ..]) = patches.split_off(..self.wave_length.min(patches.len())) {
            updates.resize_with(wave.len(), Update::default);
            let work = |(patch, update): (&Patch, &mut Update)| {
                let mut block = spare_blocks().pop().unwrap_or_default();
                let result = fill(patch, &mut block)?;
                if rows.pattern.layout.planes.is_symmetric() {
                    block.symmetrise();
                }
                update.lay_out(&block, &rows.pattern);
                spare_blocks().push(block);
                Ok(result)
            };
            // The first error in the patches' order is reported, whichever thread was first.
            let results: Vec<Result<R>> =
                wave.par_iter().zip(&mut *updates).with_max_len(1).map(work).collect();
            let results = results.into_iter().collect::<Result<Vec<R>>>()?;
            let collect_all = || results.into_iter().map(&mut *collect).sum::<usize>();
            let (collected, ()) = rayon::join(collect_all, || rows.subtract(updates));

            self.done += wave.len();
            self.progress.report(self.done as f64 / self.total as f64)?;
            if wave.len() == self.wave_length {
                let block_bytes = |block: &Block| size_of::<f64>() * block.terms.capacity();
                let bytes = collected
                    + spare_blocks().iter().map(block_bytes).sum::<usize>()
                    + updates.iter().map(Update::bytes).sum::<usize>();
                self.wave_length = next_length(self.wave_length, bytes, rows.bytes());
                spare_blocks().truncate(self.wave_length);
            }
        }
        Ok(())
    }
}

/// Long waves keep threads busy, but the `bytes` of one must stay small beside a large matrix.
fn next_length(length: usize, bytes: usize, matrix_bytes: usize) -> usize {
    /// Under this size of the matrix, nobody minds the memory of a wave.
    const SMALL_MATRIX: usize = 64 << 20;
    const BUDGET_IF_SMALL: usize = 24 << 20;
    /// Otherwise a wave takes the matrix over this, but no less than a thread needs.
    const MATRIX_OVER_WAVE: usize = 16;
    const LEAST_BUDGET: usize = 8 << 20;
    /// The next patches may be larger, so waves grow by at most this factor.
    const MOST_GROWTH: usize = 8;
    /// With so many patches each, threads lose little by waiting for the last.
    const PATCHES_PER_THREAD: usize = 32;

    let threads = rayon::current_num_threads();
    if threads == 1 {
        return 1;
    }
    let budget = if matrix_bytes < SMALL_MATRIX {
        BUDGET_IF_SMALL
    } else {
        (matrix_bytes / MATRIX_OVER_WAVE).max(LEAST_BUDGET)
    };
    let most = (MOST_GROWTH * length).min(PATCHES_PER_THREAD * threads);
    let length = (budget * length / bytes.max(1)).clamp(2, most);
    // Patches take about equally long, so no thread should have one more than the others.
    length - length % threads.min(length)
}
