//! The own terms L on their way from the patches to the rows.

use crate::{space::dofs::Dofs, sparse::Rows};

const NO_POSITION: u32 = u32::MAX;

/// A small matrix for each active cell that has had terms.
pub(super) struct OwnTerms {
    /// The length of one.
    len: usize,
    /// The position for each rank, and the rank for each position.
    positions: Vec<u32>,
    ranks: Vec<u32>,
    sums: Vec<f64>,
}

impl OwnTerms {
    pub fn new(active_cells: usize, len: usize) -> Self {
        Self { len, positions: vec![NO_POSITION; active_cells], ranks: Vec::new(), sums: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.sums[..])
    }

    /// Takes a matrix for the cell of each of `ranks`.
    pub fn add(&mut self, ranks: &[u32], terms: &[f64]) {
        for (&rank, terms) in ranks.iter().zip(terms.chunks_exact(self.len)) {
            match self.positions.get_mut(rank as usize) {
                // The cell is not active.
                None => {}
                Some(position @ &mut NO_POSITION) => {
                    *position = self.ranks.len() as u32;
                    self.ranks.push(rank);
                    self.sums.extend(terms);
                }
                Some(&mut position) => {
                    let sums = &mut self.sums[position as usize * self.len..];
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                }
            }
        }
    }

    /// Adds everything to `rows`, and starts afresh.
    pub fn move_to<const D: usize>(&mut self, rows: &mut Rows, dofs: &Dofs<D>, cells_by_rank: &[u32]) {
        self.ranks.iter().for_each(|&rank| self.positions[rank as usize] = NO_POSITION);
        let cells: Vec<u32> = self.ranks.drain(..).map(|rank| cells_by_rank[rank as usize]).collect();
        rows.add_cell_matrices(dofs, &cells, &|position, out| {
            out.copy_from_slice(&self.sums[position * self.len..][..self.len])
        });
        self.sums.clear();
    }
}
