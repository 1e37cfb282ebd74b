//! Sums into the pattern, in an order that does not depend on the threads.

use std::ops::Range;

use super::{
    Block, Part, Rows, Scalar,
    block::{Lookup, Run},
    rounded,
};

/// Consecutive rows, borrowed so that threads can share them out.
struct Span<'a, T> {
    range: Range<usize>,
    components: usize,
    /// Row starts, columns and values of the matrix and of the coupling block. Only the values are cut
    /// to the span.
    parts: [(&'a [usize], &'a [u32], &'a mut [T]); 2],
}

impl<T: Scalar> Rows<T> {
    fn span(&mut self) -> Span<'_, T> {
        let parts =
            self.parts.each_mut().map(|part| (&part.starts[..], &part.columns[..], &mut part.values[..]));
        Span { range: self.range.clone(), components: self.components, parts }
    }

    /// Subtracts C + Cᵀ for each block. Every entry takes the blocks in their order.
    pub(in crate::assembly) fn subtract(&mut self, blocks: &[&Block]) {
        self.lost = self.span().subtract(blocks).max(self.lost);
    }

    /// Adds `value(a, b, entry)` between the functions `dofs[a]` and `dofs[b]`.
    pub(in crate::assembly) fn add_local(
        &mut self,
        dofs: &[u32],
        value: impl Fn(usize, usize, usize) -> f64,
    ) {
        let (n, range) = (self.components, self.range.clone());
        for (a, &row) in dofs.iter().enumerate().filter(|(_, row)| range.contains(&(**row as usize))) {
            for (b, &dof) in dofs.iter().enumerate() {
                let (part, first) = if (dof as usize) < self.free { (0, 0) } else { (1, self.free) };
                let Part { starts, columns, values } = &mut self.parts[part];
                for c in 0..n {
                    // Two functions of one cell are always in the pattern.
                    let (local, column) =
                        ((row as usize - range.start) * n + c, ((dof as usize - first) * n) as u32);
                    let entry = starts[local]
                        + columns[starts[local]..starts[local + 1]].partition_point(|&other| other < column);
                    for (e, sum) in values[entry..entry + n].iter_mut().enumerate() {
                        *sum = rounded((*sum).into() + value(a, b, c * n + e));
                    }
                }
            }
        }
    }
}

impl<T: Scalar> Span<'_, T> {
    /// The places in `dofs` of the span's rows.
    fn among(&self, dofs: &[u32]) -> Range<usize> {
        let before = |bound: usize| dofs.partition_point(|&dof| (dof as usize) < bound);
        before(self.range.start)..before(self.range.end)
    }

    fn halves(self) -> (Self, Self) {
        let Self { range, components, parts } = self;
        let half = range.len() / 2;
        let [(a, b), (c, d)] = parts.map(|(starts, columns, values)| {
            let (low, high) = values.split_at_mut(starts[half * components] - starts[0]);
            ((starts, columns, low), (&starts[half * components..], columns, high))
        });
        let middle = range.start + half;
        (
            Self { range: range.start..middle, components, parts: [a, c] },
            Self { range: middle..range.end, components, parts: [b, d] },
        )
    }

    /// Returns the most that a row had no place for.
    fn subtract(mut self, blocks: &[&Block]) -> f64 {
        let concerns =
            |block: &&Block| !(self.among(&block.major).is_empty() && self.among(&block.minor).is_empty());
        let blocks: Vec<&Block> = blocks.iter().copied().filter(concerns).collect();
        if self.range.len() > 64 && !blocks.is_empty() {
            let (low, high) = self.halves();
            let (low, high) = rayon::join(|| low.subtract(&blocks), || high.subtract(&blocks));
            return low.max(high);
        }
        let (n, mut lost) = (self.components, 0.0_f64);
        for block in blocks {
            let (plane, width, [major, minor]) = (block.plane_len(), block.minor.len(), &block.lookups);
            let (last_set, of_minor, of_major) =
                (block.planes.len() - 1 - plane * n * n, self.among(&block.minor), self.among(&block.major));
            for c in 0..n {
                // These terms lie far apart. One run at a time, they stay in the cache for the next row.
                for run in &major.runs {
                    for i in of_minor.clone() {
                        self.subtract_run(
                            [block.minor[i] as usize, c],
                            major,
                            run,
                            &block.planes[last_set + c * n * plane + i..],
                        );
                    }
                }
                for j in of_major.clone() {
                    let (row, terms) =
                        ([block.major[j] as usize, c], &block.planes[c * n * plane + j * width..]);
                    let all: f64 = (0..n).map(|e| sum_of_sizes(&terms[e * plane..][..width])).sum();
                    if all != 0.0 {
                        // The two sums differ by round-off even if nothing is lost.
                        lost = lost.max(
                            all * (1.0 - 1e-12)
                                - minor
                                    .runs
                                    .iter()
                                    .map(|run| self.subtract_run(row, minor, run, terms))
                                    .sum::<f64>(),
                        );
                    }
                }
            }
        }
        lost
    }

    /// Subtracts from component `c` of the function `dof` the `terms` that `lookup` gives for a run of columns.
    /// Returns the sum of their sizes.
    #[inline(always)]
    fn subtract_run(&mut self, [dof, c]: [usize; 2], lookup: &Lookup, run: &Run, terms: &[f64]) -> f64 {
        let (row, (starts, columns, values)) =
            ((dof - self.range.start) * self.components + c, &mut self.parts[run.part]);
        let (columns, offsets) =
            (&columns[starts[row]..starts[row + 1]], &lookup.offsets[run.offsets.clone()]);
        let (skipped, mut placed) = (columns.partition_point(|&column| column < run.first_column), 0.0);
        for (value, column) in values[starts[row] - starts[0] + skipped..].iter_mut().zip(&columns[skipped..])
        {
            let Some(&offset) = offsets.get((column - run.first_column) as usize) else { break };
            let term = terms[(offset as usize).min(terms.len() - 1)];
            *value = rounded((*value).into() - term);
            placed += term.abs();
        }
        placed
    }
}

/// Σ |term|, in four sums that do not wait for each other.
fn sum_of_sizes(terms: &[f64]) -> f64 {
    let (chunks, rest) = terms.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for chunk in chunks {
        sums.iter_mut().zip(chunk).for_each(|(sum, term)| *sum += term.abs());
    }
    sums.iter().chain(rest).map(|term| term.abs()).sum()
}
