//! Quick tests that spare the ball most of its work: first on pairs of cells, then on outer points.
//!
//! This is where the ball's shortcuts `reach`, `whole_within` and `sees_barycenter_only` are used.

use super::{
    inner::InnerIntegrals,
    pairs::CellPairs,
    sight::{Sight, View},
    singular::{PairKind, SpecialPair, Treatment, pair_kind},
};
use crate::{
    error::Result,
    geometry::{Simplex, coords::Coords, distance::Screen},
    quadrature::{Pair, parts::along_skew_line},
    simd::{LANES, Lanes, Real, Simd, Wide, lanes_in, push_lanes, retain},
};

/// For a ball that sees only barycenters, the inner cell counts as a sphere with this share of the reach and of its
/// radius. That leaves room for round-off.
const ROUND_OFF: f64 = 1e-9;

/// The outer cells within reach of one inner cell, by what their pairs with it need.
pub(super) struct SortedPairs<const D: usize> {
    /// The cells whose pair has a closed form.
    pub closed_form: Vec<u32>,
    /// The pairs that a singular kernel or a shadow sets apart.
    pub special: Vec<SpecialPair<D>>,
    /// For each inner rule, the groups of outer points in all other pairs.
    pub groups_by_rule: Vec<Vec<u32>>,
    /// For each of those groups, how many orders of its pair it stands for.
    pub orders: Vec<f64>,
}

impl<const D: usize> SortedPairs<D> {
    pub fn new(inner_rules: usize) -> Self {
        Self {
            closed_form: Vec::new(),
            special: Vec::new(),
            groups_by_rule: vec![Vec::new(); inner_rules],
            orders: Vec::new(),
        }
    }

    pub fn has_ordinary(&self) -> bool {
        !(self.closed_form.is_empty() && self.groups_by_rule.iter().all(Vec::is_empty))
    }

    /// Sorts by bounding spheres, eight outer cells at a time.
    #[inline(always)]
    pub fn sort<S: Simd>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        sight: Option<&Sight<'_, D>>,
    ) -> Result<()> {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let sphere = inner.sphere;
        let has_no_choice = plan.has_no_choice();
        // With a singular kernel, cells that touch must not be passed over.
        let is_seen_as_point = plan.sees_barycenter && plan.touching_rules.is_none();
        let seen_radius =
            if is_seen_as_point { ROUND_OFF * (regions.reach + sphere.radius) } else { sphere.radius };
        self.closed_form.clear();
        self.special.clear();
        self.orders.resize(outer.groups.len(), 1.0);
        self.groups_by_rule.iter_mut().for_each(Vec::clear);

        for (first, cells) in (0..).step_by(LANES).zip(&outer.cell_lanes) {
            let barycenters = Coords::load(simd, &cells.barycenters);
            let spread = cells.spreads.load(simd);
            let square = (barycenters - barycenters.constant(&sphere.centre)).norm_squared();
            let reached_within = spread + (regions.reach + seen_radius);
            let whole_within = -spread + (regions.whole_within - seen_radius);
            let mut reached = Wide::bits(square.below(reached_within * reached_within));
            // The square keeps its sign, since a negative distance holds nothing.
            let whole = Wide::bits(square.below(whole_within * whole_within.abs()));
            if let Some(sight) = sight {
                for lane in lanes_in(reached) {
                    if !self.is_clear(pairs, sight, first + lane, whole >> lane & 1 == 1) {
                        reached ^= 1 << lane;
                    }
                }
            }
            let closed_form = if plan.outer_is_exact { whole & reached } else { 0 };
            push_lanes(&mut self.closed_form, first as u32, closed_form);

            let others = reached & !closed_form;
            if has_no_choice {
                for nodes in 0..plan.outer_nodes.len() {
                    push_lanes(&mut self.groups_by_rule[0], outer.group(nodes, first) as u32, others);
                }
                continue;
            }
            let distances = Lanes::store(square.sqrt());
            for lane in lanes_in(others) {
                self.sort_pair(pairs, first + lane, distances.0[lane], whole >> lane & 1 == 1)?;
            }
        }
        Ok(())
    }

    /// Whether no barrier touches the pair's bonds. A pair in a shadow becomes a special one.
    #[inline(never)]
    fn is_clear(
        &mut self,
        pairs: CellPairs<'_, D>,
        sight: &Sight<'_, D>,
        outer_cell: usize,
        is_whole: bool,
    ) -> bool {
        let cells = [&pairs.outer.cells[outer_cell], pairs.inner];
        let shadow = match sight.between(cells.map(|cell| cell.slot)) {
            View::Clear => return true,
            View::Hidden => return false,
            View::Shadowed(facets) => facets,
        };
        let pair = Pair {
            distance: (cells[0].sphere.centre - cells[1].sphere.centre).norm(),
            radii: cells.map(|cell| cell.sphere.radius),
            horizon: pairs.regions.horizon,
        };
        let treatment = match pair_kind(pairs, outer_cell, &pair) {
            PairKind::Ordinary => Treatment::Shadowed,
            PairKind::Special(treatment) => treatment,
            PairKind::Reversed => return false,
        };
        self.special.push(SpecialPair { outer_cell, treatment, is_whole, shadow });
        false
    }

    #[inline(always)]
    fn sort_pair(
        &mut self,
        pairs: CellPairs<'_, D>,
        outer_cell: usize,
        distance: f64,
        is_whole: bool,
    ) -> Result<()> {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let radii = [outer.cells[outer_cell].sphere.radius, inner.sphere.radius];
        let pair = Pair { distance, radii, horizon: regions.horizon };
        match pair_kind(pairs, outer_cell, &pair) {
            PairKind::Ordinary => {
                let Some(orders) = orders(pairs, outer_cell, &pair) else { return Ok(()) };
                let rules = plan.rules(pair)?;
                for group in rules.outer_nodes.map(|nodes| outer.group(nodes, outer_cell)) {
                    self.groups_by_rule[rules.inner_rule].push(group as u32);
                    self.orders[group] = orders;
                }
            }
            PairKind::Special(treatment) => {
                self.special.push(SpecialPair { outer_cell, treatment, is_whole, shadow: Vec::new() });
            }
            PairKind::Reversed => {}
        }
        Ok(())
    }
}

/// How many orders this order of an ordinary pair stands for. It is none if the other order stands for both.
#[inline(always)]
fn orders<const D: usize>(pairs: CellPairs<'_, D>, outer_cell: usize, pair: &Pair) -> Option<f64> {
    /// Just under one, with digits that avoid ties on grids. Both orders must decide alike.
    const WELL_WITHIN: f64 = 0.998_713;
    let CellPairs { plan, outer, inner, regions } = pairs;
    if !plan.takes_once
        || pair.distance + (pair.radii[0] + pair.radii[1]) > WELL_WITHIN * regions.whole_within
    {
        return Some(1.0);
    }
    (along_skew_line(&(inner.sphere.centre - outer.cells[outer_cell].sphere.centre)) > 0.0).then_some(2.0)
}

/// Marks the points of `groups` that surely keep the whole cell, and sets `queue` to those that may keep a part.
/// Drops the groups that keep nothing.
#[inline(always)]
pub(super) fn sort_points<S: Simd, const D: usize>(
    simd: S,
    pairs: CellPairs<'_, D>,
    groups: &mut Vec<u32>,
    integrals: &mut InnerIntegrals<D>,
    queue: &mut Vec<u32>,
) {
    let CellPairs { plan, outer, inner, regions } = pairs;
    let seen = if plan.sees_barycenter { Simplex::from_fn(|_| inner.sphere.centre) } else { inner.simplex };
    let screen = Screen::new(&seen, regions.whole_within, regions.reach);
    queue.clear();
    retain(
        groups,
        #[inline(always)]
        |index| {
            let group = &outer.groups[index as usize];
            let [whole, beyond] = screen.whole_and_beyond(Coords::load(simd, &group.centres));
            let weight = group.weight.load(simd);
            integrals.set_whole_mask(index as usize, weight.constant(1.0).only(whole));
            let undecided = weight.abs().over(0.0) & !(whole | beyond);
            push_lanes(queue, index * LANES as u32, Wide::bits(undecided));
            Wide::any(whole | undecided)
        },
    );
}
