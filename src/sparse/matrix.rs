//! A finished matrix, before it gets its number type and its list of columns.

use super::columns::Columns;
use crate::space::Csr;

pub(crate) struct BitMatrix {
    pub(super) columns: Columns,
    pub(super) values: Vec<f64>,
    pub(super) width: usize,
}

impl BitMatrix {
    pub fn row_count(&self) -> usize {
        self.columns.row_count()
    }

    /// The columns and values of one row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let columns = self.columns.of_row(row).map(|column| column as usize);
        columns.zip(self.values(row).iter().copied())
    }

    pub fn values(&self, row: usize) -> &[f64] {
        &self.values[self.columns.entries(row)]
    }

    pub(super) fn into_csr<T>(self, rounded: fn(Vec<f64>) -> Vec<T>) -> Csr<T> {
        let shape = (self.row_count(), self.width);
        let values = rounded(self.values);
        let (starts, columns) = self.columns.into_lists();
        Csr::new(shape, starts, columns, values)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub column: usize,
    pub value: f64,
}

/// A matrix that is written row by row.
pub(crate) struct BitRows(BitMatrix);

impl BitRows {
    pub fn new(width: usize) -> Self {
        Self(BitMatrix { columns: Columns::with_capacity(0, 0), values: Vec::new(), width })
    }

    /// Appends a row whose columns increase, without its zeros.
    pub fn push(&mut self, entries: impl Iterator<Item = Entry>) {
        let BitMatrix { columns, values, .. } = &mut self.0;
        let entries = entries.filter(|entry| entry.value != 0.0).inspect(|entry| values.push(entry.value));
        columns.push_row(entries.map(|entry| entry.column as u32));
    }

    pub fn finish(mut self) -> BitMatrix {
        self.0.columns.number_entries();
        self.0.values.shrink_to_fit();
        self.0
    }
}
