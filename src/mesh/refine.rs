//! Uniform refinement.

use std::sync::Arc;

use super::{
    cells::{Mesh, Origin},
    descent::Descent,
    side::Side,
};
use crate::{
    compiled::compiled,
    error::{Result, require},
    geometry::{Point, edges, mean},
    memory,
};

/// The children of a simplex. Its vertices are 0 to D, and the midpoints of its edges follow.
const CHILDREN: [&[&[usize]]; 3] = [
    &[&[0, 2], &[2, 1]],
    &[&[0, 3, 5], &[3, 1, 4], &[5, 4, 2], &[4, 5, 3]],
    &[&[0, 4, 6, 7], &[4, 1, 5, 8], &[6, 5, 2, 9], &[7, 8, 9, 3]],
];

/// The diagonals of the octahedron inside a tetrahedron.
const DIAGONALS: [[usize; 2]; 3] = [[4, 9], [5, 7], [6, 8]];

impl<const D: usize> Mesh<D> {
    /// Splits each cell into 2ᴰ at the midpoints of its edges. The children of cell i are the cells
    /// from 2ᴰ i on, with its role and groups. A tetrahedron's core is split along its shortest diagonal.
    ///
    /// # Errors
    /// If the mesh would have 2²⁸ cells or more, or would take more memory than the process can get.
    pub fn refined(&self) -> Result<Self> {
        compiled!(Mesh::split_all as fn(&Mesh<D>) -> Result<Mesh<D>>)(self)
    }

    fn split_all(&self) -> Result<Self> {
        /// About the most bytes for each new cell while the mesh is made, in 1D, 2D and 3D.
        const PEAK_BYTES: [usize; 3] = [40, 44, 44];
        let cells = self.cell_count() << D;
        require("the number of cells after refinement", cells as f64, cells < 1 << 28, "under 2²⁸")?;
        memory::check("the refined mesh", (cells * PEAK_BYTES[D - 1]) as u64)?;

        let (nodes, sites) = self.with_midpoints();
        let mut corners = Vec::with_capacity(self.corners().len() << D);
        for sites in sites.chunks_exact(D + 1 + edges(D).len()) {
            corners.extend(CHILDREN[D - 1].iter().copied().flatten().map(|&site| sites[site]));
            if D == 3 {
                let length = |i: usize| {
                    (nodes[sites[DIAGONALS[i][0]] as usize] - nodes[sites[DIAGONALS[i][1]] as usize]).norm()
                };
                let shortest = (0..3).min_by(|&i, &j| length(i).total_cmp(&length(j))).unwrap_or(0);
                let [[a, b], second, third] = [0, 1, 2].map(|i| DIAGONALS[(shortest + i) % 3]);
                corners.extend(
                    second
                        .iter()
                        .flat_map(|&c| third.map(|d| [a, b, c, d]))
                        .flatten()
                        .map(|site| sites[site]),
                );
            }
        }
        let parents: Vec<usize> = (0..cells).map(|child| child >> D).collect();
        Ok(Self::from_corners(nodes, corners)?.descended_from(self, &parents))
    }

    /// Takes all but the geometry from `source`, in which each cell has one of the increasing `parents`.
    pub(super) fn descended_from(self, source: &Self, parents: &[usize]) -> Self {
        /// A child's facet lies on its parent's, or its middle is over this share of the way to the opposite vertex.
        const ON: f64 = 1e-4;
        let lies_on = |child: Side, parent: Side| {
            source.cell(parent.cell()).barycentric(&mean(&self.facet(child)))[parent.opposite()] < ON
        };
        let corner = |mesh: &Self, side: Side| mesh.cell(side.cell()).vertices()[side.opposite()];
        let shares_corner = |child: Side, parent: Side| corner(&self, child) == corner(source, parent);
        let descent =
            Descent { parents, sides_per_cell: D + 1, lies_on: &lies_on, shares_corner: &shares_corner };
        Self {
            labels: Arc::new(source.labels.handed_down(&descent)),
            conditions: Arc::new(source.conditions.handed_down(&descent)),
            origin: Origin { lattice: None, ..source.origin.clone() },
            ..self
        }
    }

    /// The nodes followed by the midpoints of all edges, and for each cell its vertices and midpoints.
    pub(crate) fn with_midpoints(&self) -> (Vec<Point<D>>, Vec<u32>) {
        let edges_of = |cell: usize| {
            let corners = self.cell_nodes(cell);
            edges(D).iter().map(|&[a, b]| [corners[a].min(corners[b]), corners[a].max(corners[b])])
        };
        let mut all: Vec<[u32; 2]> = (0..self.cell_count()).flat_map(edges_of).collect();
        all.sort_unstable();
        all.dedup();
        let midpoints = all.iter().map(|edge| mean(&edge.map(|node| self.nodes()[node as usize])));
        let midpoint =
            |edge: [u32; 2]| (self.nodes().len() + all.partition_point(|other| *other < edge)) as u32;
        let sites = (0..self.cell_count())
            .flat_map(|cell| self.cell_nodes(cell).iter().copied().chain(edges_of(cell).map(midpoint)));
        (self.nodes().iter().copied().chain(midpoints).collect(), sites.collect())
    }
}
