//! The facets between cells: points in 1D, edges in 2D, triangles in 3D.

use super::{Mesh, buckets::Buckets};
use crate::{
    error::{Error, Result, at},
    geometry::{Point, Simplex, mean},
};

/// A facet as one cell has it: the one opposite to a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side(u32);

impl Side {
    pub fn cell(self) -> usize {
        (self.0 / 4) as usize
    }

    pub fn opposite(self) -> usize {
        (self.0 % 4) as usize
    }
}

/// A facet with its one or two cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facet {
    pub side: Side,
    pub other: Option<Side>,
}

impl<const D: usize> Mesh<D> {
    /// A facet's nodes, in increasing order.
    pub(crate) fn facet_nodes(&self, side: Side) -> [u32; D] {
        let corners = self.cell_nodes(side.cell());
        let mut nodes: [u32; D] = std::array::from_fn(|i| corners[i + usize::from(i >= side.opposite())]);
        nodes.sort_unstable();
        nodes
    }

    pub(crate) fn facet(&self, side: Side) -> [Point<D>; D] {
        self.facet_nodes(side).map(|node| self.nodes[node as usize])
    }

    /// All facets. More than one cell on a side of one is an error.
    pub(crate) fn facets(&self) -> Result<Vec<Facet>> {
        let sides = (0..self.cell_count() * (D + 1)).map(|i| Side((i / (D + 1) * 4 + i % (D + 1)) as u32));
        let by_first_node =
            Buckets::new(self.nodes.len(), sides.map(|side| (self.facet_nodes(side)[0], side)));
        let is_in_front = |side: Side| {
            let (facet, tip) = (self.facet(side), self.cell_nodes(side.cell())[side.opposite()]);
            Simplex::from_fn(|i| if i < D { facet[i] } else { self.nodes[tip as usize] }).determinant() > 0.0
        };
        let facet = |run: &[([u32; D], Side)]| match *run {
            [(_, side)] => Ok(Facet { side, other: None }),
            [(_, side), (_, other)] if is_in_front(side) != is_in_front(other) => {
                Ok(Facet { side, other: Some(other) })
            }
            _ => Err(Error::OverlappingCells { at: at(&mean(&self.facet(run[0].1))) }),
        };
        // Two cells share each facet, but for the few on the boundary.
        let (mut facets, mut keyed) = (Vec::with_capacity(self.corners.len() * 9 / 16), Vec::new());
        for node in 0..self.nodes.len() {
            keyed.clear();
            keyed.extend(by_first_node.of(node).iter().map(|&side| (self.facet_nodes(side), side)));
            keyed.sort_unstable();
            for run in keyed.chunk_by(|a, b| a.0 == b.0) {
                facets.push(facet(run)?);
            }
        }
        Ok(facets)
    }
}
