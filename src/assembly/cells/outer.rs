//! The outer points of a patch.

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

/// Outer cells of one region, with the points of all rules on them.
pub(super) struct Outer<'a, const D: usize> {
    pub cells: &'a [Cell<D>],
    /// The origin of the cells' coordinates.
    pub origin: Point<D>,
    /// For eight cells at a time: the barycenter, and how far from it a ball can be centred.
    /// Spare lanes have no number there, so they pass no comparison.
    pub spheres: Vec<([Lanes; D], Lanes)>,
    /// For each of the plan's outer nodes, a group in each cell.
    pub groups: Vec<Group<D>>,
    /// For each group and basis function i: w φᵢ(x), and the place of i in the block.
    pub tests: Vec<Lanes>,
    pub places: Vec<u32>,
}

impl<'a, const D: usize> Outer<'a, D> {
    pub fn new(plan: &Plan<'_, D>, cells: &'a [Cell<D>], origin: Point<D>) -> Self {
        let (n, count) = (plan.element.len(), plan.outer_nodes.len() * cells.len());
        let mut spheres = vec![([Lanes::ZERO; D], Lanes([f64::NAN; LANES])); cells.len().div_ceil(LANES)];
        let (mut groups, mut tests, mut places) =
            (Vec::with_capacity(count), Vec::with_capacity(count * n), Vec::with_capacity(count * n));
        for nodes in &plan.outer_nodes {
            for (index, cell) in cells.iter().enumerate() {
                let (mut x, mut centres) = ([Lanes::ZERO; D], [Lanes::ZERO; D]);
                // Cells that touch must not be passed over.
                let mut square = if plan.touching.is_some() { cell.sphere.radius.powi(2) } else { 0.0 };
                for lane in 0..LANES {
                    let point = cell.simplex.point(&lane_of(&nodes.lambda, lane).into());
                    let centre = if plan.integrand.fixed_ball { cell.sphere.centre } else { point };
                    set_lane(&mut x, lane, &point);
                    set_lane(&mut centres, lane, &centre);
                    square = square.max((centre - cell.sphere.centre).norm_squared());
                }
                let ((barycenters, spread), lane) = (&mut spheres[index / LANES], index % LANES);
                set_lane(barycenters, lane, &cell.sphere.centre);
                spread.0[lane] = square.sqrt().max(spread.0[lane]);

                let weight = Lanes::from_fn(|lane| nodes.weight.0[lane] * cell.volume);
                tests.extend(
                    nodes.basis[..n].iter().map(|phi| Lanes::from_fn(|lane| weight.0[lane] * phi.0[lane])),
                );
                places.extend(&cell.places[..n]);
                groups.push(Group { x, centres, weight });
            }
        }
        Self { cells, origin, spheres, groups, tests, places }
    }
}

/// Up to eight outer points from any groups, side by side.
pub(super) struct Picked<'a, const D: usize> {
    pub outer: &'a Outer<'a, D>,
    /// Each is its group times eight, plus its lane there.
    pub points: &'a [u32],
}

impl<const D: usize> Picked<'_, D> {
    /// For each point: its lane here, its group, and its lane there.
    #[inline(always)]
    pub fn sources(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.points
            .iter()
            .enumerate()
            .map(|(lane, &point)| (lane % LANES, point as usize / LANES, point as usize % LANES))
    }

    /// Copies one of the groups' fields to `out`. Spare lanes repeat the last point.
    #[inline(always)]
    pub fn gather<const N: usize>(&self, out: &mut [Lanes; N], field: impl Fn(&Group<D>) -> &[Lanes; N]) {
        let groups = &self.outer.groups[..];
        for (lane, group, place) in self.sources() {
            set_lane(out, lane, &lane_of(field(&groups[group]), place));
        }
        for lane in self.points.len().max(1)..LANES {
            set_lane(out, lane, &lane_of(out, lane - 1));
        }
    }

    /// The points' weights, and zero in spare lanes.
    #[inline(always)]
    pub fn weights(&self, out: &mut Lanes) {
        *out = Lanes::ZERO;
        self.sources()
            .for_each(|(lane, group, place)| out.0[lane] = self.outer.groups[group].weight.0[place]);
    }
}
