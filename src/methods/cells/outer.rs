//! The outer cells of a patch, and the points x on them.

use super::{cell::Cell, plan::Plan};
use crate::{
    geometry::{
        Point,
        coords::{Coords, lane_of, set_lane},
    },
    simd::{LANES, Lanes, Real, Simd, Wide, unrolled},
};

/// Up to eight points x of one rule in one cell.
pub(super) struct Group<const D: usize> {
    pub x: [Lanes; D],
    /// The centres of their balls.
    pub centres: [Lanes; D],
    pub weight: Lanes,
}

/// Eight outer cells. Spare lanes have NaN as their spread, so they pass no comparison.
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
    /// The groups' centres and weights again, transposed: for each point, its centre and then its weight.
    /// The screen loads whole groups, while the cut gathers single points, which takes one load each in this form.
    points: Vec<[f64; 4]>,
    /// For each group and function i: the test w φᵢ(x), and the offset of i in the block.
    tests: Vec<Lanes>,
    offsets: Vec<u32>,
}

impl<'a, const D: usize> Outer<'a, D> {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, plan: &Plan<'_, D>, cells: &'a [Cell<D>], origin: Point<D>) -> Self {
        let n = plan.element.len();
        let group_count = plan.outer_nodes.len() * cells.len();
        let empty = CellLanes { barycenters: [Lanes::ZERO; D], spreads: Lanes([f64::NAN; LANES]) };
        let mut outer = Self {
            cells,
            cell_lanes: vec![empty; cells.len().div_ceil(LANES)],
            origin,
            groups: Vec::with_capacity(group_count),
            points: Vec::with_capacity(group_count * LANES),
            tests: Vec::with_capacity(group_count * n),
            offsets: Vec::with_capacity(group_count * n),
        };
        for nodes in &plan.outer_nodes {
            for (index, cell) in cells.iter().enumerate() {
                let weight = nodes.weight.load(simd) * cell.volume;
                let barycenter = Coords([weight; D]).constant(&cell.sphere.centre);
                let vertices = cell.simplex.coords(barycenter);
                let mut x = vertices[0];
                for (&vertex, lambda) in vertices[1..=D].iter().zip(&nodes.lambda[1..]) {
                    x = x.along(vertex - vertices[0], lambda.load(simd));
                }
                let centres = if plan.integrand.fixed_ball { barycenter } else { x };
                let group = Group { x: x.store(), centres: centres.store(), weight: Lanes::store(weight) };
                let point = |lane: usize| {
                    std::array::from_fn(|i| group.centres.get(i).unwrap_or(&group.weight).0[lane])
                };
                outer.points.extend((0..LANES).map(point));
                outer.groups.push(group);
                for phi in &nodes.basis[..n] {
                    outer.tests.push(Lanes::store(weight * phi.load(simd)));
                }
                outer.offsets.extend(&cell.offsets[..n]);

                // With a singular kernel, cells that touch must not be passed over.
                let least = if plan.touching_rules.is_some() { cell.sphere.radius.powi(2) } else { 0.0 };
                let squares = Lanes::store((centres - barycenter).norm_squared());
                let spread = squares.0.into_iter().fold(least, Real::max).sqrt();
                let lanes = &mut outer.cell_lanes[index / LANES];
                set_lane(&mut lanes.barycenters, index % LANES, &cell.sphere.centre);
                lanes.spreads.0[index % LANES] = spread.max(lanes.spreads.0[index % LANES]);
            }
        }
        outer
    }

    /// The index of the group that the plan's `outer_nodes[nodes]` give in `cells[cell]`.
    #[inline(always)]
    pub fn group(&self, nodes: usize, cell: usize) -> usize {
        nodes * self.cells.len() + cell
    }

    /// The index in the mesh of a group's cell.
    #[inline(always)]
    pub fn cell_of(&self, group: usize) -> u32 {
        self.cells[(group as u32 % self.cells.len() as u32) as usize].index as u32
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

    /// The centres of the points' balls. Spare lanes repeat the last.
    #[inline(always)]
    pub fn centres<S: Simd>(self, simd: S) -> WeightedCentres<S, D> {
        let last = self.points.len() - 1;
        let rows = unrolled!(lane in [0, 1, 2, 3, 4, 5, 6, 7] => {
            &self.outer.points[self.points[lane.min(last)] as usize]
        });
        let columns = Wide::columns(simd, rows);
        let mut centres = Coords([columns[0]; D]);
        centres.0.copy_from_slice(&columns[..D]);
        let is_filled = Lanes::from_fn(|lane| lane as f64).load(simd).under(self.points.len() as f64);
        WeightedCentres { centres, weights: columns[D].only(is_filled) }
    }

    /// The index in the mesh of each point's cell. Spare lanes repeat the last.
    pub fn cells(self) -> [u32; LANES] {
        std::array::from_fn(|lane| {
            self.outer.cell_of(self.points[lane.min(self.points.len() - 1)] as usize / LANES)
        })
    }

    /// The points x themselves. Spare lanes repeat the last.
    #[inline(always)]
    pub fn x(self) -> [Lanes; D] {
        let mut x = [Lanes::ZERO; D];
        for lane in 0..LANES {
            let point = self.points[lane.min(self.points.len() - 1)] as usize;
            set_lane(&mut x, lane, &lane_of(&self.outer.groups[point / LANES].x, point % LANES));
        }
        x
    }
}

/// Spare lanes have no weight.
pub(super) struct WeightedCentres<S: Simd, const D: usize> {
    pub centres: Coords<Wide<S>, D>,
    pub weights: Wide<S>,
}
