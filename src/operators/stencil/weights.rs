//! The stencil's weights, and their transform.

use super::grid::NodeGrid;
use crate::{
    operators::{convolution::Convolution, fourier::Fft},
    space::dofs::Dofs,
    sparse::{BitMatrix, Split},
};

/// The weights between a node and consecutive nodes of one line.
pub(super) struct Line {
    /// The offset of the first of those nodes.
    pub offset: [isize; 3],
    /// Their number.
    pub len: usize,
    /// For each component of the row, the weights of consecutive columns.
    pub weights: Vec<Vec<f64>>,
}

/// What the matrix and the coupling block share.
pub(super) struct Weights {
    pub grid: NodeGrid,
    pub components: usize,
    /// In the order of the nodes.
    pub lines: Vec<Line>,
    pub convolution: Convolution,
}

impl Weights {
    /// No row reaches past the grid, so a periodic convolution of the grid's size does not wrap around.
    pub fn new(grid: NodeGrid, lines: Vec<Line>, components: usize) -> Self {
        let fft = Fft::at_least(grid.shape);
        let spectrum = |entry: usize| {
            let mut values = fft.zeros();
            for line in &lines {
                let weights = line.weights[entry / components].iter().skip(entry % components);
                let mut offset = line.offset;
                for &weight in weights.step_by(components) {
                    values[fft.index(offset.map(|step| -step))] = weight;
                    offset[0] += 1;
                }
            }
            fft.forward(values)
        };
        let spectra = (0..components * components).map(spectrum).collect();
        Self { grid, components, lines, convolution: Convolution { fft, spectra } }
    }
}

/// The stencil, from the rows of the one free node of the `small` grid.
pub(super) fn lines<const D: usize>(small: &NodeGrid, row: &Split<BitMatrix>, dofs: &Dofs<D>) -> Vec<Line> {
    let n = row.matrix.row_count();
    let width = small.shape[0];
    let mut dense = vec![vec![0.0; small.line_count() * width * n]; n];
    for (component, dense) in dense.iter_mut().enumerate() {
        let coupling = row.coupling.row(component).map(|(column, value)| (n + column, value));
        for (column, value) in row.matrix.row(component).chain(coupling) {
            let node = dofs.node(column / n).expect("P1 functions sit at nodes");
            dense[node * n + column % n] = value;
        }
    }
    let is_used =
        |node: &usize| dense.iter().any(|row| row[node * n..][..n].iter().any(|&weight| weight != 0.0));
    let line = |line: usize| {
        let nodes = line * width..(line + 1) * width;
        let first = nodes.clone().find(is_used)?;
        let last = nodes.clone().rfind(is_used)?;
        let position = small.position(line, first - nodes.start);
        Some(Line {
            offset: [0, 1, 2].map(|axis| position[axis] as isize - small.interior[axis].start as isize),
            len: last + 1 - first,
            weights: dense.iter().map(|row| row[first * n..(last + 1) * n].to_vec()).collect(),
        })
    };
    (0..small.line_count()).filter_map(line).collect()
}
