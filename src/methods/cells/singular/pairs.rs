//! Which pairs are special, and the way to their integrals.

use super::{
    close::ClosePair,
    differences::Differences,
    halving::Halving,
    shadow::Shadow,
    touching::{Contact, Touching},
};
use crate::{
    error::Result,
    geometry::barrier::Barrier,
    measure::Order,
    methods::cells::{pairs::CellPairs, plan::Plan, sums::PatchSums},
    quadrature::{
        Pair,
        parts::{PartPair, along_skew_line},
        touching::SharedVertices,
    },
    simd::Real,
};

/// What a singular kernel makes of an ordered pair of cells.
pub(crate) enum PairKind {
    /// The ordinary rules are enough.
    Ordinary,
    /// The cells touch or lie close. This order of the pair adds the terms of both orders.
    Special(Treatment),
    /// The cells touch or lie close, and the other order of the pair adds the terms of both.
    Reversed,
}

/// How a special pair is integrated.
#[derive(Clone, Copy)]
pub(crate) enum Treatment {
    /// The cells have vertices at the same places.
    Touching(SharedVertices),
    /// They lie close for their length.
    Close,
    /// They neither touch nor lie close, but each bond must be tested against a barrier.
    Shadowed,
}

pub(crate) struct SpecialPair<const D: usize> {
    /// The index among the outer cells.
    pub outer_cell: usize,
    pub treatment: Treatment,
    /// Whether every ball keeps all of the other cell.
    pub is_whole: bool,
    /// The facets that block some of its bonds.
    pub shadow: Vec<Barrier<D>>,
}

/// The kind of the pair of one outer cell with the inner one. Bounding spheres settle most pairs.
#[inline(always)]
pub(in crate::methods::cells) fn pair_kind<const D: usize>(
    pairs: CellPairs<'_, D>,
    outer_cell: usize,
    pair: &Pair,
) -> PairKind {
    let Some(singularity) = pairs.regions.singularity else { return PairKind::Ordinary };
    let trigger = Halving::new(D, singularity).trigger;
    let [a, b] = pair.radii;
    if pair.distance > a + b + trigger * 2.0 * Real::max(a, b) {
        return PairKind::Ordinary;
    }
    look_closely(pairs.plan, [pairs.outer.cells[outer_cell].index, pairs.inner.index], trigger)
}

#[inline(never)]
fn look_closely<const D: usize>(plan: &Plan<'_, D>, [k, l]: [usize; 2], trigger: f64) -> PairKind {
    let mesh = &plan.job.dofs.mesh;
    let places =
        [k, l].map(|cell| [0, 1, 2, 3].map(|i| plan.places[mesh.cell_nodes(cell)[i.min(D)] as usize]));
    let shared = SharedVertices::new(&places[0][..=D], &places[1][..=D]);
    // Both orders of the pair must decide alike, so this takes neither their order nor their origin.
    // Nor does it take their indices, so that congruent pairs agree.
    let mut cells = [k, l].map(|cell| mesh.cell(cell));
    let advance = along_skew_line(&(cells[1].barycenter() - cells[0].barycenter()));
    let is_reversed = if advance == 0.0 { k > l } else { advance < 0.0 };
    if is_reversed {
        cells.reverse();
    }
    if shared.count == 0 && !PartPair::whole(D).is_close(&cells, trigger) {
        return PairKind::Ordinary;
    }
    match shared.count {
        _ if is_reversed => PairKind::Reversed,
        0 => PairKind::Special(Treatment::Close),
        _ => PairKind::Special(Treatment::Touching(shared)),
    }
}

#[derive(Default)]
pub(crate) struct Singular<const D: usize> {
    touching: Touching,
    differences: Differences<D>,
    unresolved: Option<usize>,
}

impl<const D: usize> Singular<D> {
    /// Adds both orders of a pair that touches or is close, and this order of any other.
    pub(in crate::methods::cells) fn add(
        &mut self,
        pairs: CellPairs<'_, D>,
        special: &SpecialPair<D>,
        sums: &mut PatchSums<'_>,
    ) -> Result<()> {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let cells = [&outer.cells[special.outer_cell], inner];
        let orders = match special.treatment {
            Treatment::Touching(_) | Treatment::Close if cells[0].index != inner.index => 2.0,
            _ => 1.0,
        };

        let origin = &outer.origin;
        self.differences.start(plan, cells, Shadow::new(&special.shadow, cells, origin));
        let is_resolved = match (special.treatment, &plan.touching_rules, regions.singularity) {
            (Treatment::Touching(shared), Some(rules), Some(singularity)) => {
                let horizon = (!special.is_whole).then_some(regions.horizon);
                let is_shadowed = !special.shadow.is_empty();
                let measured =
                    plan.orders.as_ref().and_then(|orders| orders.between(cells.map(|cell| cell.index)));
                let order = measured.unwrap_or(Order::given(singularity));
                let contact = Contact { cells, shared, origin, horizon, order, is_shadowed };
                self.touching.integrate(plan, &rules[shared.count - 1], &contact, &mut self.differences)
            }
            (treatment, _, singularity) => {
                let halving = singularity.filter(|_| matches!(treatment, Treatment::Close));
                let halving = halving.map(|singularity| Halving::new(D, singularity));
                ClosePair { cells, origin, horizon: regions.horizon, halving }
                    .integrate(plan, &mut self.differences)?
            }
        };
        self.differences.hand_over(plan, cells, orders, sums);
        if !is_resolved {
            self.unresolved.get_or_insert(cells[0].index);
        }
        Ok(())
    }

    /// A cell whose pair with another was too close for the rules.
    pub fn unresolved(&self) -> Option<usize> {
        self.unresolved
    }
}
