//! Local refinement, by bisecting longest edges (Rivara, Algorithms for refining triangular grids suitable for adaptive
//! and multigrid techniques, 1984).

use std::collections::{BTreeMap, BTreeSet};

use super::{boundary::Boundary, cells::Mesh, selection::Selection};
use crate::{
    compiled::compiled,
    error::{Error, Result, length},
    geometry::{Point, edges, mean},
};

/// Two nodes or two places, with the lower number first.
type Edge = [u32; 2];

#[derive(Clone, Copy)]
struct Cell {
    nodes: [u32; 4],
    /// Its ancestor in the given mesh.
    parent: usize,
}

struct Bisection<const D: usize> {
    nodes: Vec<Point<D>>,
    /// For each node, the first one at its place. Edges are chosen by these, so the walls of a crack stay alike.
    places: Vec<u32>,
    /// The edges between places that must go.
    marked: BTreeSet<Edge>,
    /// The node that halves an edge between nodes, and the place that halves one between places.
    middles: BTreeMap<Edge, u32>,
    middle_places: BTreeMap<Edge, u32>,
}

impl<const D: usize> Mesh<D> {
    /// Halves each edge of the selected `cells`, and cuts as many others as keep the mesh conforming.
    ///
    /// A cell is always cut across its longest edge, so shapes stay bounded however often this is done. The parts of a
    /// cell follow each other, and keep its role, groups, supports and cracks. Old nodes keep their numbers.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(4, f64::INFINITY)?;
    /// let finer = mesh.refined_where(|p: Point2| p.x < 0.25)?;
    /// assert_eq!(finer.cells().filter(|cell| cell.barycenter().x < 0.25).count(), 32);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a group does not exist, or cells become too small for their coordinates.
    pub fn refined_where(&self, cells: impl Selection<D>) -> Result<Self> {
        compiled!(Mesh::bisected as fn(&Mesh<D>, &[bool]) -> Result<Mesh<D>>)(self, &cells.select(self)?)
    }

    fn bisected(&self, is_selected: &[bool]) -> Result<Self> {
        length("choices, one for each cell", is_selected.len(), self.cell_count())?;
        let mut bisection = Bisection {
            nodes: self.nodes().to_vec(),
            places: Boundary::new(self)?.places(),
            marked: BTreeSet::new(),
            middles: BTreeMap::new(),
            middle_places: BTreeMap::new(),
        };
        let cell = |parent: usize| Cell {
            nodes: std::array::from_fn(|i| self.cell_nodes(parent)[i.min(D)]),
            parent,
        };
        let mut cells: Vec<Cell> = (0..self.cell_count()).map(cell).collect();
        for cell in cells.iter().filter(|cell| is_selected[cell.parent]) {
            for &ends in edges(D) {
                bisection.marked.insert(bisection.between_places(cell, ends));
            }
        }
        // A cut marks its edge, which cells that were already passed may have too.
        loop {
            let count = cells.len();
            cells = bisection.cut_marked(cells);
            if cells.len() == count {
                break;
            }
        }
        let corners = cells.iter().flat_map(|cell| &cell.nodes[..=D]).copied().collect();
        let parents: Vec<usize> = cells.iter().map(|cell| cell.parent).collect();
        let too_small = |_| {
            Error::unsupported(
                "refinement has reached the round-off in the coordinates",
                "leave the smallest cells out",
            )
        };
        Ok(Self::from_corners(bisection.nodes, corners).map_err(too_small)?.descended_from(self, &parents))
    }
}

impl<const D: usize> Bisection<D> {
    /// Cuts each cell in turn, until none of its parts has a marked edge.
    fn cut_marked(&mut self, mut open: Vec<Cell>) -> Vec<Cell> {
        let mut done = Vec::with_capacity(open.len());
        open.reverse();
        while let Some(cell) = open.pop() {
            if edges(D).iter().any(|&ends| self.marked.contains(&self.between_places(&cell, ends))) {
                open.extend(self.halves(cell));
            } else {
                done.push(cell);
            }
        }
        done
    }

    fn halves(&mut self, cell: Cell) -> [Cell; 2] {
        // Among equal edges the places decide, so that the two cells of a facet cut it alike.
        let key = |ends: &&[usize; 2]| {
            let edge = self.between_places(&cell, **ends);
            ((self.nodes[edge[0] as usize] - self.nodes[edge[1] as usize]).norm_squared().to_bits(), edge)
        };
        let ends = *edges(D).iter().max_by_key(key).expect("a cell has an edge");
        let edge = self.between_places(&cell, ends);
        self.marked.insert(edge);
        let next = self.nodes.len() as u32;
        let middle = *self.middles.entry(in_order(ends.map(|end| cell.nodes[end]))).or_insert(next);
        if middle == next {
            self.nodes.push(mean(&edge.map(|place| self.nodes[place as usize])));
            self.places.push(*self.middle_places.entry(edge).or_insert(next));
        }
        ends.map(|moved| {
            let mut half = cell;
            half.nodes[moved] = middle;
            half
        })
    }

    fn between_places(&self, cell: &Cell, ends: [usize; 2]) -> Edge {
        in_order(ends.map(|end| self.places[cell.nodes[end] as usize]))
    }
}

fn in_order([a, b]: Edge) -> Edge {
    [a.min(b), a.max(b)]
}
