//! The table's terms, copied to one patch.

use super::table::{Congruent, Order, PairTerms, order};
use crate::{
    error::Result,
    mesh::tiling::{Directory, Tile},
    methods::cells::{
        patch::{CellTerms, PatchCells},
        plan::Plan,
        sight::{Sight, View},
    },
    simd::vectorize,
    sparse::Block,
};

/// The terms of so many pairs stay in the cache while they go to all cells. Their partners share most nodes.
const PAIRS_IN_CACHE: usize = 48;

/// The sums of a patch, with each cell's functions in their [`Order`].
struct Sums {
    /// The block's terms, but with the planes running fastest. So one vector instruction adds several.
    cross_terms: Vec<f64>,
    /// For each slot, the offsets of its functions in the block, and its own terms.
    offsets: Vec<u32>,
    own_terms: Vec<f64>,
    /// For each slot, whether any row takes its own terms.
    is_active: Vec<bool>,
}

impl<const D: usize> Congruent<D> {
    /// As [`integrate_cells`](crate::methods::cells::patch::integrate_cells). A pair is added in both its orders
    /// if its outer cell comes first, and otherwise not at all. One in a shadow is integrated on its own.
    pub(in crate::methods::cells) fn copy_terms(
        &self,
        plan: &Plan<'_, D>,
        patch: PatchCells<'_>,
        block: &mut Block,
    ) -> Result<CellTerms> {
        let PatchCells { indices: cells, inner_count } = patch;
        let n = plan.element.len();
        let planes = plan.planes.count();
        let tiles: Vec<Tile<D>> = cells.iter().map(|&cell| self.tiling.tiles[cell]).collect();
        let inner = Directory::new(&tiles[..inner_count], self.pairs.len(), usize::MAX)
            .expect("it is a part of the whole mesh's");
        let orders: Vec<Order> = cells.iter().map(|&cell| order(plan, &self.tiling, cell)).collect();
        let offsets = patch.reset(plan, block);
        let mut sums = Sums {
            cross_terms: vec![0.0; block.plane_len() * planes],
            offsets: (0..offsets.len())
                .map(|index| offsets[index / n * n + orders[index / n][index % n]])
                .collect(),
            own_terms: vec![0.0; cells.len() * plan.own_terms_len()],
            is_active: cells.iter().map(|&cell| plan.job.is_active(cell)).collect(),
        };

        let sight = Sight::new(plan, plan.barriers.as_deref(), cells);
        let mut shadowed = Vec::new();
        let mut unresolved = None;
        for (shape, pairs) in (0..).zip(&self.pairs) {
            let outer: Vec<usize> =
                (inner_count..cells.len()).filter(|&slot| tiles[slot].shape == shape).collect();
            vectorize!(plan.level, _simd => for pairs in pairs.chunks(PAIRS_IN_CACHE) {
                for (&slot, pair) in outer.iter().flat_map(|slot| pairs.iter().map(move |pair| (slot, pair))) {
                    let Some(partner) = inner.find(pair.shape, tiles[slot].site, pair.step) else { continue };
                    match sight.as_ref().map_or(View::Clear, |sight| sight.between([slot, partner])) {
                        View::Clear => {}
                        View::Hidden => continue,
                        View::Shadowed(_) => {
                            shadowed.push(([slot, partner], pair.step));
                            continue;
                        }
                    }
                    if [n, planes] == [D + 1, 1] {
                        sums.add(pair, D + 1, 1, [slot, partner]);
                    } else if [n, planes] == [D + 1, D * (D + 1) / 2] {
                        sums.add(pair, D + 1, D * (D + 1) / 2, [slot, partner]);
                    } else {
                        sums.add(pair, n, planes, [slot, partner]);
                    }
                    if pair.is_unresolved {
                        unresolved.get_or_insert(cells[slot]);
                    }
                }
            });
        }
        for (slots, step) in shadowed {
            let cells = slots.map(|slot| cells[slot]);
            let pair = PairTerms::new(plan, &self.tiling, cells, step, plan.barriers.as_deref())?;
            sums.add(&pair, n, planes, slots);
            unresolved = unresolved.or(pair.is_unresolved.then_some(cells[0]));
        }
        for plane in 0..planes {
            let terms = sums.cross_terms.iter().skip(plane).step_by(planes);
            block.plane_mut(plane).iter_mut().zip(terms).for_each(|(to, term)| *to = *term);
        }
        Ok(CellTerms { own_terms: sums.own_terms_by_cell(n, &orders), offsets, unresolved })
    }
}

impl Sums {
    /// For the cells in two `slots`, with `n` functions each. Where that and `planes` are constants, the loops unroll.
    #[inline(always)]
    fn add<const D: usize>(&mut self, pair: &PairTerms<D>, n: usize, planes: usize, slots: [usize; 2]) {
        for (slot, terms) in slots.into_iter().zip(&pair.own_terms) {
            if !self.is_active[slot] {
                continue;
            }
            let sums = &mut self.own_terms[slot * terms.len()..][..terms.len()];
            for (sums, terms) in sums.chunks_exact_mut(n * n).zip(terms.chunks_exact(n * n)) {
                add(sums, terms);
            }
        }
        let rows = &self.offsets[slots[0] * n..][..n];
        let columns = &self.offsets[slots[1] * n..][..n];
        let terms = &pair.cross_terms[..n * n * planes];
        for (column, terms) in columns.iter().zip(terms.chunks_exact(n * planes)) {
            for (row, terms) in rows.iter().zip(terms.chunks_exact(planes)) {
                add(&mut self.cross_terms[(*row + *column) as usize * planes..][..planes], terms);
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

/// As the arguments of a function, the two slices are known not to overlap. That allows vector instructions.
#[inline]
fn add(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
