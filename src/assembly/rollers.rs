//! Unknowns that are held keep their places. Each gets the equation d u = d g, where d is its diagonal entry, and
//! the rest of its column moves to the coupling block. So the matrix stays symmetric.

use std::ops::Range;

use crate::{
    space::{
        Csr,
        dofs::{Dofs, HeldUnknown},
    },
    sparse::{BitMatrix, BitRows, Compiled, Entry, Split},
};

#[derive(Clone, Debug, Default)]
pub(super) struct Rollers {
    /// Of the whole system, in order.
    pub held: Vec<HeldUnknown>,
    /// The rows that this system has, and the widths of its halves.
    rows: Range<usize>,
    widths: [usize; 2],
    /// Those of its rows that were replaced, in order.
    pub replaced: Vec<Replaced>,
}

/// A row as the form gives it.
#[derive(Clone, Debug)]
pub(super) struct Replaced {
    pub held: HeldUnknown,
    pub matrix: Vec<Entry>,
    pub coupling: Vec<Entry>,
}

impl Rollers {
    pub fn new<const D: usize>(dofs: &Dofs<D>, wanted: &Range<usize>, components: usize) -> Self {
        Self {
            held: dofs.held_unknowns(components),
            rows: wanted.start * components..wanted.end * components,
            widths: [dofs.free * components, (dofs.len() - dofs.free) * components],
            replaced: Vec::new(),
        }
    }

    /// Holds the unknowns in the form's matrices, and keeps the rows that this replaces.
    pub fn hold(&mut self, halves: Split<BitMatrix>) -> Split<BitMatrix> {
        if self.held.is_empty() {
            return halves;
        }
        let entries = |matrix: &BitMatrix, row: usize| {
            matrix.row(row).map(|(column, value)| Entry { column, value }).collect()
        };
        let row_of = |row: usize| Split {
            matrix: entries(&halves.matrix, row),
            coupling: entries(&halves.coupling, row),
        };
        let replace = |&held: &HeldUnknown| {
            let Split { matrix, coupling } = row_of(held.unknown - self.rows.start);
            Replaced { held, matrix, coupling }
        };
        self.replaced =
            self.held.iter().filter(|held| self.rows.contains(&held.unknown)).map(replace).collect();
        self.held_rows(&row_of)
    }

    /// The same for the mass matrices.
    pub fn hold_mass(&self, halves: Split<Csr>) -> Split<Csr> {
        let entries = |matrix: &Csr, row: usize| {
            let entry = |index: usize| Entry {
                column: matrix.indices()[index] as usize,
                value: matrix.data()[index],
            };
            matrix.indptr().outer_inds_sz(row).map(entry).collect()
        };
        self.held_rows(&|row| Split {
            matrix: entries(&halves.matrix, row),
            coupling: entries(&halves.coupling, row),
        })
        .map(f64::csr)
    }

    /// Moves the `load` on held rows to that on the constrained values.
    pub fn take_load(&self, load: &mut [f64], held_load: &mut [f64]) {
        for Replaced { held, .. } in &self.replaced {
            held_load[held.value] += std::mem::take(&mut load[held.unknown - self.rows.start]);
        }
    }

    fn held_rows(&self, row_of: &dyn Fn(usize) -> Split<Vec<Entry>>) -> Split<BitMatrix> {
        let mut values = vec![None; self.widths[0]];
        self.held.iter().for_each(|held| values[held.unknown] = Some(held.value));
        let mut halves =
            Split { matrix: BitRows::new(self.widths[0]), coupling: BitRows::new(self.widths[1]) };
        for (row, unknown) in self.rows.clone().enumerate() {
            let Split { matrix, coupling } = row_of(row);
            let moved = |entry: &Entry| Some(Entry { column: values[entry.column]?, ..*entry });
            if values[unknown].is_some() {
                let diagonal = matrix.iter().find(|entry| entry.column == unknown);
                halves.matrix.push(diagonal.copied().into_iter());
                halves.coupling.push(
                    diagonal.and_then(moved).map(|entry| Entry { value: -entry.value, ..entry }).into_iter(),
                );
            } else {
                halves.matrix.push(matrix.iter().copied().filter(|entry| values[entry.column].is_none()));
                halves.coupling.push(coupling.into_iter().chain(matrix.iter().filter_map(moved)));
            }
        }
        halves.map(BitRows::finish)
    }
}
