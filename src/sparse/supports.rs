//! The supports of the basis functions, and which of them are near each other.

use std::{ops::Range, sync::OnceLock};

use rayon::prelude::*;

use super::separation::{Reach, Support, SupportLanes};
use crate::{
    geometry::{Point, coords::set_lane, radius},
    mesh::{
        buckets::Buckets,
        tree::{Sphere, Spheres, Tree},
    },
    simd::{LANES, Lanes, Level, push_lanes, vectorize},
    space::dofs::Dofs,
};

/// For each basis function: its cells, and the radius of a sphere about its node that holds them.
struct CellsOfDofs<'a, const D: usize> {
    dofs: &'a Dofs<D>,
    cells: Buckets<u32>,
    radii: Vec<f64>,
}

impl<const D: usize> Spheres<D> for CellsOfDofs<'_, D> {
    fn count(&self) -> usize {
        self.radii.len()
    }

    #[inline]
    fn at(&self, dof: usize) -> Sphere<D> {
        Sphere { centre: self.dofs.points[dof], radius: self.radii[dof] }
    }
}

impl<const D: usize> CellsOfDofs<'_, D> {
    /// Sets `arms` to the vectors from the node of `dof` to the vertices of its support.
    fn find_arms(&self, dof: usize, arms: &mut Vec<Point<D>>) {
        // A repeat does no harm, so a hash table that forgets will do to drop most of them.
        const HASH_BITS: u32 = 6;
        const GOLDEN_MULTIPLIER: u32 = 0x9E37_79B9;
        let mut seen = [u32::MAX; 1 << HASH_BITS];
        let mesh = &self.dofs.mesh;
        arms.clear();
        for &cell in self.cells.of(dof) {
            for &node in mesh.cell_nodes(cell as usize) {
                let hash = node.wrapping_mul(GOLDEN_MULTIPLIER) >> (u32::BITS - HASH_BITS);
                if std::mem::replace(&mut seen[hash as usize], node) != node {
                    arms.push(mesh.nodes()[node as usize] - self.dofs.points[dof].coords);
                }
            }
        }
    }

    /// Up to eight supports.
    fn side_by_side(&self, dofs: Range<usize>) -> SupportLanes<D> {
        let mut arms = Vec::new();
        let mut lanes =
            SupportLanes { centres: [Lanes::ZERO; D], radii: Lanes([f64::NAN; LANES]), arms: Vec::new() };
        for (lane, dof) in dofs.enumerate() {
            let sphere = self.at(dof);
            set_lane(&mut lanes.centres, lane, &sphere.centre);
            lanes.radii.0[lane] = sphere.radius;
            self.find_arms(dof, &mut arms);
            lanes.arms.resize(lanes.arms.len().max(arms.len()), [Lanes::ZERO; D]);
            lanes.arms.iter_mut().zip(&arms).for_each(|(to, arm)| set_lane(to, lane, arm));
        }
        lanes
    }
}

/// For each of some functions, the increasing list of those that may interact with it.
#[derive(Default)]
pub(super) struct Neighbours {
    /// Where each list ends in `dofs`.
    ends: Vec<usize>,
    dofs: Vec<u32>,
}

impl Neighbours {
    pub fn lists(&self) -> impl Iterator<Item = &[u32]> {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| &self.dofs[start..end])
    }
}

/// The supports, with a search tree.
pub(crate) struct Supports<'a, const D: usize> {
    tree: Tree<D, CellsOfDofs<'a, D>>,
    /// Each eight of them, once they are needed.
    groups: Vec<OnceLock<Box<SupportLanes<D>>>>,
}

impl<'a, const D: usize> Supports<'a, D> {
    pub fn new(dofs: &'a Dofs<D>) -> Self {
        let cells = dofs.stars();
        let radius = |(dof, centre)| {
            let of_cell = |&cell: &u32| radius(dofs.mesh.cell(cell as usize).vertices(), centre);
            cells.of(dof).iter().map(of_cell).fold(0.0, f64::max)
        };
        let radii = dofs.points.par_iter().enumerate().map(radius).collect();
        let groups = (0..dofs.len().div_ceil(LANES)).map(|_| OnceLock::new()).collect();
        Self { tree: Tree::new(CellsOfDofs { dofs, cells, radii }, dofs.free), groups }
    }

    /// Frees what [`neighbours`](Self::neighbours) has kept. With a small horizon, all of it would rival the matrix.
    pub(super) fn forget(&mut self) {
        self.groups.iter_mut().for_each(|group| drop(group.take()));
    }

    /// Cuts the functions in `wanted` into compact runs of at most `size`.
    pub(super) fn runs(&self, wanted: &Range<usize>, size: usize, reach: f64) -> Vec<Range<usize>> {
        let clipped = |run: Range<usize>| run.start.max(wanted.start)..run.end.min(wanted.end);
        self.tree.patches(size, reach).into_iter().map(clipped).filter(|run| !run.is_empty()).collect()
    }

    /// The neighbours of each function in a compact `run`.
    pub(super) fn neighbours(&self, level: Level, run: Range<usize>, reach: Reach) -> Neighbours {
        let supports = &self.tree.spheres;
        let mut firsts = Vec::new();
        let bounds = supports.bounds(run.clone());
        self.tree.visit(&bounds, reach.distance, 0..usize::MAX, |dof| firsts.push(dof - dof % LANES));
        firsts.dedup();
        let group = |&first: &usize| {
            let dofs = first..supports.count().min(first + LANES);
            &**self.groups[first / LANES].get_or_init(|| Box::new(supports.side_by_side(dofs)))
        };
        let groups: Vec<&SupportLanes<D>> = firsts.iter().map(group).collect();

        let mut found = Neighbours::default();
        let mut own = Support { sphere: supports.at(run.start), arms: Vec::new() };
        for dof in run {
            own.sphere = supports.at(dof);
            supports.find_arms(dof, &mut own.arms);
            vectorize!(level, simd => for (&first, others) in firsts.iter().zip(&groups) {
                push_lanes(&mut found.dofs, first as u32, others.within(simd, &own, reach));
            });
            found.ends.push(found.dofs.len());
        }
        found.dofs.shrink_to_fit();
        found
    }

    /// Share `index` of `count` consecutive ranges of the free functions, with about equal numbers of entries.
    pub fn share_of_rows(&self, reach: f64, index: usize, count: usize) -> Range<usize> {
        /// Rows are sampled: at least so many in all, and so many for each share.
        const SAMPLES: usize = 2048;
        const SAMPLES_PER_SHARE: usize = 32;
        let rows = self.tree.split;
        if count == 1 {
            return 0..rows;
        }
        let stride = (rows / count.saturating_mul(SAMPLES_PER_SHARE).max(SAMPLES)).max(1);
        let length = |row: usize| {
            let mut length = 0_u128;
            self.tree.visit(&self.tree.spheres.bounds(row..row + 1), reach, 0..usize::MAX, |_| length += 1);
            length
        };
        let lengths: Vec<u128> = (0..rows).into_par_iter().step_by(stride).map(length).collect();
        let work = |row: usize| lengths[row / stride];
        let total: u128 = (0..rows).map(work).sum();
        let start = |share: usize| {
            let mut done = 0;
            let is_before = |&row: &usize| {
                done += work(row);
                done * count as u128 <= total * share as u128
            };
            (0..rows).take_while(is_before).count()
        };
        start(index)..start(index + 1)
    }
}
