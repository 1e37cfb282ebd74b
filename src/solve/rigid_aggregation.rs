//! The coarse levels for elasticity: the rigid motions of each aggregate of nodes, after one step of smoothing.
//!
//! This is smoothed aggregation with a near null space (Vaněk, Mandel and Brezina, Computing 56, 1996).

use nalgebra::{DMatrix, DVector};

use super::{
    aggregation::{SMOOTHING, aggregates},
    multigrid::row_sizes,
};
use crate::{linear::Part, space::Csr};

/// What is known of the level that is to be coarsened next.
pub(super) struct RigidAggregation {
    /// A column for each rigid motion.
    motions: DMatrix<f64>,
    /// The node of each unknown, in order. A node of a coarse level is an aggregate of the finer one.
    nodes: Vec<usize>,
}

impl RigidAggregation {
    /// For nodes that each have so many `components`.
    pub fn new(motions: DMatrix<f64>, components: usize) -> Self {
        Self { nodes: (0..motions.nrows()).map(|unknown| unknown / components).collect(), motions }
    }

    /// From a coarser level to that of the `matrix`, if there is one. It then moves on to that level.
    pub fn prolongation(&mut self, matrix: &Csr) -> Option<Csr> {
        let (aggregate_of, count) = aggregates(&self.connections(matrix));
        let mut members = vec![Vec::new(); count as usize];
        for (unknown, &node) in (0..).zip(&self.nodes) {
            aggregate_of[node].iter().for_each(|&aggregate| members[aggregate as usize].push(unknown));
        }
        let bases: Vec<Part> = members.into_iter().map(|unknowns| self.basis(unknowns)).collect();

        let mut transposed = Csr::zero((0, matrix.rows()));
        self.nodes.clear();
        for (node, Part { unknowns, vectors }) in bases.iter().enumerate() {
            for vector in vectors {
                transposed = transposed.append_outer_csvec(sprs::CsVecViewI::new(
                    matrix.rows(),
                    &unknowns[..],
                    vector.as_slice(),
                ));
                self.nodes.push(node);
            }
        }
        let mut coarse = DMatrix::zeros(transposed.rows(), self.motions.ncols());
        for (&value, (row, unknown)) in &transposed {
            let mut sum = coarse.row_mut(row as usize);
            sum += self.motions.row(unknown as usize) * value;
        }
        self.motions = coarse;
        (1..matrix.rows())
            .contains(&transposed.rows())
            .then(|| smoothed(matrix, &transposed.transpose_view().to_csr()))
    }

    /// An orthonormal basis of the rigid motions on some `unknowns`. A few nodes in a row have fewer motions than a body.
    fn basis(&self, unknowns: Vec<u32>) -> Part {
        let on_unknowns = |motion: usize| {
            DVector::from_fn(unknowns.len(), |index, _| self.motions[(unknowns[index] as usize, motion)])
        };
        let mut part = Part { vectors: (0..self.motions.ncols()).map(on_unknowns).collect(), unknowns };
        part.orthonormalise();
        part
    }

    /// A matrix on the nodes. Each entry off its diagonal is minus the norm of a block of the `matrix`.
    fn connections(&self, matrix: &Csr) -> Csr {
        let count = self.nodes.last().map_or(0, |last| last + 1);
        let mut squares = sprs::TriMatI::<f64, u32>::new((count, count));
        for (row, entries) in matrix.outer_iterator().enumerate() {
            let entries: Vec<_> =
                entries.iter().map(|(column, value)| (self.nodes[column], value * value)).collect();
            for block in entries.chunk_by(|a, b| a.0 == b.0).filter(|block| block[0].0 != self.nodes[row]) {
                squares.add_triplet(self.nodes[row], block[0].0, block.iter().map(|entry| entry.1).sum());
            }
        }
        squares.to_csr().map(|square: &f64| -square.sqrt())
    }
}

/// The `functions` after one step of Jacobi's iteration.
fn smoothed(matrix: &Csr, functions: &Csr) -> Csr {
    let mut step = matrix * functions;
    for (mut row, size) in step.outer_iterator_mut().zip(&row_sizes(matrix)) {
        row.map_inplace(|value| value * SMOOTHING / size);
    }
    functions - &step
}
