//! A stencil as an operator.

use std::sync::Arc;

use super::{
    grid::{NodeGrid, Numbering},
    weights::{Line, Weights, lines},
};
use crate::{
    mesh::Lattice,
    operators::convolution::Convolution,
    space::dofs::Dofs,
    sparse::{BitMatrix, Product, Split},
};

/// The rows of a grid's free nodes, with the columns of the free or of the constrained ones.
#[derive(Clone)]
pub(crate) struct GridMatrix {
    pub(super) weights: Arc<Weights>,
    pub(super) rows: Arc<Numbering>,
    pub(super) columns: Arc<Numbering>,
}

impl GridMatrix {
    /// The matrices on `lattice`, from the `row` that was assembled with `dofs` on its grid with one unknown.
    pub fn from_row<const D: usize>(
        lattice: &Lattice<D>,
        row: &Split<BitMatrix>,
        dofs: &Dofs<D>,
    ) -> Split<Self> {
        let grid = NodeGrid::of(lattice);
        let free = Arc::new(Numbering::new(&grid, true));
        let held = Arc::new(Numbering::new(&grid, false));
        let lines = lines(&NodeGrid::of(&lattice.with_one_unknown()), row, dofs);
        let weights = Arc::new(Weights::new(grid, lines, row.matrix.row_count()));
        let matrix = Self { weights, rows: free.clone(), columns: free };
        Split { coupling: Self { columns: held, ..matrix.clone() }, matrix }
    }

    pub fn entry_count(&self) -> u64 {
        let Weights { grid, components, lines, .. } = &*self.weights;
        // So many free nodes have a free node at this offset, and the others a constrained one.
        let pairs = |offset: [isize; 3]| {
            let along = |axis: usize| grid.interior[axis].len().saturating_sub(offset[axis].unsigned_abs());
            let free = along(0) * along(1) * along(2);
            if Arc::ptr_eq(&self.rows, &self.columns) { free } else { self.rows.len - free }
        };
        let on_line = |&Line { offset: [x, y, z], len, .. }: &Line| {
            (x..x + len as isize).map(|x| (pairs([x, y, z]) * components * components) as u64).sum::<u64>()
        };
        lines.iter().map(on_line).sum()
    }

    /// Each component of `x` on the whole grid, with zeros off these `nodes`.
    fn on_grid(&self, nodes: &Numbering, x: &[f64]) -> impl Iterator<Item = Vec<f64>> {
        let Weights { components: n, convolution: Convolution { fft, .. }, .. } = &*self.weights;
        (0..*n).map(move |component| {
            let mut values = fft.zeros();
            for run in nodes.runs() {
                let on_grid = &mut values[fft.index(run.position.map(|i| i as isize))..][..run.len];
                on_grid.iter_mut().zip(run.first..).for_each(|(to, node)| *to = x[node * n + component]);
            }
            values
        })
    }

    /// Writes the values that the `components` have at these `nodes`.
    fn read_off(&self, nodes: &Numbering, components: &mut dyn Iterator<Item = Vec<f64>>, out: &mut [f64]) {
        let Weights { components: n, convolution: Convolution { fft, .. }, .. } = &*self.weights;
        for (component, values) in components.enumerate() {
            for run in nodes.runs() {
                let on_grid = &values[fft.index(run.position.map(|i| i as isize))..][..run.len];
                on_grid.iter().zip(run.first..).for_each(|(value, node)| out[node * n + component] = *value);
            }
        }
    }
}

impl Product for GridMatrix {
    fn size(&self) -> (usize, usize) {
        (self.rows.len * self.weights.components, self.columns.len * self.weights.components)
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        let mut inputs = self.on_grid(&self.columns, x);
        self.read_off(&self.rows, &mut self.weights.convolution.apply(&mut inputs), out);
    }

    fn multiply_transposed(&self, x: &[f64], out: &mut [f64]) {
        let mut inputs = self.on_grid(&self.rows, x);
        self.read_off(&self.columns, &mut self.weights.convolution.apply_transposed(&mut inputs), out);
    }

    fn diagonal(&self) -> Vec<f64> {
        let Weights { components: n, lines, .. } = &*self.weights;
        let own = lines.iter().find(|line| line.offset[1..] == [0, 0]);
        let entry = |c: usize| own?.weights[c].get(own?.offset[0].unsigned_abs() * n + c).copied();
        (0..self.size().0).map(|row| entry(row % n).unwrap_or(0.0)).collect()
    }
}
