//! From the cells of a mesh, patch by patch, to the rows.

use super::{
    check,
    congruent::Congruent,
    own_terms::OwnTerms,
    patch::{CellTerms, PatchCells, integrate_cells},
    plan::Plan,
};
use crate::{
    error::{Result, Warning, at},
    methods::job::{Integrator, Job},
    space::Space,
    sparse::{Block, Insets, Items, Pairing, Pairs, Patch, Rows, Sweep},
};

/// The most cells in a patch, for scalar P1. Its block then stays in the second cache.
const MOST_CELLS: usize = 256;
/// The most groups of outer points in a patch, over all rules.
const MOST_GROUPS: usize = 4096;
/// A rehearsal keeps the kernel's values on all bonds of a patch, so its patches are this much smaller.
const SMALLER_IF_REHEARSED: usize = 4;
/// After so many patches, the own terms may move to the rows. The count must not depend on the threads.
const PATCHES_PER_ROUND: usize = 128;
/// The own terms move once they take more than the matrix's memory divided by this, as with a small horizon.
const MATRIX_OVER_OWN_TERMS: usize = 32;

struct PatchTerms {
    /// The rank of the cell in each slot.
    ranks: Vec<u32>,
    terms: CellTerms,
}

impl<const D: usize> Integrator for Plan<'_, D> {
    fn insets(&self) -> Insets {
        if self.touching_rules.is_some() {
            // Close cells are cut in parts, whose points go anywhere.
            return Insets::default();
        }
        let barycenter = 1.0 / (D + 1) as f64;
        let lambdas =
            self.outer_nodes.iter().flat_map(|nodes| &nodes.lambda[..=D]).flat_map(|lambda| lambda.0);
        Insets {
            centre: if self.integrand.fixed_ball {
                barycenter
            } else {
                lambdas.fold(barycenter, f64::min).max(0.0)
            },
            target: if self.sees_barycenter { barycenter } else { 0.0 },
        }
    }

    fn add_to(&self, rows: &mut Rows, warnings: &mut Vec<Warning>) -> Result<()> {
        let Job { dofs, reach, groups, progress, .. } = *self.job;
        let congruent = if groups.is_none() { Congruent::new(self)? } else { None };
        if let Some(table) = &congruent
            && table.copy_one_row(self, rows)?
        {
            return Ok(());
        }
        let sphere = |cell: u32| dofs.mesh.sphere(cell as usize);
        let all_cells = (0..dofs.mesh.cell_count() as u32).collect();
        let items: &dyn Pairing<u32> = match groups {
            Some(groups) => groups,
            None => {
                &Items::new(all_cells, Box::new(sphere), &|cell| self.job.is_active(cell as usize), reach)
            }
        };
        let patches = items.patches(self.patch_size(congruent.is_some()), Pairs::Ordered);
        let fill = |patch: &Patch, block: &mut Block| {
            // The cells near the patch are the inner ones, and its own the outer ones.
            let mut ranks = items.near(patch);
            let inner_count = ranks.len();
            ranks.extend(patch.own.clone().map(|rank| rank as u32));
            let indices: Vec<usize> =
                ranks.iter().map(|&rank| items.by_rank()[rank as usize] as usize).collect();
            let cells = PatchCells { indices: &indices, inner_count };
            let terms = match &congruent {
                Some(table) => table.copy_terms(self, cells, block)?,
                None => integrate_cells(self, cells, self.barriers.as_deref(), block)?,
            };
            Ok(PatchTerms { ranks, terms })
        };

        let mut own_terms = OwnTerms::new(items.active_count(), self.own_terms_len());
        let mut unresolved = None;
        let share = |count: usize| count as f64 / patches.len() as f64;
        for (first, patches) in (0..).step_by(PATCHES_PER_ROUND).zip(patches.chunks(PATCHES_PER_ROUND)) {
            if own_terms.bytes() > rows.bytes() / MATRIX_OVER_OWN_TERMS {
                own_terms.move_to(rows, dofs, items.by_rank());
            }
            let mut collect = |PatchTerms { ranks, terms }| {
                unresolved = unresolved.or(terms.unresolved);
                own_terms.add(&ranks, &terms.own_terms);
            };
            let progress = progress.stage(share(first)..share(first + patches.len()));
            Sweep { patches, fill: &fill, progress }.run(rows, &mut collect)?;
        }
        own_terms.move_to(rows, dofs, items.by_rank());

        let close_cells = |cell: usize| Warning::CloseCells {
            at: at(&dofs.mesh.cell(cell).barycenter()),
            alternative: check::or_facets(self.job),
        };
        warnings.extend(unresolved.map(close_cells));
        Ok(())
    }
}

impl<const D: usize> Plan<'_, D> {
    /// A block grows with the square of the unknowns on a cell, so richer spaces get smaller patches.
    /// A patch that only copies terms holds no points, and gains from reading each term for more cells.
    fn patch_size(&self, is_copied: bool) -> usize {
        let per_node = if self.element == Space::P1.into() { 1 } else { self.element.len().max(2) };
        if is_copied {
            return MOST_CELLS / per_node;
        }
        let size =
            (MOST_CELLS / (self.planes.components * per_node)).min(MOST_GROUPS / self.outer_nodes.len());
        if self.kernel.wants_large_batches() { size.div_ceil(SMALLER_IF_REHEARSED) } else { size }
    }
}
