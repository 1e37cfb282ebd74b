//! The nodes of a uniform grid.

use crate::geometry::Vector;

/// The shape of a grid. Its nodes are numbered with the first axis running fastest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice<const D: usize> {
    pub cells: [usize; D],
    pub layers: [usize; D],
    pub size: Vector<D>,
}

impl<const D: usize> Lattice<D> {
    /// Two cells a side, with the same spacing and collar.
    #[cfg(feature = "fft")]
    pub fn with_one_unknown(&self) -> Self {
        let size = Vector::from_fn(|axis, _| self.size[axis] / self.cells[axis] as f64 * 2.0);
        Self { cells: [2; D], size, ..*self }
    }

    /// The number of nodes along each axis.
    pub fn shape(&self) -> [usize; D] {
        std::array::from_fn(|axis| self.cells[axis] + 2 * self.layers[axis] + 1)
    }

    /// A node's index along each axis.
    pub fn position(&self, mut node: usize) -> [usize; D] {
        self.shape().map(|count| {
            let index = node % count;
            node /= count;
            index
        })
    }
}
