//! Sums into the pattern, in an order that does not depend on the threads.

use rayon::prelude::*;

use super::{Rows, Update, update::Strip};
use crate::space::dofs::Dofs;

/// Strips whose entries increase, and the terms that they refer to.
type Band<'a> = (&'a [Strip], &'a [f64]);

impl Rows {
    /// Subtracts the `updates`. Every entry takes them in their order.
    pub(in crate::assembly) fn subtract(&mut self, updates: &[Update]) {
        self.lost = updates.iter().map(|update| update.lost).fold(self.lost, f64::max);
        self.values.par_iter_mut().enumerate().for_each(|(part, values)| {
            let mut bands = Vec::new();
            for Update { terms, strips, bands: all, .. } in updates {
                let in_part = all.iter().filter(|band| band.0 == part);
                bands.extend(in_part.map(|band| (&strips[band.1.clone()], &terms[..])));
            }
            subtract(values, 0, &bands);
        });
    }

    /// Adds a small matrix for each of `cells`. `matrix(k)(a, b, entry)` is between the functions a and b of `cells[k]`.
    pub(in crate::assembly) fn add_local<const D: usize, M: Fn(usize, usize, usize) -> f64>(
        &mut self,
        dofs: &Dofs<D>,
        cells: &[u32],
        matrix: impl Fn(usize) -> M + Sync,
    ) {
        // Threads find the entries for so many cells at a time, and a wave of those is then added in order.
        const CELLS: usize = 128;
        const WAVE: usize = 32 * CELLS;
        let (pattern, n) = (&self.pattern, self.pattern.components);
        let locate = |first: usize| {
            let mut terms = Vec::new();
            for (k, &cell) in cells.iter().enumerate().skip(first).take(CELLS) {
                let (dofs, value) = (dofs.of_cell(cell as usize), matrix(k));
                for (a, &row) in dofs.iter().enumerate() {
                    for c in (0..n).filter(|_| pattern.range.contains(&(row as usize))) {
                        for (b, (part, column)) in dofs.iter().map(|&dof| pattern.column(dof)).enumerate() {
                            let first = pattern
                                .row(part, row, c)
                                .seek(column)
                                .expect("functions of one cell interact");
                            terms.extend((0..n).map(|e| (part, first + e, value(a, b, c * n + e))));
                        }
                    }
                }
            }
            terms
        };
        for first in (0..cells.len()).step_by(WAVE) {
            let located: Vec<_> = (first..first + WAVE).into_par_iter().step_by(CELLS).map(locate).collect();
            for (part, entry, term) in located.into_iter().flatten() {
                self.values[part][entry] += term;
            }
        }
    }
}

/// Subtracts what `bands` hold for `values`, which are the entries from `start` on. Threads share out the halves.
fn subtract(values: &mut [f64], start: usize, bands: &[Band<'_>]) {
    let end = start + values.len();
    let mut bands = bands.to_vec();
    bands.retain_mut(|(strips, _)| {
        *strips = &strips[strips.partition_point(|strip| strip.entries.end <= start)..];
        *strips = &strips[..strips.partition_point(|strip| strip.entries.start < end)];
        !strips.is_empty()
    });
    if values.len() > 1 << 16 && !bands.is_empty() {
        let (low, high) = values.split_at_mut(values.len() / 2);
        let middle = start + low.len();
        rayon::join(|| subtract(low, start, &bands), || subtract(high, middle, &bands));
        return;
    }
    for (strips, terms) in bands {
        for Strip { entries, first } in strips {
            let from = entries.start.max(start);
            let values = &mut values[from - start..entries.end.min(end) - start];
            for (value, term) in values.iter_mut().zip(&terms[first + from - entries.start..]) {
                *value -= term;
            }
        }
    }
}
