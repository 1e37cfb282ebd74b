//! A block's terms, laid out as the entries that take them.

use std::ops::Range;

use super::{Block, Pattern};

/// Terms for consecutive entries of one row.
pub(super) struct Strip {
    pub entries: Range<usize>,
    /// The place of the first of them in the update's terms.
    pub first: usize,
}

/// C + Cᵀ for one block. The thread that filled the block lays it out, while it is still in that thread's cache.
#[derive(Default)]
pub(in crate::assembly) struct Update {
    pub(super) terms: Vec<f64>,
    pub(super) strips: Vec<Strip>,
    /// Each is a part, and a range of strips whose entries increase.
    pub(super) bands: Vec<(usize, Range<usize>)>,
    /// The size of the terms that the pattern has no place for.
    pub(super) lost: f64,
}

impl Update {
    pub fn bytes(&self) -> usize {
        8 * self.terms.capacity() + size_of::<Strip>() * self.strips.capacity()
    }

    pub fn lay_out(&mut self, block: &Block, pattern: &Pattern) {
        self.terms.clear();
        self.strips.clear();
        self.bands.clear();
        let (plane, set) = (block.plane_len(), block.plane_len() * pattern.components.pow(2));
        let (major, minor) = ((&block.major[..], block.minor.len()), (&block.minor[..], 1));
        self.add_bands(pattern, [minor, major], &block.planes[block.planes.len() - 1 - set..], plane);
        let transposed = self.terms.len();
        self.add_bands(pattern, [major, minor], &block.planes, plane);

        let rows = pattern.among(&block.major);
        let wanted = |terms: &[f64]| sum_of_sizes(&terms[rows.start * major.1..rows.end * major.1]);
        let all: f64 = block.planes[..set].chunks(plane.max(1)).map(wanted).sum();
        // The two sums differ by round-off even if nothing is lost.
        self.lost = all * (1.0 - 1e-12) - sum_of_sizes(&self.terms[transposed..]);
    }

    /// Takes the terms for some rows and columns. Each of the two is a list of functions, and its stride in a plane.
    fn add_bands(&mut self, pattern: &Pattern, sides: [(&[u32], usize); 2], planes: &[f64], plane: usize) {
        let ([(rows, row_stride), (columns, stride)], n) = (sides, pattern.components);
        let (unknown, held) = columns.split_at(columns.partition_point(|&dof| (dof as usize) < pattern.free));
        let (mut offsets, mut place) = (Vec::new(), 0);
        for (index, columns) in [unknown, held].into_iter().enumerate().filter(|part| !part.1.is_empty()) {
            // What is left of each row, and its terms.
            let mut open = Vec::new();
            for i in pattern.among(rows) {
                open.extend(
                    (0..n)
                        .map(|c| (pattern.row(index, rows[i], c), &planes[c * n * plane + i * row_stride..])),
                );
            }
            // The terms of a short run of columns stay in the cache for the next row.
            for run in columns.chunk_by(|a, b| b - a < 64).flat_map(|run| run.chunks(400)) {
                // A column in a gap of the run is sent to the zero that follows the planes.
                offsets.clear();
                for dof in run {
                    offsets.resize((dof - run[0]) as usize * n, u32::MAX);
                    offsets.extend((0..n).map(|component| (place * stride + component * plane) as u32));
                    place += 1;
                }
                let (start, first, offsets) = (self.strips.len(), pattern.column(run[0]).1, &offsets[..]);
                for (row, terms) in &mut open {
                    let (Some(entry), terms, count) = (row.seek(first), *terms, self.terms.len()) else {
                        continue;
                    };
                    let term = move |column: u32| {
                        terms[(offsets[(column - first) as usize] as usize).min(terms.len() - 1)]
                    };
                    row.gather(first..first + offsets.len() as u32, &mut self.terms, term);
                    if self.terms.len() > count {
                        self.strips
                            .push(Strip { entries: entry..entry + self.terms.len() - count, first: count });
                    }
                }
                self.bands.push((index, start..self.strips.len()));
            }
        }
    }
}

/// Σ |term|, in short sums that do not wait for each other.
fn sum_of_sizes(terms: &[f64]) -> f64 {
    let short_sum = |terms: &[f64]| {
        let ((chunks, rest), mut sums) = (terms.as_chunks::<8>(), [0.0; 8]);
        for chunk in chunks {
            sums.iter_mut().zip(chunk).for_each(|(sum, term)| *sum += term.abs());
        }
        sums.iter().chain(rest).map(|term| term.abs()).sum::<f64>()
    };
    terms.chunks(4096).map(short_sum).sum()
}
