//! L on its way from the patches to the matrix.

use crate::{assembly::csr::Rows, space::dofs::Dofs};

const NO_SLOT: u32 = u32::MAX;

/// A small matrix for each active cell that has had terms.
pub(super) struct Local {
    /// The number of entries in each.
    size: usize,
    /// The slot for each place, and the place for each slot.
    slots: Vec<u32>,
    places: Vec<u32>,
    sums: Vec<f64>,
}

impl Local {
    pub fn new(active: usize, size: usize) -> Self {
        Self { size, slots: vec![NO_SLOT; active], places: Vec::new(), sums: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.sums[..])
    }

    /// Takes a matrix for each of `places`, and returns their size in bytes.
    pub fn add(&mut self, places: &[u32], terms: &[f64]) -> usize {
        for (&place, terms) in places.iter().zip(terms.chunks_exact(self.size)) {
            match self.slots.get_mut(place as usize) {
                None => {}
                Some(slot @ &mut NO_SLOT) => {
                    *slot = self.places.len() as u32;
                    self.places.push(place);
                    self.sums.extend(terms);
                }
                Some(&mut slot) => {
                    let sums = &mut self.sums[slot as usize * self.size..];
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                }
            }
        }
        size_of_val(terms)
    }

    /// Adds everything to `rows`, and starts afresh. `cells` has the cell at each place.
    pub fn move_to<const D: usize>(&mut self, rows: &mut Rows, dofs: &Dofs<D>, cells: &[u32]) {
        self.places.iter().for_each(|&place| self.slots[place as usize] = NO_SLOT);
        let cells: Vec<u32> = self.places.drain(..).map(|place| cells[place as usize]).collect();
        let n = dofs.element.len();
        rows.add_local(dofs, &cells, |slot| {
            let sums = &self.sums[slot * self.size..];
            move |a, b, entry| sums[(entry * n + a) * n + b]
        });
        self.sums.clear();
    }
}
