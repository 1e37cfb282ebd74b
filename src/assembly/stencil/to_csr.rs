//! A stencil, written out row by row.

use rayon::prelude::*;

use super::{Convolution, Line, Stencil, numbering::Run};
use crate::{
    error::{Error, Result},
    space::Csr,
};

impl<const D: usize> Stencil<D> {
    /// The same matrix, written out.
    ///
    /// # Errors
    /// If it would take more than `memory_limit` bytes.
    pub fn to_csr(&self, memory_limit: u64) -> Result<Csr> {
        let Convolution { lattice, components: n, .. } = &*self.convolution;
        let runs: Vec<_> = self.rows.runs(lattice).collect();
        let lengths = |&(position, run): &([usize; D], Run)| {
            let spans = self.spans(position);
            (0..run.len * n)
                .map(move |row| spans.iter().map(|span| span.clip(row / n).len() * n).sum::<usize>())
        };
        // Each line of rows is counted only while the total may still fit.
        let mut starts = vec![0];
        for (done, length) in runs.iter().flat_map(lengths).enumerate() {
            starts.push(starts[done] + length);
            if 12 * starts[done + 1] as u64 > memory_limit {
                let bytes =
                    (12.0 * starts[done + 1] as f64 / (done + 1) as f64 * self.shape().0 as f64) as u64;
                return Err(Error::TooLarge { what: "the matrix", bytes, limit: memory_limit });
            }
        }

        let entries = starts[self.shape().0];
        let (mut columns, mut values) = (vec![0_u32; entries], vec![0.0; entries]);
        let (mut rest_of_columns, mut rest_of_values) = (&mut columns[..], &mut values[..]);
        let shares = runs.iter().filter_map(|(position, run)| {
            let length = starts[(run.first + run.len) * n] - starts[run.first * n];
            Some((
                position,
                run,
                rest_of_columns.split_off_mut(..length)?,
                rest_of_values.split_off_mut(..length)?,
            ))
        });
        shares.collect::<Vec<_>>().into_par_iter().for_each(|(position, run, columns, values)| {
            let (spans, mut at) = (self.spans(*position), 0);
            for (row, span) in (0..run.len * n).flat_map(|row| spans.iter().map(move |span| (row, span))) {
                let nodes = span.clip(row / n);
                let first = (span.run.first + nodes.start - span.run.start) * n;
                let skipped = (nodes.start as isize - span.start - (row / n) as isize) as usize * n;
                if !nodes.is_empty() {
                    let length = nodes.len() * n;
                    values[at..at + length]
                        .copy_from_slice(&span.line.weights[row % n][skipped..skipped + length]);
                    columns[at..at + length]
                        .iter_mut()
                        .zip(first as u32..)
                        .for_each(|(slot, column)| *slot = column);
                    at += length;
                }
            }
        });
        Ok(Csr::new(self.shape(), starts, columns, values))
    }

    /// The runs of columns that the rows of one grid line meet, the first of those being at `position`.
    fn spans(&self, position: [usize; D]) -> Vec<Span<'_, D>> {
        let Convolution { lattice, components, lines, .. } = &*self.convolution;
        let shape = lattice.shape();
        let spans = lines.iter().flat_map(|line| {
            let target = (1..D).rev().fold(0, |sum, axis| {
                sum * shape[axis] + position[axis].wrapping_add_signed(line.offset[axis])
            });
            let (start, len) = (position[0] as isize + line.offset[0], line.weights[0].len() / components);
            self.columns.lines[target].map(|run| Span { line, run, start, len })
        });
        spans.filter(|span| span.run.len > 0).collect()
    }
}

/// A line of the stencil against a run of columns.
struct Span<'a, const D: usize> {
    line: &'a Line<D>,
    run: Run,
    /// The positions that the line covers, for the first row of its grid line.
    start: isize,
    len: usize,
}

impl<const D: usize> Span<'_, D> {
    /// The positions that both cover, for the row that is `shift` nodes along.
    #[inline]
    fn clip(&self, shift: usize) -> std::ops::Range<usize> {
        let start = shift.wrapping_add_signed(self.start);
        start.max(self.run.start)..(start + self.len).min(self.run.start + self.run.len)
    }
}
