//! The outer points of a patch.

use fearless_simd::Simd;

use super::{cell::Cell, plan::Plan};
use crate::{
    geometry::{
        Point,
        coords::{lane_of, set_lane},
    },
    simd::{LANES, Lanes, Real, Wide},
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

                let weight = Lanes(nodes.weight.0.map(|weight| weight * cell.volume));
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

/// Up to eight outer points from any groups, side by side. Spare lanes repeat the last one.
pub(super) struct Picked<'a, const D: usize> {
    pub outer: &'a Outer<'a, D>,
    /// Each is its group times eight, plus its lane there.
    points: [u32; LANES],
    pub count: usize,
}

impl<'a, const D: usize> Picked<'a, D> {
    #[inline(always)]
    pub fn new(outer: &'a Outer<'a, D>, queued: &[u32]) -> Self {
        let padded = || std::array::from_fn(|lane| queued[lane.min(queued.len() - 1)]);
        Self { outer, points: queued.try_into().unwrap_or_else(|_| padded()), count: queued.len() }
    }

    /// The group that `lane` comes from, and its lane there.
    #[inline(always)]
    pub fn source(&self, lane: usize) -> (usize, usize) {
        (self.points[lane] as usize / LANES, self.points[lane] as usize % LANES)
    }

    /// One of the groups' fields.
    #[inline(always)]
    pub fn gather<const N: usize>(&self, field: impl Fn(&Group<D>) -> &[Lanes; N]) -> [Lanes; N] {
        let mut gathered = [Lanes::ZERO; N];
        for lane in 0..LANES {
            let (group, place) = self.source(lane);
            set_lane(&mut gathered, lane, &lane_of(field(&self.outer.groups[group]), place));
        }
        gathered
    }

    /// The points' weights, and zero in spare lanes.
    #[inline(always)]
    pub fn weight<S: Simd>(&self, simd: S) -> Wide<S> {
        let [weight] = self.gather(|group| std::array::from_ref(&group.weight));
        weight.load(simd).only(Lanes::from_fn(|lane| lane as f64).load(simd).under(self.count as f64))
    }
}
