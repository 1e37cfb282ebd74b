//! The table's terms, copied to one patch.

use super::table::{Congruent, Order, PairTerms, order};
use crate::{
    mesh::tiling::{Directory, Tile},
    methods::cells::{
        patch::{CellTerms, PatchCells},
        plan::Plan,
    },
    simd::vectorize,
    sparse::Block,
};

/// The terms of so many pairs stay in the cache while they go to all cells. Their partners share most nodes.
const PAIRS_IN_CACHE: usize = 48;

/// The sums of a patch, with each cell's functions in their [`Order`].
struct Sums<'a> {
    block: &'a mut Block,
    /// For each slot, the offsets of its functions in the block, and its own terms.
    offsets: Vec<u32>,
    own_terms: Vec<f64>,
    /// For each slot, whether any row takes its own terms.
    is_active: Vec<bool>,
}

impl<const D: usize> Congruent<D> {
    /// As [`integrate_cells`](crate::methods::cells::patch::integrate_cells). A pair is added in both its orders
    /// if its outer cell comes first, and otherwise not at all.
    pub(in crate::methods::cells) fn copy_terms(
        &self,
        plan: &Plan<'_, D>,
        patch: PatchCells<'_>,
        block: &mut Block,
    ) -> CellTerms {
        let PatchCells { indices: cells, inner_count } = patch;
        let n = plan.element.len();
        let tiles: Vec<Tile<D>> = cells.iter().map(|&cell| self.tiling.tiles[cell]).collect();
        let inner = Directory::new(&tiles[..inner_count], self.pairs.len(), usize::MAX)
            .expect("it is a part of the whole mesh's");
        let orders: Vec<Order> = cells.iter().map(|&cell| order(plan, &self.tiling, cell)).collect();
        let offsets = patch.reset(plan, block);
        let mut sums = Sums {
            block,
            offsets: (0..offsets.len())
                .map(|index| offsets[index / n * n + orders[index / n][index % n]])
                .collect(),
            own_terms: vec![0.0; cells.len() * plan.own_terms_len()],
            is_active: cells.iter().map(|&cell| plan.job.is_active(cell)).collect(),
        };

        let mut unresolved = None;
        for (shape, pairs) in (0..).zip(&self.pairs) {
            let outer: Vec<usize> =
                (inner_count..cells.len()).filter(|&slot| tiles[slot].shape == shape).collect();
            vectorize!(plan.level, _simd => for pairs in pairs.chunks(PAIRS_IN_CACHE) {
                for (&slot, pair) in outer.iter().flat_map(|slot| pairs.iter().map(move |pair| (slot, pair))) {
                    let Some(partner) = inner.find(pair.shape, tiles[slot].site, pair.step) else { continue };
                    if n == D + 1 {
                        sums.add(pair, D + 1, [slot, partner]);
                    } else {
                        sums.add(pair, n, [slot, partner]);
                    }
                    if pair.is_unresolved {
                        unresolved.get_or_insert(cells[slot]);
                    }
                }
            });
        }
        CellTerms { own_terms: sums.own_terms_by_cell(n, &orders), offsets, unresolved }
    }
}

impl Sums<'_> {
    /// For the cells in two `slots`, with `n` functions each. Where that is a constant, the loops unroll.
    #[inline(always)]
    fn add<const D: usize>(&mut self, pair: &PairTerms<D>, n: usize, slots: [usize; 2]) {
        for (slot, terms) in slots.into_iter().zip(&pair.own_terms) {
            if !self.is_active[slot] {
                continue;
            }
            let sums = &mut self.own_terms[slot * terms.len()..][..terms.len()];
            for (sums, terms) in sums.chunks_exact_mut(n * n).zip(terms.chunks_exact(n * n)) {
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
        }
        let rows = &self.offsets[slots[0] * n..][..n];
        let columns = &self.offsets[slots[1] * n..][..n];
        for (plane, terms) in pair.cross_terms.chunks_exact(n * n).enumerate() {
            let sums = self.block.plane_mut(plane);
            for (column, terms) in columns.iter().zip(terms.chunks_exact(n)) {
                for (row, term) in rows.iter().zip(terms) {
                    sums[*row as usize + *column as usize] += term;
                }
            }
        }
    }

    /// The own terms, with each cell's `n` functions as the cell has them.
    fn own_terms_by_cell(&self, n: usize, orders: &[Order]) -> Vec<f64> {
        let mut by_cell = vec![0.0; self.own_terms.len()];
        let length = by_cell.len() / orders.len();
        for ((to, from), order) in
            by_cell.chunks_exact_mut(length).zip(self.own_terms.chunks_exact(length)).zip(orders)
        {
            for (to, from) in to.chunks_exact_mut(n * n).zip(from.chunks_exact(n * n)) {
                for (row, &a) in from.chunks_exact(n).zip(order) {
                    row.iter().zip(order).for_each(|(&term, &b)| to[a * n + b] = term);
                }
            }
        }
        by_cell
    }
}
