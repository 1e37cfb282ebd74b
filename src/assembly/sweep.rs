//! The threads that work through patches.

use std::sync::Mutex;

use rayon::prelude::*;

use super::{
    csr::{Block, Rows, Update},
    job::Job,
    patch::Patch,
};
use crate::{error::Result, simd::with_enough_stack, value::Value};

/// Integrates patches in parallel waves, and subtracts each wave's blocks from the rows.
pub(super) struct Sweep<'a, const D: usize, U: Value> {
    job: &'a Job<'a, D, U>,
    /// The last of them is the likeliest to be in the cache.
    spare_blocks: Mutex<Vec<Block>>,
    updates: Vec<Update>,
    /// The number of patches in the next wave, of those that are done, and of all.
    length: usize,
    done: usize,
    total: usize,
}

impl<'a, const D: usize, U: Value> Sweep<'a, D, U> {
    pub fn new(job: &'a Job<'a, D, U>, total: usize) -> Self {
        let length = rayon::current_num_threads().min(2);
        Self { job, spare_blocks: Mutex::default(), updates: Vec::new(), length, done: 0, total }
    }

    /// `integrate` fills a block. What else it returns goes to `collect`, in the order of the patches,
    /// and that says how many bytes it took.
    pub fn run<R: Send>(
        &mut self,
        rows: &mut Rows,
        mut patches: &[Patch],
        integrate: impl Fn(&Patch, &mut Block) -> Result<R> + Sync,
        mut collect: impl FnMut(R) -> usize + Send,
    ) -> Result<()> {
        let (updates, is_symmetric) = (&mut self.updates, self.job.kernel.structure().is_symmetric());
        let spare = || self.spare_blocks.lock().expect("nothing panics under the lock");
        while let Some(wave @ [_, ..]) = patches.split_off(..self.length.min(patches.len())) {
            updates.resize_with(wave.len(), Update::default);
            let work = |(patch, update): (&Patch, &mut Update)| {
                let mut block = spare().pop().unwrap_or_default();
                let result = with_enough_stack(|| integrate(patch, &mut block))?;
                if is_symmetric {
                    block.symmetrise();
                }
                update.lay_out(&block, &rows.pattern);
                spare().push(block);
                Ok(result)
            };
            let results: Vec<Result<R>> =
                wave.par_iter().zip(&mut *updates).with_max_len(1).map(work).collect();
            let results = results.into_iter().collect::<Result<Vec<R>>>()?;
            let (collected, ()) = rayon::join(
                || results.into_iter().map(&mut collect).sum::<usize>(),
                || rows.subtract(updates),
            );

            self.done += wave.len();
            self.job.report(self.done as f64 / self.total as f64)?;
            if wave.len() == self.length {
                let blocks: usize = spare().iter().map(|block| 8 * block.planes.capacity()).sum();
                let bytes = collected + blocks + updates.iter().map(Update::bytes).sum::<usize>();
                self.length = next_length(self.length, bytes, rows.bytes());
                spare().truncate(self.length);
            }
        }
        Ok(())
    }
}

/// Long waves keep threads busy, but the `bytes` of one must stay small beside a large matrix.
fn next_length(length: usize, bytes: usize, matrix_bytes: usize) -> usize {
    let budget = if matrix_bytes < 64 << 20 { 24 << 20 } else { (matrix_bytes / 16).max(8 << 20) };
    match rayon::current_num_threads() {
        1 => 1,
        threads => {
            let length = (budget * length / bytes.max(1)).clamp(2, (8 * length).min(32 * threads));
            // Patches take about equally long, so no thread should have one more than the others.
            length - length % threads.min(length)
        }
    }
}
