//! The shapes that a file's cells can have, and how each is split into simplices.

use crate::geometry::{Point, Simplex};

/// The shape of a cell in [`Arrays`](super::Arrays).
///
/// The corners of a quadrilateral go around it. A pyramid has its base first and then its tip. A wedge and a hexahedron
/// have one end and then the other, with corresponding corners in the same order. Either orientation will do. That is
/// the order of Gmsh, Abaqus, Exodus and VTK.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are the usual ones")]
pub enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Pyramid,
    Wedge,
    Hexahedron,
}

impl Shape {
    /// From 0 to 3.
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            Self::Tetrahedron | Self::Pyramid | Self::Wedge | Self::Hexahedron => 3,
        }
    }

    /// The number of its corners.
    pub fn corners(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Pyramid => 5,
            Self::Wedge => 6,
            Self::Hexahedron => 8,
        }
    }

    /// The corners of each facet, going around it. The facets are in the order in which Abaqus numbers them.
    pub(crate) fn facets(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point => &[],
            Self::Line => &[&[0], &[1]],
            Self::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Self::Tetrahedron => &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
            Self::Pyramid => &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Wedge => &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Self::Hexahedron => {
                &[&[0, 1, 2, 3], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]]
            }
        }
    }

    /// Appends the simplices of a cell of the dimension `D`, whose `corners` may repeat if it is collapsed.
    /// A cell that has collapsed to no volume gives a simplex with none, for the mesh to refuse.
    pub(super) fn split<const D: usize>(self, corners: &[u32], nodes: &[Point<D>], out: &mut Vec<u32>) {
        let before = out.len();
        match self {
            Self::Quadrilateral => match *Ring::new(corners.iter().copied()).nodes() {
                [a, b, c] => out.extend([a, b, c]),
                [_, _, _, _] => out.extend(split_quadrilateral(corners, nodes).as_flattened()),
                _ => {}
            },
            Self::Pyramid | Self::Wedge | Self::Hexahedron => self.split_solid(corners, out),
            _ => out.extend(corners),
        }
        if out.len() == before {
            out.extend([corners[0]; 4].iter().take(D + 1));
        }
    }

    /// The cone from the lowest node over the faces without it. Each face is cut from its own lowest node, so the cells
    /// on both sides of it agree (Dompierre and others, How to subdivide pyramids, prisms and hexahedra into
    /// tetrahedra, 1999).
    fn split_solid(self, corners: &[u32], out: &mut Vec<u32>) {
        let tip = corners.iter().copied().min().unwrap_or(0);
        for facet in self.facets() {
            let ring = Ring::new(facet.iter().map(|&corner| corners[corner])).lowest_first();
            if let [first, rest @ ..] = ring.nodes()
                && *first != tip
            {
                out.extend(rest.windows(2).flat_map(|side| [tip, *first, side[0], side[1]]));
            }
        }
    }
}

/// The nodes around a polygon of up to four corners. Neighbours that are equal count once.
struct Ring {
    nodes: [u32; 4],
    len: usize,
}

impl Ring {
    fn new(corners: impl Iterator<Item = u32>) -> Self {
        let mut ring = Self { nodes: [0; 4], len: 0 };
        for node in corners {
            if ring.nodes().last() != Some(&node) {
                ring.nodes[ring.len] = node;
                ring.len += 1;
            }
        }
        if ring.len > 1 && ring.nodes[0] == ring.nodes[ring.len - 1] {
            ring.len -= 1;
        }
        ring
    }

    fn nodes(&self) -> &[u32] {
        &self.nodes[..self.len]
    }

    fn lowest_first(mut self) -> Self {
        let lowest = (0..self.len).min_by_key(|&index| self.nodes[index]).unwrap_or(0);
        self.nodes[..self.len].rotate_left(lowest);
        self
    }
}

/// Cuts along the diagonal that lies inside and gives the rounder triangles.
fn split_quadrilateral<const D: usize>(corners: &[u32], nodes: &[Point<D>]) -> [[u32; 3]; 2] {
    let halves = |from: usize| [[0, 1, 2], [0, 2, 3]].map(|half| half.map(|i| corners[(from + i) % 4]));
    let quality = |from: usize| {
        let [a, b] = halves(from).map(|half| Simplex::from_fn(|i| nodes[half[i] as usize]));
        let shape = |half: Simplex<D>| half.volume() / half.diameter().powi(2);
        shape(a).min(shape(b)) * (a.determinant() * b.determinant()).signum()
    };
    // The margin keeps round-off from choosing in a rectangle.
    halves(usize::from(quality(1) > quality(0) + 1e-6))
}
