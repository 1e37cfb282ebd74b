//! The numbers of the nodes of a grid, line by line.

use crate::mesh::Lattice;

/// Consecutive nodes of a grid line that have consecutive numbers.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    /// The position along the line of the first of them, and its number.
    pub start: usize,
    pub first: usize,
    pub len: usize,
}

/// The free nodes or the constrained ones, numbered in the grid's order: two runs for each grid line.
pub(super) struct Numbering {
    pub lines: Vec<[Run; 2]>,
    pub len: usize,
}

impl Numbering {
    pub fn new<const D: usize>(lattice: &Lattice<D>, free: bool) -> Self {
        let (shape, mut len) = (lattice.shape(), 0);
        let interior = |axis: usize| lattice.layers[axis] + 1..lattice.layers[axis] + lattice.cells[axis];
        let line = |line: usize| {
            let position = lattice.position(line * shape[0]);
            let inside =
                if (1..D).all(|axis| interior(axis).contains(&position[axis])) { interior(0) } else { 0..0 };
            let runs = if free { [inside, 0..0] } else { [0..inside.start, inside.end..shape[0]] };
            runs.map(|run| {
                len += run.len();
                Run { start: run.start, first: len - run.len(), len: run.len() }
            })
        };
        Self { lines: (0..shape[1..].iter().product()).map(line).collect(), len }
    }

    /// Each run, with the position of its first node.
    pub fn runs<'a, const D: usize>(
        &'a self,
        lattice: &'a Lattice<D>,
    ) -> impl Iterator<Item = ([usize; D], Run)> + 'a {
        let runs = self.lines.iter().enumerate().flat_map(|(line, runs)| runs.map(|run| (line, run)));
        runs.filter(|(_, run)| run.len > 0)
            .map(|(line, run)| (lattice.position(line * lattice.shape()[0] + run.start), run))
    }
}
