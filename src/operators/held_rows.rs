//! Functions that are held in part but keep their rows, as on a support.
//!
//! Let P project onto what is held, Q = I − P, and d be the diagonal of the matrix A. The matrix becomes
//! Q A Q + P d P, and the coupling block gains Q A P − P d P. So the held part equals that of g, the rest has its own
//! equations, and the matrix stays symmetric.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::{
    form::Discretisation,
    space::{Csr, constraints::Restraint},
    sparse::{BitMatrix, BitRows, Compiled, Entry, Split},
};

/// The entries of one row.
type Row = Split<Vec<Entry>>;

#[derive(Clone, Debug, Default)]
pub(crate) struct HeldRows {
    /// Of the whole system, in order.
    pub restraints: Vec<Restraint>,
    /// For those that this system has the rows of, in order.
    pub replaced: Vec<Replaced>,
    /// The rows that this system has.
    rows: Range<usize>,
    components: usize,
    widths: Split<usize>,
}

/// The rows P A of one function, which the matrix no longer has. Reactions need them.
#[derive(Clone, Debug)]
pub(crate) struct Replaced {
    pub restraint: Restraint,
    pub rows: Vec<Row>,
}

impl HeldRows {
    /// For the `halves` of a form on a `space`.
    pub fn new<const D: usize>(space: &Discretisation<D>, halves: &Split<BitMatrix>) -> Self {
        let rows = space.rows();
        let n = space.components;
        let restraints = space.dofs.constraints.restraints(n);
        let replace = |restraint: &Restraint| {
            let own: Vec<Row> =
                (0..n).map(|c| row_of(halves, restraint.function * n + c - rows.start)).collect();
            Replaced { restraint: restraint.clone(), rows: combined(&restraint.projector, &own) }
        };
        let replaced =
            restraints.iter().filter(|each| space.wanted.contains(&each.function)).map(replace).collect();
        let widths = Split { matrix: space.unknowns(), coupling: space.constrained_values() };
        Self { restraints, replaced, rows, components: n, widths }
    }

    /// The `halves` of the form, with the restraints applied.
    pub fn applied_to(&self, halves: Split<BitMatrix>) -> Split<BitMatrix> {
        if self.restraints.is_empty() { halves } else { self.hold(&|row| row_of(&halves, row)) }
    }

    /// The same for the `halves` of a classical matrix, such as the mass matrix.
    pub fn applied_to_csr(&self, halves: &Split<Csr>) -> Split<Csr> {
        let entries = |matrix: &Csr, row: usize| {
            let entry = |index: usize| Entry {
                column: matrix.indices()[index] as usize,
                value: matrix.data()[index],
            };
            matrix.indptr().outer_inds_sz(row).map(entry).collect()
        };
        self.hold(&|row| halves.as_ref().map(|matrix| entries(matrix, row))).map(f64::csr)
    }

    /// Moves the held part of a `load` on the rows to that on the constrained values.
    pub fn take_load(&self, load: &mut [f64], held_load: &mut [f64]) {
        for Replaced { restraint, .. } in &self.replaced {
            let sums = &mut held_load[restraint.point * self.components..];
            sums.iter_mut().zip(&restraint.take(load, self.rows.start)).for_each(|(sum, term)| *sum += term);
        }
    }

    fn hold(&self, row_of: &dyn Fn(usize) -> Row) -> Split<BitMatrix> {
        let n = self.components;
        let mut restraint_of = vec![None; self.widths.matrix / n];
        self.restraints.iter().for_each(|restraint| restraint_of[restraint.function] = Some(restraint));

        let mut halves = self.widths.map(BitRows::new);
        for first in self.rows.clone().step_by(n) {
            let given: Vec<Row> = (first..first + n).map(|row| row_of(row - self.rows.start)).collect();
            let rows = match restraint_of[first / n] {
                None => given.into_iter().map(|row| with_held_columns(row, &restraint_of, n)).collect(),
                Some(restraint) => restrained(&given, restraint, &restraint_of),
            };
            for Split { matrix, coupling } in rows {
                halves.matrix.push(matrix.into_iter());
                halves.coupling.push(coupling.into_iter());
            }
        }
        halves.map(BitRows::finish)
    }
}

/// The new rows of a function that has a `restraint`, for those that were `given`.
fn restrained(given: &[Row], restraint: &Restraint, restraint_of: &[Option<&Restraint>]) -> Vec<Row> {
    let Restraint { function, point, ref projector } = *restraint;
    let n = given.len();
    let on_diagonal = |c: usize| given[c].matrix.iter().find(|entry| entry.column == function * n + c);
    let diagonal = DVector::from_fn(n, |c, _| on_diagonal(c).map_or(0.0, |entry| entry.value));
    let held = projector * DMatrix::from_diagonal(&diagonal) * projector;

    let free = combined(&(DMatrix::identity(n, n) - projector), given);
    let with_held_part = |(c, row): (usize, Row)| {
        let mut row = with_held_columns(row, restraint_of, n);
        row.matrix.extend(nonzero(function * n, held.row(c).iter().copied()));
        row.coupling.extend(nonzero(point * n, held.row(c).iter().map(|value| -value)));
        row.map(merged)
    };
    free.into_iter().enumerate().map(with_held_part).collect()
}

/// Moves the held part of each function's columns to the coupling block.
fn with_held_columns(row: Row, restraint_of: &[Option<&Restraint>], n: usize) -> Row {
    let mut new = Split { matrix: Vec::with_capacity(row.matrix.len()), coupling: row.coupling };
    for block in row.matrix.chunk_by(|a, b| a.column / n == b.column / n) {
        let Some(restraint) = restraint_of[block[0].column / n] else {
            new.matrix.extend_from_slice(block);
            continue;
        };
        let first = restraint.function * n;
        let mut values = vec![0.0; n];
        block.iter().for_each(|entry| values[entry.column - first] = entry.value);
        let held = restraint.take(&mut values, first);
        new.matrix.extend(nonzero(first, values.into_iter()));
        new.coupling.extend(nonzero(restraint.point * n, held.iter().copied()));
    }
    new
}

/// The product of a small matrix of `factors` with some `rows`.
fn combined(factors: &DMatrix<f64>, rows: &[Row]) -> Vec<Row> {
    let combination = |index: usize| {
        let mut sum = Row::default();
        for (row, &factor) in rows.iter().zip(&factors.row(index)).filter(|(_, factor)| **factor != 0.0) {
            let scaled = |entry: &Entry| Entry { value: factor * entry.value, ..*entry };
            sum.matrix.extend(row.matrix.iter().map(scaled));
            sum.coupling.extend(row.coupling.iter().map(scaled));
        }
        sum.map(merged)
    };
    (0..rows.len()).map(combination).collect()
}

/// The `entries` in the order of their columns, with one for each column.
fn merged(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by_key(|entry| entry.column);
    let sum =
        |run: &[Entry]| Entry { column: run[0].column, value: run.iter().map(|entry| entry.value).sum() };
    entries.chunk_by(|a, b| a.column == b.column).map(sum).collect()
}

/// The entries of the columns from `first` on, for those `values` that are not zero.
fn nonzero(first: usize, values: impl Iterator<Item = f64>) -> impl Iterator<Item = Entry> {
    (first..).zip(values).filter(|&(_, value)| value != 0.0).map(|(column, value)| Entry { column, value })
}

fn row_of(halves: &Split<BitMatrix>, row: usize) -> Row {
    halves.as_ref().map(|matrix| matrix.row(row).map(|(column, value)| Entry { column, value }).collect())
}
