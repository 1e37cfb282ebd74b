//! Which pairs of clusters are far, and which are near.

use super::{clusters::Clusters, smooth_parts::smooth_parts};
use crate::{
    mesh::{buckets::Buckets, tree::Bounds},
    methods::Job,
    sparse::Groups,
};

/// The most cells in a leaf, in 1D, 2D and 3D.
const LEAF: [usize; 3] = [8, 16, 24];

/// Whether a function that is singular only at a `gap` from some `bounds` can be interpolated within them.
pub(super) fn is_smooth_on<const D: usize>(bounds: &Bounds<D>, gap: f64) -> bool {
    /// The largest diagonal over the gap, which is known as η, in 1D, 2D and 3D.
    const ADMISSIBLE: [f64; 3] = [1.01, 2.01, 2.51];
    bounds.diagonal() <= ADMISSIBLE[D - 1] * gap
}

/// Each pair is listed in one order. Pairs beyond the horizon, and those within the collar, are left out.
pub(super) struct Partition<const D: usize> {
    pub clusters: Clusters<D>,
    /// For each cluster, its region, and whether one of its cells has an unknown.
    pub regions: Vec<i32>,
    pub is_active: Vec<bool>,
    /// Those with the same two regions follow each other.
    pub far: Vec<[usize; 2]>,
    /// These are leaves.
    pub near: Vec<[usize; 2]>,
}

impl<const D: usize> Partition<D> {
    pub fn new(job: &Job<'_, D>) -> Self {
        let mesh = &job.dofs.mesh;
        let bounds: Vec<_> =
            mesh.cells().map(|cell| Bounds::of_points(cell.vertices().iter().copied())).collect();
        let clusters = Clusters::new(smooth_parts(job.kernel, mesh), &bounds, LEAF[D - 1]);

        let cells = || (0..clusters.all.len()).map(|cluster| clusters.items_of(cluster));
        let regions = cells().map(|cells| mesh.region(cells[0] as usize)).collect();
        let is_active = cells().map(|cells| cells.iter().any(|&cell| job.is_active(cell as usize))).collect();
        let roots = clusters.roots.clone();
        let mut partition = Self { clusters, regions, is_active, far: Vec::new(), near: Vec::new() };
        for (index, &first) in roots.iter().enumerate() {
            for &second in &roots[index..] {
                let horizon = job.kernel.horizon_between(partition.regions_of([first, second]));
                partition.divide([first, second], horizon);
            }
        }
        partition
    }

    pub fn regions_of(&self, pair: [usize; 2]) -> [i32; 2] {
        pair.map(|cluster| self.regions[cluster])
    }

    fn divide(&mut self, pair @ [first, second]: [usize; 2], horizon: f64) {
        let [a, b] = pair.map(|cluster| self.clusters.all[cluster].bounds);
        let gap = a.gap(&b);
        if gap > horizon || !(self.is_active[first] || self.is_active[second]) {
            return;
        }
        // With its sides exchanged, a box is as far as its farthest corner.
        let longest = Bounds { low: a.high, high: a.low }.gap(&Bounds { low: b.high, high: b.low });
        if is_smooth_on(&a, gap) && is_smooth_on(&b, gap) && longest <= horizon {
            return self.far.push(pair);
        }
        let halves = match pair.map(|cluster| self.clusters.all[cluster].children) {
            [None, None] => return self.near.push(pair),
            [Some([low, high]), _] if first == second => vec![[low, low], [low, high], [high, high]],
            [Some(children), other] if other.is_none() || a.diagonal() >= b.diagonal() => {
                children.map(|child| [child, second]).to_vec()
            }
            [_, children] => children.into_iter().flatten().map(|child| [first, child]).collect(),
        };
        halves.into_iter().for_each(|half| self.divide(half, horizon));
    }

    /// For each cluster, the indices of those `pairs` that have it.
    pub fn by_cluster(&self, pairs: &[[usize; 2]]) -> Buckets<u32> {
        let ends = |(&[a, b], index): (&[usize; 2], u32)| {
            [(a as u32, index), (b as u32, index)].into_iter().take(if a == b { 1 } else { 2 })
        };
        Buckets::new(self.clusters.all.len(), pairs.iter().zip(0..).flat_map(ends))
    }

    /// The near pairs, as the cell assembler takes them.
    pub fn groups(&self) -> Groups {
        let leaves = self.clusters.leaves();
        let pairs = self.by_cluster(&self.near);
        let mut near = Buckets::default();
        for &leaf in &leaves {
            let others = pairs.of(leaf).iter().map(|&pair| other_in(self.near[pair as usize], leaf));
            let mut groups: Vec<u32> =
                others.map(|other| leaves.partition_point(|&each| each < other) as u32).collect();
            groups.sort_unstable();
            near.push(groups.into_iter());
        }
        let ranks = leaves.iter().map(|&leaf| self.clusters.all[leaf].ranks.clone()).collect();
        Groups { cells: self.clusters.items.clone(), ranks, near }
    }
}

/// The member of a `pair` that is not `own`.
pub(super) fn other_in([first, second]: [usize; 2], own: usize) -> usize {
    if first == own { second } else { first }
}
