//! The pairs of cells for which a singular kernel needs more than a rule on each.

use super::{
    cell::Cell,
    close::ClosePair,
    differences::Differences,
    halving::Halving,
    plan::Plan,
    tally::Tally,
    touching::{Contact, Touching},
};
use crate::{
    error::Result,
    geometry::Point,
    quadrature::{parts::PartPair, touching::shared_first},
};

/// Two cells, in coordinates about `origin`.
pub(super) struct NearPair<'a, const D: usize> {
    pub cells: [&'a Cell<D>; 2],
    pub origin: &'a Point<D>,
    pub horizon: f64,
    /// Whether every ball keeps all of the other cell.
    pub is_whole: bool,
}

#[derive(Default)]
pub(super) struct Singular<const D: usize> {
    touching: Touching,
    sums: Differences<D>,
    /// A cell whose pair with another was too close for the rules.
    pub unresolved: Option<usize>,
}

impl<const D: usize> Singular<D> {
    /// Adds both orders of the pair at once, when its cells come in increasing order.
    /// Returns false, and adds nothing, if the pair needs no special treatment.
    #[inline(never)]
    pub fn add(
        &mut self,
        plan: &Plan<'_, D>,
        pair: &NearPair<'_, D>,
        tally: &mut Tally<'_, D>,
    ) -> Result<bool> {
        let NearPair { cells, origin, horizon, is_whole } = *pair;
        let singularity = plan.kernel.singularity_between(cells.map(|cell| cell.region));
        let (Some(rules), Some(singularity)) = (&plan.touching, singularity) else {
            return Ok(false);
        };
        let mesh = &plan.dofs.mesh;
        let [k, l] = cells.map(|cell| cell.index);
        let places = [k, l].map(|cell| {
            let nodes = mesh.cell_nodes(cell);
            [0, 1, 2, 3].map(|i| plan.places[nodes[i.min(D)] as usize])
        });
        let (orders, shared) = shared_first(&places[0][..=D], &places[1][..=D]);
        let halving = Halving::new(D, singularity);
        // Both orders must decide alike, so this takes neither their order nor their origin.
        let is_close = || {
            PartPair::whole(D).is_close(&[k.min(l), k.max(l)].map(|cell| mesh.cell(cell)), halving.trigger)
        };
        if shared == 0 && !is_close() {
            return Ok(false);
        }
        if k > l {
            return Ok(true);
        }

        self.sums.start(plan, cells);
        let is_resolved = if shared == 0 {
            ClosePair { cells, origin, horizon, halving }.integrate(plan, &mut self.sums)?
        } else {
            let horizon = (!is_whole).then_some(horizon);
            let contact = Contact { cells, orders, shared, origin, horizon, singularity };
            self.touching.integrate(plan, &rules[shared - 1], &contact, &mut self.sums)
        };
        self.sums.hand_over(plan, cells, tally);
        if !is_resolved {
            self.unresolved.get_or_insert(k);
        }
        Ok(true)
    }
}
