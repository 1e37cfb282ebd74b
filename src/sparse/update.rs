//! A block's terms, laid out as the entries that take them.

use std::ops::Range;

use super::{
    block::Block,
    columns::{Row, WORD},
    pattern::Pattern,
};

/// The terms of so many columns stay in the cache from one row to the next.
const MOST_COLUMNS: usize = 400;
/// The sizes of a block's terms are summed in two ways, which differ by this share even if none is lost.
const SUMMATION_ERROR: f64 = 1e-12;

/// Terms for consecutive entries of one row.
pub(super) struct Strip {
    pub entries: Range<usize>,
    /// The index of the first of them in the update's terms.
    pub first_term: usize,
}

/// Strips in one half of the rows, whose entries increase.
pub(super) struct Series {
    pub half: usize,
    pub strips: Range<usize>,
}

/// C + Cᵀ for one block. The thread that filled the block lays it out, while it is still in that thread's cache.
#[derive(Default)]
pub(super) struct Update {
    pub terms: Vec<f64>,
    pub strips: Vec<Strip>,
    pub series: Vec<Series>,
    /// Σ |term| over the terms that the pattern has no entries for, less a margin for round-off.
    pub lost: f64,
}

/// The major or the minor functions of a block, and the step between their terms in a plane.
#[derive(Clone, Copy)]
struct Axis<'a> {
    dofs: &'a [u32],
    stride: usize,
}

/// One set of a block's planes, read as C or as Cᵀ.
struct View<'a> {
    rows: Axis<'a>,
    columns: Axis<'a>,
    /// From the set's first term to the zero that follows all planes.
    terms: &'a [f64],
    plane_len: usize,
}

/// A row of the pattern, and the block's terms from its first one on.
struct OpenRow<'a> {
    row: Row<'a>,
    component: usize,
    terms: &'a [f64],
}

impl Update {
    pub fn bytes(&self) -> usize {
        size_of::<f64>() * self.terms.capacity() + size_of::<Strip>() * self.strips.capacity()
    }

    pub fn lay_out(&mut self, block: &mut Block, pattern: &Pattern) {
        if pattern.layout.planes.is_symmetric() {
            block.symmetrise();
        }
        self.terms.clear();
        self.strips.clear();
        self.series.clear();
        let planes = pattern.layout.planes;
        let plane_len = block.plane_len();
        let major = Axis { dofs: &block.major, stride: block.width() };
        let minor = Axis { dofs: &block.minor, stride: 1 };
        let backward = &block.terms[planes.backward_plane(0) * plane_len..];
        self.add(pattern, &View { rows: minor, columns: major, terms: backward, plane_len });
        let first_forward = self.terms.len();
        self.add(pattern, &View { rows: major, columns: minor, terms: &block.terms, plane_len });

        let wanted = pattern.layout.wanted_among(&block.major);
        let mut offered = 0.0;
        for row in 0..planes.components {
            for column in 0..planes.components {
                let plane = &block.terms[planes.entry(row, column) * plane_len..];
                offered += sum_of_sizes(&plane[wanted.start * major.stride..wanted.end * major.stride]);
            }
        }
        self.lost = offered * (1.0 - SUMMATION_ERROR) - sum_of_sizes(&self.terms[first_forward..]);
    }

    fn add(&mut self, pattern: &Pattern, view: &View<'_>) {
        let layout = &pattern.layout;
        let components = layout.planes.components;
        // For each component of a row: the offset of the term for each column of a run.
        let mut offsets = vec![Vec::new(); components];
        let mut columns_done = 0;
        for (half, dofs) in layout.by_half(view.columns.dofs).into_iter().enumerate() {
            if dofs.is_empty() {
                continue;
            }
            let mut rows = Vec::new();
            for index in layout.wanted_among(view.rows.dofs) {
                rows.extend((0..components).map(|component| OpenRow {
                    row: pattern.row(half, view.rows.dofs[index], component),
                    component,
                    terms: &view.terms[index * view.rows.stride..],
                }));
            }
            // A run ends at a gap of a word, which a row can skip.
            for run in dofs.chunk_by(|a, b| b - a < WORD).flat_map(|run| run.chunks(MOST_COLUMNS)) {
                for (component, offsets) in offsets.iter_mut().enumerate() {
                    offsets.clear();
                    for (index, dof) in (columns_done..).zip(run) {
                        // A column in a gap is sent past the end, which reads as the last zero.
                        offsets.resize((dof - run[0]) as usize * components, u32::MAX);
                        let planes = (0..components).map(|column| layout.planes.entry(component, column));
                        offsets.extend(
                            planes.map(|plane| (plane * view.plane_len + index * view.columns.stride) as u32),
                        );
                    }
                }
                columns_done += run.len();
                let first_strip = self.strips.len();
                for row in &mut rows {
                    self.add_strip(row, layout.column(run[0]).index, &offsets[row.component]);
                }
                self.series.push(Series { half, strips: first_strip..self.strips.len() });
            }
        }
    }

    #[inline(always)]
    fn add_strip(&mut self, open: &mut OpenRow<'_>, first_column: u32, offsets: &[u32]) {
        let Some(first_entry) = open.row.seek(first_column) else { return };
        let terms = open.terms;
        let term = move |column: u32| {
            let offset = offsets[(column - first_column) as usize] as usize;
            terms[offset.min(terms.len() - 1)]
        };
        let first_term = self.terms.len();
        open.row.gather(first_column..first_column + offsets.len() as u32, &mut self.terms, term);
        let count = self.terms.len() - first_term;
        if count > 0 {
            self.strips.push(Strip { entries: first_entry..first_entry + count, first_term });
        }
    }
}

/// Σ |term|.
fn sum_of_sizes(terms: &[f64]) -> f64 {
    /// So many sums run side by side, and do not wait for each other.
    const SUMS: usize = 8;
    /// Short sums keep round-off under [`SUMMATION_ERROR`].
    const LONGEST: usize = 4096;
    let short_sum = |terms: &[f64]| {
        let (chunks, rest) = terms.as_chunks::<SUMS>();
        let mut sums = [0.0; SUMS];
        for chunk in chunks {
            sums.iter_mut().zip(chunk).for_each(|(sum, term)| *sum += term.abs());
        }
        sums.iter().chain(rest).map(|term| term.abs()).sum::<f64>()
    };
    terms.chunks(LONGEST).map(short_sum).sum()
}
