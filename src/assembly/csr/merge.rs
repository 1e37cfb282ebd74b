//! Sums into the pattern, in an order that does not depend on the threads.

use std::ops::Range;

use super::{Block, Rows, Scalar, rounded};

/// Consecutive rows, borrowed so that threads can share them out.
struct Span<'a, T> {
    range: Range<usize>,
    free: usize,
    components: usize,
    /// Row starts, columns and values of the matrix and of the coupling block. Only the values are cut
    /// to the span.
    parts: [(&'a [usize], &'a [u32], &'a mut [T]); 2],
}

impl<T: Scalar> Rows<T> {
    fn span(&mut self) -> Span<'_, T> {
        let parts =
            self.parts.each_mut().map(|part| (&part.starts[..], &part.columns[..], &mut part.values[..]));
        Span { range: self.range.clone(), free: self.free, components: self.components, parts }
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
        let (range, mut span) = (self.range.clone(), self.span());
        for (a, &row) in dofs.iter().enumerate().filter(|(_, row)| range.contains(&(**row as usize))) {
            for b in 0..dofs.len() {
                span.add(row, dofs, b..b + 1, |b, entry| value(a, b, entry));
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
        let Self { range, free, components, parts } = self;
        let half = range.len() / 2;
        let [(a, b), (c, d)] = parts.map(|(starts, columns, values)| {
            let (low, high) = values.split_at_mut(starts[half * components] - starts[0]);
            ((starts, columns, low), (&starts[half * components..], columns, high))
        });
        let middle = range.start + half;
        (
            Self { range: range.start..middle, free, components, parts: [a, c] },
            Self { range: middle..range.end, free, components, parts: [b, d] },
        )
    }

    /// Returns the largest term that had no place.
    fn subtract(mut self, blocks: &[&Block]) -> f64 {
        let concerns =
            |block: &&Block| !(self.among(&block.own).is_empty() && self.among(&block.near).is_empty());
        let blocks: Vec<&Block> = blocks.iter().copied().filter(concerns).collect();
        if self.range.len() > 64 && !blocks.is_empty() {
            let (low, high) = self.halves();
            let (low, high) = rayon::join(|| low.subtract(&blocks), || high.subtract(&blocks));
            return low.max(high);
        }
        let mut lost: f64 = 0.0;
        for block in blocks {
            let Block { own, near, planes } = block;
            let (plane, width) = (block.plane_len(), near.len());
            let last = &planes[planes.len() - plane * self.components.pow(2)..];
            // Entries (i, j) and (j, i) take their two terms in one order, so they stay equal to the bit.
            let diagonal = |i: usize| near.partition_point(|&dof| dof <= own[i]);
            for i in self.among(own) {
                lost =
                    lost.max(self.add(own[i], near, diagonal(i)..width, |j, entry| {
                        -last[entry * plane + i * width + j]
                    }));
            }
            for j in self.among(near) {
                lost = lost.max(
                    self.add(near[j], own, 0..own.len(), |i, entry| -planes[entry * plane + i * width + j]),
                );
            }
            for i in self.among(own) {
                lost = lost.max(
                    self.add(own[i], near, 0..diagonal(i), |j, entry| -last[entry * plane + i * width + j]),
                );
            }
        }
        lost
    }

    /// Adds `value(k, entry)` between the functions `row` and `dofs[k]`, which increase over `places`.
    #[inline(always)]
    fn add(
        &mut self,
        row: u32,
        dofs: &[u32],
        places: Range<usize>,
        value: impl Fn(usize, usize) -> f64,
    ) -> f64 {
        let (n, mut lost) = (self.components, 0.0_f64);
        let held = places.start + dofs[places.clone()].partition_point(|&dof| (dof as usize) < self.free);
        let runs = [(places.start..held, 0), (held..places.end, self.free)];
        for ((starts, columns, values), (places, first)) in self.parts.iter_mut().zip(runs) {
            for c in 0..n {
                let local = (row as usize - self.range.start) * n + c;
                let columns = &columns[starts[local]..starts[local + 1]];
                let values = &mut values[starts[local] - starts[0]..][..columns.len()];
                let mut cursor = 0;
                for k in places.clone() {
                    for e in 0..n {
                        let (term, column) =
                            (value(k, c * n + e), ((dofs[k] as usize - first) * n + e) as u32);
                        if term == 0.0 {
                            continue;
                        }
                        cursor = seek(columns, cursor, column);
                        if columns.get(cursor) == Some(&column) {
                            values[cursor] = rounded(values[cursor].into() + term);
                            cursor += 1;
                        } else {
                            lost = lost.max(term.abs());
                        }
                    }
                }
            }
        }
        lost
    }
}

/// The first place from `from` on that holds `column` or more. It is nearly always close by.
#[inline(always)]
fn seek(columns: &[u32], from: usize, column: u32) -> usize {
    let ahead = &columns[from..];
    match ahead.first_chunk::<8>() {
        _ if ahead.first() == Some(&column) => from,
        Some(window) if window[7] >= column => from + window.iter().filter(|&&other| other < column).count(),
        _ => from + ahead.partition_point(|&other| other < column),
    }
}
