//! The nodes of a grid, and their numbers line by line.

use std::ops::Range;

use crate::mesh::Lattice;

#[derive(Clone)]
pub(super) struct NodeGrid {
    /// The number of nodes along each axis.
    pub shape: [usize; 3],
    /// The positions of the free nodes along each axis.
    pub interior: [Range<usize>; 3],
}

impl NodeGrid {
    pub fn of<const D: usize>(lattice: &Lattice<D>) -> Self {
        let mut grid = Self { shape: [1; 3], interior: [0..1, 0..1, 0..1] };
        for axis in 0..D {
            grid.shape[axis] = lattice.shape()[axis];
            grid.interior[axis] = lattice.layers[axis] + 1..lattice.layers[axis] + lattice.cells[axis];
        }
        grid
    }

    /// Lines run along the first axis.
    pub fn line_count(&self) -> usize {
        self.shape[1] * self.shape[2]
    }

    /// The position of the node at `x` on `line`.
    pub fn position(&self, line: usize, x: usize) -> [usize; 3] {
        [x, line % self.shape[1], line / self.shape[1]]
    }
}

/// Consecutive nodes of a line that have consecutive numbers.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// The position and the number of the first of them.
    pub position: [usize; 3],
    pub first: usize,
    pub len: usize,
}

/// The free nodes or the constrained ones, numbered in the grid's order: two runs for each line.
pub(super) struct Numbering {
    pub lines: Vec<[Run; 2]>,
    pub len: usize,
}

impl Numbering {
    pub fn new(grid: &NodeGrid, free: bool) -> Self {
        let mut len = 0;
        let runs_on = |line: usize| {
            let position = grid.position(line, 0);
            let is_inside = (1..3).all(|axis| grid.interior[axis].contains(&position[axis]));
            let inside = if is_inside { grid.interior[0].clone() } else { 0..0 };
            let runs = if free { [inside, 0..0] } else { [0..inside.start, inside.end..grid.shape[0]] };
            runs.map(|run| {
                len += run.len();
                Run { position: grid.position(line, run.start), first: len - run.len(), len: run.len() }
            })
        };
        Self { lines: (0..grid.line_count()).map(runs_on).collect(), len }
    }

    pub fn runs(&self) -> impl Iterator<Item = Run> {
        self.lines.iter().flatten().copied().filter(|run| run.len > 0)
    }
}
