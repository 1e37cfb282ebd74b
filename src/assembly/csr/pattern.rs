//! Where the entries of some rows are.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    Stars,
    part::{Part, Row},
    stars::Insets,
};
use crate::{assembly::job::Job, error::Result, value::Value};

pub(in crate::assembly) struct Pattern {
    /// The basis functions that the rows belong to.
    pub(super) range: Range<usize>,
    /// Basis functions from this one on are constrained.
    pub(super) free: usize,
    pub(super) components: usize,
    /// The matrix, then the coupling block.
    pub(super) parts: [Part; 2],
}

impl Pattern {
    /// The job's rows, with a place wherever an entry can be.
    pub fn new<const D: usize, U: Value>(
        stars: Stars<'_, D>,
        job: &Job<'_, D, U>,
        insets: Insets,
    ) -> Result<Self> {
        let (range, level) = (job.rows.clone(), job.instruction_set.level());
        let mut patches = stars.tree.patches(32, job.reach);
        patches.retain_mut(|patch| {
            *patch = patch.start.max(range.start)..patch.end.min(range.end);
            patch.start < patch.end
        });
        let find =
            |patch: &Range<usize>| stars.neighbours(level, patch.clone(), job.reach * (1.0 + 1e-9), insets);

        // With a small horizon, where the pattern's size counts most, a row has up to four words.
        let rows = range.len() * U::COMPONENTS;
        let parts = [Part::new(rows, 4 * rows), Part::new(rows, 0)];
        let (mut pattern, mut found) =
            (Self { range, free: job.dofs.free, components: U::COMPONENTS, parts }, Vec::new());
        // One wave is copied while the next is found, so only a part of the pattern is ever held twice.
        for wave in patches.chunks(patches.len().div_ceil(40).max(16)) {
            found = rayon::join(|| pattern.append(found), || wave.par_iter().map(find).collect()).1;
            job.report(0.0)?;
        }
        pattern.append(found);

        // The rows' starts take the memory that the supports give up.
        drop(stars);
        pattern.parts.iter_mut().for_each(Part::close);
        Ok(pattern)
    }

    /// Appends the rows of patches, as [`Stars::neighbours`] gives them.
    fn append(&mut self, patches: Vec<(Vec<usize>, Vec<u32>)>) {
        let n = self.components as u32;
        for (ends, dofs) in patches {
            for (&begin, &end) in [0].iter().chain(&ends).zip(&ends) {
                let row = &dofs[begin..end];
                let (unknown, held) = row.split_at(row.partition_point(|&dof| (dof as usize) < self.free));
                for (part, (dofs, first)) in
                    self.parts.iter_mut().zip([(unknown, 0), (held, self.free as u32)])
                {
                    let columns = dofs.iter().map(|dof| (dof - first) * n);
                    match n {
                        1 => part.push(columns),
                        _ => (0..n)
                            .for_each(|_| part.push(columns.clone().flat_map(|column| column..column + n))),
                    }
                }
            }
        }
    }

    /// The places in the increasing `dofs` of those that have rows here.
    pub(super) fn among(&self, dofs: &[u32]) -> Range<usize> {
        let before = |bound: usize| dofs.partition_point(|&dof| (dof as usize) < bound);
        before(self.range.start)..before(self.range.end)
    }

    /// The part that has the columns of the function `dof`, and the first of them.
    #[inline]
    pub(super) fn column(&self, dof: u32) -> (usize, u32) {
        let (part, first) = if (dof as usize) < self.free { (0, 0) } else { (1, self.free as u32) };
        (part, (dof - first) * self.components as u32)
    }

    /// The row of one `part` for `component` of the function `dof`.
    #[inline]
    pub(super) fn row(&self, part: usize, dof: u32, component: usize) -> Row<'_> {
        self.parts[part].row((dof as usize - self.range.start) * self.components + component)
    }
}
