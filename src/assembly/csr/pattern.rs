//! Where the entries of some rows are.

use std::ops::Range;

use rayon::prelude::*;

use super::Stars;
use crate::{assembly::job::Job, error::Result, value::Value};

/// The columns of each row, in the matrix or in the coupling block.
pub(super) struct Part {
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
}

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
    pub fn new<const D: usize, U: Value>(stars: Stars<D>, job: &Job<'_, D, U>) -> Result<Self> {
        let (range, level) = (job.rows.clone(), job.instruction_set.level());
        let mut patches = stars.tree.patches(32, job.reach);
        patches.retain_mut(|patch| {
            *patch = patch.start.max(range.start)..patch.end.min(range.end);
            patch.start < patch.end
        });
        let find = |patch: &Range<usize>| {
            stars.neighbours(level, job.dofs.mesh.nodes(), patch.clone(), job.reach * (1.0 + 1e-9))
        };

        let parts = [(); 2].map(|()| Part::new(range.len() * U::COMPONENTS));
        let (mut pattern, mut found) =
            (Self { range, free: job.dofs.free, components: U::COMPONENTS, parts }, Vec::new());
        // One wave is copied while the next is found, so only a part of the pattern is ever held twice.
        for wave in patches.chunks(patches.len().div_ceil(40).max(16)) {
            found = rayon::join(|| pattern.append(found), || wave.par_iter().map(find).collect()).1;
            job.report(0.0)?;
        }
        pattern.append(found);
        pattern.parts.iter_mut().for_each(|part| part.columns.shrink_to_fit());
        Ok(pattern)
    }

    /// Appends the rows of patches, as [`Stars::neighbours`] gives them.
    fn append(&mut self, patches: Vec<(Vec<usize>, Vec<u32>)>) {
        for (ends, dofs) in patches {
            for (&begin, &end) in [0].iter().chain(&ends).zip(&ends) {
                let row = &dofs[begin..end];
                let (unknown, held) = row.split_at(row.partition_point(|&dof| (dof as usize) < self.free));
                self.parts[0].push_rows(unknown, 0, self.components);
                self.parts[1].push_rows(held, self.free, self.components);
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

    /// The entries of one `part` in the row for `component` of the function `dof`.
    #[inline]
    pub(super) fn row(&self, part: usize, dof: u32, component: usize) -> Range<usize> {
        let row = (dof as usize - self.range.start) * self.components + component;
        self.parts[part].starts[row]..self.parts[part].starts[row + 1]
    }
}

impl Part {
    /// No rows yet, and room for the starts of so many.
    fn new(rows: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, columns: Vec::new() }
    }

    /// Drops those of a row's `entries` that come before `column`, and returns the first that is left.
    ///
    /// Bisection would wait for memory at every step. Here the processor can read ahead.
    #[inline(always)]
    pub fn seek(&self, entries: &mut Range<usize>, column: u32) -> usize {
        let mut rest = &self.columns[entries.clone()];
        for step in [256, 16] {
            while rest.len() > step && rest[step - 1] < column {
                rest = &rest[step..];
            }
        }
        let before = |columns: &[u32]| columns.iter().map(|&other| u32::from(other < column)).sum::<u32>();
        let count = rest.first_chunk::<16>().map_or_else(|| before(rest), |chunk| before(chunk));
        entries.start = entries.end - rest.len() + count as usize;
        entries.start
    }

    /// Appends the rows of one basis function, whose columns count from the function `first`.
    #[inline(always)]
    fn push_rows(&mut self, dofs: &[u32], first: usize, components: usize) {
        let n = components as u32;
        for _ in 0..n {
            let columns = dofs.iter().map(|dof| (dof - first as u32) * n);
            match n {
                1 => self.columns.extend(columns),
                _ => self.columns.extend(columns.flat_map(|column| column..column + n)),
            }
            self.starts.push(self.columns.len());
        }
    }
}
