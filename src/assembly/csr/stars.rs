//! Which basis functions can interact.

use std::ops::Range;

use fearless_simd::{Level, Simd, SimdMask};

use crate::{
    geometry::{
        Point,
        coords::{Coords, set_lane},
        radius,
    },
    mesh::{
        buckets::Buckets,
        tree::{Bounds, Sphere, Tree},
    },
    simd::{LANES, Lanes, Real, Wide, push_lanes, vectorize},
    space::dofs::Dofs,
};

/// The support of each basis function: the vertices of its cells, and a sphere about them.
pub(in crate::assembly) struct Stars<const D: usize> {
    pub tree: Tree<D>,
    starts: Vec<usize>,
    vertices: Vec<u32>,
}

impl<const D: usize> Stars<D> {
    pub fn new(dofs: &Dofs<D>) -> Self {
        let mesh = &dofs.mesh;
        let in_cell = |cell: usize| dofs.of_cell(cell).iter().map(move |&dof| (dof, cell as u32));
        let cells = Buckets::new(dofs.len(), (0..mesh.cell_count()).flat_map(in_cell));

        let (mut starts, mut vertices, mut spheres) = (vec![0], Vec::new(), Vec::with_capacity(dofs.len()));
        let (mut seen_by, mut points) = (vec![u32::MAX; mesh.nodes().len()], Vec::new());
        for (dof, &centre) in dofs.points.iter().enumerate() {
            points.clear();
            for &node in cells.of(dof).iter().flat_map(|&cell| mesh.cell_nodes(cell as usize)) {
                if std::mem::replace(&mut seen_by[node as usize], dof as u32) != dof as u32 {
                    vertices.push(node);
                    points.push(mesh.nodes()[node as usize]);
                }
            }

            starts.push(vertices.len());
            spheres.push(Sphere { centre, radius: radius(&points, &centre) });
        }
        Self { tree: Tree::new(spheres, dofs.free), starts, vertices }
    }

    /// From the centre to each vertex of the support of `dof`.
    fn arms(&self, nodes: &[Point<D>], dof: usize) -> impl ExactSizeIterator<Item = Point<D>> {
        let centre = self.tree.spheres[dof].centre.coords;
        self.vertices[self.starts[dof]..self.starts[dof + 1]]
            .iter()
            .map(move |&node| nodes[node as usize] - centre)
    }

    fn bundle(&self, nodes: &[Point<D>], dofs: &[u32]) -> Bundle<D> {
        let mut bundle = Bundle {
            centres: [Lanes::ZERO; D],
            radii: Lanes([f64::NAN; LANES]),
            arms: Vec::with_capacity(8),
        };
        for (lane, &dof) in dofs.iter().enumerate() {
            let (sphere, arms) = (self.tree.spheres[dof as usize], self.arms(nodes, dof as usize));
            set_lane(&mut bundle.centres, lane, &sphere.centre);
            bundle.radii.0[lane] = sphere.radius;
            bundle.arms.resize(bundle.arms.len().max(arms.len()), [Lanes::ZERO; D]);
            bundle.arms.iter_mut().zip(arms).for_each(|(slot, arm)| set_lane(slot, lane, &arm));
        }
        bundle
    }

    /// The functions that may interact with each of `rows`, which lie close together: where each list ends, and the lists.
    pub(super) fn neighbours(
        &self,
        level: Level,
        nodes: &[Point<D>],
        rows: Range<usize>,
        reach: f64,
    ) -> (Vec<usize>, Vec<u32>) {
        let (spheres, mut candidates) = (&self.tree.spheres, Vec::new());
        self.tree.visit(&Bounds::around(&spheres[rows.clone()]), reach, 0..usize::MAX, |dof| {
            candidates.push(dof as u32)
        });
        let bundles: Vec<_> = candidates.chunks(LANES).map(|dofs| self.bundle(nodes, dofs)).collect();
        let (mut ends, mut columns) = (Vec::new(), Vec::new());
        for row in rows {
            let arms: Vec<_> = self.arms(nodes, row).collect();
            vectorize!(level, simd => for (index, bundle) in bundles.iter().enumerate() {
                let within = bundle.within(simd, &spheres[row], &arms, reach);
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
    /// A one for each lane that may be within `reach` of the support with this sphere and these arms.
    ///
    /// A pair is left out if the line between the centres shows a wider gap. That keeps a few entries
    /// too many, which stay zero.
    #[inline(always)]
    fn within<S: Simd>(&self, simd: S, sphere: &Sphere<D>, arms: &[Point<D>], reach: f64) -> u64 {
        let centres = Coords::load(simd, &self.centres);
        let (line, bound) =
            (centres - centres.constant(&sphere.centre), self.radii.load(simd) + (reach + sphere.radius));
        let square = line.norm_squared();
        let possible = square.below(bound * bound);
        if !Wide::any(possible & square.over(reach * reach)) {
            return possible.to_bitmask();
        }
        let (mut front, mut back) = (square.zero(), square.zero());
        for arm in arms {
            front = front.max(line.dot(line.constant(arm)));
        }
        for arm in &self.arms {
            back = back.min(line.dot(Coords::load(simd, arm)));
        }
        (possible & !(square.sqrt() * reach).below(square - front + back)).to_bitmask()
    }
}
