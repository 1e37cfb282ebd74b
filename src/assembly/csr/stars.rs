//! Which basis functions can interact.

use std::ops::Range;

use fearless_simd::{Level, Simd, SimdMask};
use rayon::prelude::*;

use crate::{
    geometry::{
        Point,
        coords::{Coords, set_lane},
        radius,
    },
    mesh::{
        buckets::Buckets,
        tree::{Sphere, Spheres, Tree},
    },
    simd::{LANES, Lanes, Real, Wide, push_lanes, vectorize},
    space::dofs::Dofs,
};

/// A bond joins a ball's centre in one cell to a point of another. These are the least barycentric coordinate
/// that each end can have. For that end, a support shrinks about its centre by this share.
pub(in crate::assembly) type Insets = [f64; 2];

/// The support of each basis function: its cells, and the radius of a sphere about its point that holds them.
pub(crate) struct Supports<'a, const D: usize> {
    dofs: &'a Dofs<D>,
    cells: Buckets<u32>,
    radii: Vec<f64>,
}

impl<const D: usize> Spheres<D> for Supports<'_, D> {
    fn count(&self) -> usize {
        self.radii.len()
    }

    #[inline]
    fn at(&self, dof: usize) -> Sphere<D> {
        Sphere { centre: self.dofs.points[dof], radius: self.radii[dof] }
    }
}

impl<const D: usize> Supports<'_, D> {
    /// From the point of `dof` to each vertex of its support. `nodes` is scratch space.
    fn arms(&self, dof: usize, nodes: &mut Vec<u32>) -> impl ExactSizeIterator<Item = Point<D>> {
        let (mesh, centre) = (&self.dofs.mesh, self.dofs.points[dof].coords);
        // A repeat does no harm, so a small cache will do to drop most of them.
        let mut seen = [u32::MAX; 64];
        nodes.clear();
        for &cell in self.cells.of(dof) {
            let is_new = |&&node: &&u32| {
                std::mem::replace(&mut seen[(node.wrapping_mul(0x9E37_79B9) >> 26) as usize], node) != node
            };
            nodes.extend(mesh.cell_nodes(cell as usize).iter().filter(is_new));
        }
        nodes.iter().map(move |&node| mesh.nodes()[node as usize] - centre)
    }

    fn bundle(&self, dofs: &[u32], nodes: &mut Vec<u32>) -> Bundle<D> {
        let mut bundle = Bundle {
            centres: [Lanes::ZERO; D],
            radii: Lanes([f64::NAN; LANES]),
            arms: Vec::with_capacity(8),
        };
        for (lane, &dof) in dofs.iter().enumerate() {
            let (sphere, arms) = (self.at(dof as usize), self.arms(dof as usize, nodes));
            set_lane(&mut bundle.centres, lane, &sphere.centre);
            bundle.radii.0[lane] = sphere.radius;
            bundle.arms.resize(bundle.arms.len().max(arms.len()), [Lanes::ZERO; D]);
            bundle.arms.iter_mut().zip(arms).for_each(|(slot, arm)| set_lane(slot, lane, &arm));
        }
        bundle
    }
}

/// The supports, with a search tree.
pub(crate) struct Stars<'a, const D: usize> {
    pub tree: Tree<D, Supports<'a, D>>,
}

impl<'a, const D: usize> Stars<'a, D> {
    pub fn new(dofs: &'a Dofs<D>) -> Self {
        let in_cell = |cell: usize| dofs.of_cell(cell).iter().map(move |&dof| (dof, cell as u32));
        let cells = Buckets::new(dofs.len(), (0..dofs.mesh.cell_count()).flat_map(in_cell));
        let radius = |(dof, centre)| {
            let of_cell = |&cell: &u32| radius(dofs.mesh.cell(cell as usize).vertices(), centre);
            cells.of(dof).iter().map(of_cell).fold(0.0, f64::max)
        };
        let radii = dofs.points.par_iter().enumerate().map(radius).collect();
        Self { tree: Tree::new(Supports { dofs, cells, radii }, dofs.free) }
    }

    /// The functions that may interact with each of `rows`, which lie close together: where each list ends, and the lists.
    pub(super) fn neighbours(
        &self,
        level: Level,
        rows: Range<usize>,
        reach: f64,
        insets: Insets,
    ) -> (Vec<usize>, Vec<u32>) {
        let (supports, mut candidates, mut nodes) = (&self.tree.spheres, Vec::new(), Vec::new());
        self.tree
            .visit(&supports.bounds(rows.clone()), reach, 0..usize::MAX, |dof| candidates.push(dof as u32));
        let bundles: Vec<_> =
            candidates.chunks(LANES).map(|dofs| supports.bundle(dofs, &mut nodes)).collect();
        let (mut ends, mut columns) = (Vec::new(), Vec::new());
        for row in rows {
            let (sphere, arms): (_, Vec<_>) = (supports.at(row), supports.arms(row, &mut nodes).collect());
            vectorize!(level, simd => for (index, bundle) in bundles.iter().enumerate() {
                let within = bundle.within(simd, &sphere, &arms, reach, insets);
                push_lanes(&mut columns, (index * LANES) as u32, within);
            });
            ends.push(columns.len());
        }
        columns.iter_mut().for_each(|column| *column = candidates[*column as usize]);
        columns.shrink_to_fit();
        (ends, columns)
    }
}

/// Eight supports side by side. Spare lanes have no number for a radius.
struct Bundle<const D: usize> {
    centres: [Lanes; D],
    radii: Lanes,
    arms: Vec<[Lanes; D]>,
}

impl<const D: usize> Bundle<D> {
    /// A one for each lane that may interact with the support that has this sphere and these arms.
    ///
    /// A pair is left out if some direction shows too wide a gap. The first is the line between the centres,
    /// and Gilbert's algorithm turns it towards the shortest one. That keeps a few entries too many, which stay zero.
    #[inline(always)]
    fn within<S: Simd>(
        &self,
        simd: S,
        sphere: &Sphere<D>,
        arms: &[Point<D>],
        reach: f64,
        [a, b]: Insets,
    ) -> u64 {
        let centres = Coords::load(simd, &self.centres);
        let (line, bound) =
            (centres - centres.constant(&sphere.centre), self.radii.load(simd) + (reach + sphere.radius));
        let (mut possible, mut direction) = (line.norm_squared().below(bound * bound), line);
        for _ in 0..if D == 3 { 4 } else { 1 } {
            let square = direction.norm_squared();
            if !Wide::any(possible & square.over(reach * reach)) {
                break;
            }
            let (mut own, mut other) = (Farthest::along(direction), Farthest::along(direction.scaled(-1.0)));
            for arm in arms {
                own.take(line.constant(arm));
            }
            for arm in &self.arms {
                other.take(Coords::load(simd, arm));
            }
            let (front, back) = (own.extent, other.extent);
            let (gap, inset) =
                (line.dot(direction) - front - back, (front * a + back * b).min(front * b + back * a));
            // Supports that touch stay, for the rules of a singular kernel.
            possible &= !(square.sqrt() * reach - inset).max((front + back) * 1e-9).below(gap);

            let step = line + (other.arm - own.arm).scaled(1.0 - (a + b) / 2.0) - direction;
            direction = direction.along(step, (-direction.dot(step) / step.norm_squared()).clamped(0.0, 1.0));
        }
        possible.to_bitmask()
    }
}

/// The arm that goes farthest along a direction, and their product.
struct Farthest<T, const D: usize> {
    direction: Coords<T, D>,
    arm: Coords<T, D>,
    extent: T,
}

impl<T: Real, const D: usize> Farthest<T, D> {
    #[inline(always)]
    fn along(direction: Coords<T, D>) -> Self {
        Self { direction, arm: direction.constant(&Point::origin()), extent: direction[0].zero() }
    }

    #[inline(always)]
    fn take(&mut self, arm: Coords<T, D>) {
        let extent = self.direction.dot(arm);
        (self.arm, self.extent) =
            (Coords::pick(self.extent.below(extent), arm, self.arm), self.extent.max(extent));
    }
}
