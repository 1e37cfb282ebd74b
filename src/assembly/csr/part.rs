//! The columns of a matrix's rows, as bits.
//!
//! They take a fraction of the space of a list. The list is only made at the end, when the scratch
//! memory and the entries that stayed zero are gone.

use std::ops::Range;

use super::Scalar;
use crate::space::Csr;

/// Some of the 64 columns from `first` on.
#[derive(Clone, Copy)]
struct Word {
    first: u32,
    /// The number of entries in the row's earlier words.
    before: u32,
    bits: u64,
}

impl Word {
    /// The bits of the columns before `column`.
    #[inline(always)]
    fn below(self, column: u32) -> u64 {
        self.bits & !u64::MAX.unbounded_shl(column.saturating_sub(self.first))
    }

    #[inline(always)]
    fn columns(self) -> impl Iterator<Item = u32> {
        let mut bits = self.bits;
        (0..bits.count_ones()).map(move |_| {
            let bit = bits.trailing_zeros();
            bits &= bits - 1;
            self.first + bit
        })
    }
}

/// What is left of one row.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    start: usize,
    words: &'a [Word],
}

impl Row<'_> {
    /// The first entry from `column` on, if there may be one. Earlier columns cannot be sought after this.
    #[inline(always)]
    pub fn seek(&mut self, column: u32) -> Option<usize> {
        self.words = &self.words[self.words.partition_point(|word| word.first <= column).max(1) - 1..];
        let word = self.words.first()?;
        Some(self.start + (word.before + word.below(column).count_ones()) as usize)
    }

    /// Appends `term(column)` to `terms` for each of `columns` that the row has.
    #[inline(always)]
    pub fn gather(self, columns: Range<u32>, terms: &mut Vec<f64>, term: impl Fn(u32) -> f64) {
        for &word in self.words.iter().take_while(|word| word.first < columns.end) {
            let bits = word.below(columns.end) ^ word.below(columns.start);
            terms.extend(Word { bits, ..word }.columns().map(&term));
        }
    }
}

/// Where the matrix or the coupling block has entries.
pub(super) struct Part {
    /// The first entry and the first word of each row, and the ends of the last.
    starts: Vec<usize>,
    first_words: Vec<usize>,
    words: Vec<Word>,
}

impl Part {
    /// No rows yet, and room for so many rows and words.
    pub fn new(rows: usize, words: usize) -> Self {
        let mut first_words = Vec::with_capacity(rows + 1);
        first_words.push(0);
        Self { starts: vec![0], first_words, words: Vec::with_capacity(words) }
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Row<'_> {
        Row { start: self.starts[row], words: &self.words[self.first_words[row]..self.first_words[row + 1]] }
    }

    /// Appends a row with these increasing columns.
    #[inline(always)]
    pub fn push(&mut self, columns: impl Iterator<Item = u32>) {
        let (mut columns, mut count) = (columns.peekable(), 0);
        while let Some(&first) = columns.peek() {
            let mut word = Word { first, before: count, bits: 0 };
            while let Some(column) = columns.next_if(|column| column - first < 64) {
                word.bits |= 1 << (column - first);
                count += 1;
            }
            self.words.push(word);
        }
        self.first_words.push(self.words.len());
    }

    /// Numbers the entries, once all rows are pushed.
    pub fn close(&mut self) {
        self.starts.reserve_exact(self.first_words.len() - 1);
        for ends in self.first_words.windows(2) {
            let last = self.words[ends[0]..ends[1]].last();
            let length = last.map_or(0, |word| word.before + word.bits.count_ones());
            self.starts.push(self.len() + length as usize);
        }
    }

    /// Drops the entries whose `values` are zero. Fails with the first row that is not finite.
    pub fn drop_zeros<T: Scalar>(&mut self, values: &mut Vec<T>) -> Result<(), usize> {
        let (mut entry, mut kept) = (0, 0);
        for (row, ends) in self.first_words.windows(2).enumerate() {
            for word in &mut self.words[ends[0]..ends[1]] {
                word.before = (kept - self.starts[row]) as u32;
                for column in word.columns() {
                    let value = values[entry];
                    if !value.is_finite() {
                        return Err(row);
                    }
                    word.bits ^= u64::from(value.is_zero()) << (column - word.first);
                    values[kept] = value;
                    (entry, kept) = (entry + 1, kept + usize::from(!value.is_zero()));
                }
            }
            self.starts[row + 1] = kept;
        }
        values.truncate(kept);
        values.shrink_to_fit();
        Ok(())
    }

    pub fn into_csr<T>(self, values: Vec<T>, width: usize) -> Csr<T> {
        let Self { starts, first_words, mut words } = self;
        drop(first_words);
        let (mut columns, mut start, step) = (vec![0; values.len()], values.len(), words.len().div_ceil(8));
        // From the back, so that the words give their memory up as the columns take it.
        while !words.is_empty() {
            for word in words.drain(words.len().saturating_sub(step)..).rev() {
                start -= word.bits.count_ones() as usize;
                columns[start..].iter_mut().zip(word.columns()).for_each(|(slot, column)| *slot = column);
            }
            words.shrink_to_fit();
        }
        Csr::new((starts.len() - 1, width), starts, columns, values)
    }
}
