//! The outer cells of a patch, and the points x on them.

use super::{cell::Cell, plan::Plan};
use crate::{
    geometry::{
        Point,
        coords::{lane_of, set_lane},
    },
    simd::{LANES, Lanes},
};

/// Up to eight points x of one rule in one cell.
pub(super) struct Group<const D: usize> {
    pub x: [Lanes; D],
    /// The centres of their balls.
    pub centres: [Lanes; D],
    pub weight: Lanes,
}

/// Eight outer cells. Spare lanes have no number for a spread, so they pass no comparison.
#[derive(Clone)]
pub(super) struct CellLanes<const D: usize> {
    pub barycenters: [Lanes; D],
    /// How far from the barycenter a ball can be centred.
    pub spreads: Lanes,
}

/// Outer cells of one region, with the points of all rules on them.
pub(super) struct Outer<'a, const D: usize> {
    pub cells: &'a [Cell<D>],
    pub cell_lanes: Vec<CellLanes<D>>,
    /// The origin of the cells' coordinates.
    pub origin: Point<D>,
    /// For each of the plan's outer nodes, a group in each cell.
    pub groups: Vec<Group<D>>,
    /// For each group and function i: the test w φᵢ(x), and the offset of i in the block.
    tests: Vec<Lanes>,
    offsets: Vec<u32>,
}

impl<'a, const D: usize> Outer<'a, D> {
    pub fn new(plan: &Plan<'_, D>, cells: &'a [Cell<D>], origin: Point<D>) -> Self {
        let n = plan.element.len();
        let group_count = plan.outer_nodes.len() * cells.len();
        let empty = CellLanes { barycenters: [Lanes::ZERO; D], spreads: Lanes([f64::NAN; LANES]) };
        let mut outer = Self {
            cells,
            cell_lanes: vec![empty; cells.len().div_ceil(LANES)],
            origin,
            groups: Vec::with_capacity(group_count),
            tests: Vec::with_capacity(group_count * n),
            offsets: Vec::with_capacity(group_count * n),
        };
        for nodes in &plan.outer_nodes {
            for (index, cell) in cells.iter().enumerate() {
                let weight = Lanes::from_fn(|lane| nodes.weight.0[lane] * cell.volume);
                let mut group = Group { x: [Lanes::ZERO; D], centres: [Lanes::ZERO; D], weight };
                // With a singular kernel, cells that touch must not be passed over.
                let mut spread_squared =
                    if plan.touching_rules.is_some() { cell.sphere.radius.powi(2) } else { 0.0 };
                for lane in 0..LANES {
                    let x = cell.simplex.point(&lane_of(&nodes.lambda, lane).into());
                    let centre = if plan.integrand.fixed_ball { cell.sphere.centre } else { x };
                    set_lane(&mut group.x, lane, &x);
                    set_lane(&mut group.centres, lane, &centre);
                    spread_squared = spread_squared.max((centre - cell.sphere.centre).norm_squared());
                }
                let lanes = &mut outer.cell_lanes[index / LANES];
                set_lane(&mut lanes.barycenters, index % LANES, &cell.sphere.centre);
                lanes.spreads.0[index % LANES] = spread_squared.sqrt().max(lanes.spreads.0[index % LANES]);

                let test = |phi: &Lanes| Lanes::from_fn(|lane| weight.0[lane] * phi.0[lane]);
                outer.tests.extend(nodes.basis[..n].iter().map(test));
                outer.offsets.extend(&cell.offsets[..n]);
                outer.groups.push(group);
            }
        }
        outer
    }

    /// The index of the group that the plan's `outer_nodes[nodes]` give in `cells[cell]`.
    #[inline(always)]
    pub fn group(&self, nodes: usize, cell: usize) -> usize {
        nodes * self.cells.len() + cell
    }

    /// The tests w φᵢ(x) of a group's `n` functions.
    #[inline(always)]
    pub fn tests(&self, group: usize, n: usize) -> &[Lanes] {
        &self.tests[group * n..][..n]
    }

    /// The offsets of those functions in the block.
    #[inline(always)]
    pub fn offsets(&self, group: usize, n: usize) -> &[u32] {
        &self.offsets[group * n..][..n]
    }
}

/// Up to eight outer points from any groups, side by side.
#[derive(Clone, Copy)]
pub(super) struct Gathered<'a, const D: usize> {
    pub outer: &'a Outer<'a, D>,
    /// Each is its group times eight, plus its lane there.
    pub points: &'a [u32],
}

/// Where a gathered point is, and where it came from.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub lane: usize,
    pub group: usize,
    pub group_lane: usize,
}

impl<const D: usize> Gathered<'_, D> {
    #[inline(always)]
    pub fn sources(self) -> impl Iterator<Item = Source> {
        // The first remainder only tells the compiler that the lane is in range.
        self.points.iter().enumerate().map(|(lane, &point)| Source {
            lane: lane % LANES,
            group: point as usize / LANES,
            group_lane: point as usize % LANES,
        })
    }

    /// Copies one of the groups' fields to `out`. Spare lanes repeat the last point.
    #[inline(always)]
    pub fn copy(self, out: &mut [Lanes; D], field: impl Fn(&Group<D>) -> &[Lanes; D]) {
        let groups = &self.outer.groups[..];
        for Source { lane, group, group_lane } in self.sources() {
            set_lane(out, lane, &lane_of(field(&groups[group]), group_lane));
        }
        for lane in self.points.len().max(1)..LANES {
            set_lane(out, lane, &lane_of(out, lane - 1));
        }
    }

    /// Copies the points' weights to `out`. Spare lanes get zero.
    #[inline(always)]
    pub fn copy_weights(self, out: &mut Lanes) {
        *out = Lanes::ZERO;
        for Source { lane, group, group_lane } in self.sources() {
            out.0[lane] = self.outer.groups[group].weight.0[group_lane];
        }
    }
}
