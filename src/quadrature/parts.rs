//! Halving two faces until their parts are far apart for their size.
//!
//! A Gauss rule converges at a rate that the distance to the singularity sets, in units of the
//! face's length. Stretched cells, and small cells beside large ones, make that distance small.

use std::collections::VecDeque;

use crate::geometry::{Point, Simplex, Vector, edges, gap::are_apart};

/// Where halving stops early, bonds count down to this share of the wanted gap.
const SHORTEST_BOND: f64 = 0.1;

/// Parts about a point of contact would shrink for ever. They stop at this share of their cells' size.
const SMALLEST_PART: f64 = 1e-9;

/// The component of `vector` along a line that no grid follows. It breaks ties by position, not by numbering.
#[inline]
pub(crate) fn along_skew_line<const D: usize>(vector: &Vector<D>) -> f64 {
    const DIRECTION: [f64; 3] = [1.0, std::f64::consts::LN_2, std::f64::consts::FRAC_1_PI];
    vector.iter().zip(DIRECTION).map(|(x, weight)| x * weight).sum()
}

/// A simplex in a cell, of the cell's dimension or lower.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    /// The barycentric coordinates of its vertices.
    corners: [[f64; 4]; 4],
    pub dimension: usize,
}

impl Part {
    /// The face with these vertices of the cell.
    pub fn face(vertices: &[usize]) -> Self {
        let mut corners = [[0.0; 4]; 4];
        corners.iter_mut().zip(vertices).for_each(|(corner, &vertex)| corner[vertex] = 1.0);
        Self { corners, dimension: vertices.len() - 1 }
    }

    pub fn corners(&self) -> &[[f64; 4]] {
        &self.corners[..=self.dimension]
    }

    /// From barycentric coordinates in the part to those in the cell.
    pub fn embed(&self, lambda: &[f64; 4]) -> [f64; 4] {
        std::array::from_fn(|i| {
            self.corners().iter().zip(lambda).map(|(corner, share)| corner[i] * share).sum()
        })
    }

    /// The vertices in space. Those past the part's dimension mean nothing.
    pub fn vertices<const D: usize>(&self, cell: &Simplex<D>) -> [Point<D>; 4] {
        self.corners.map(|corner| cell.point(&corner))
    }

    fn halves(&self, ends: [usize; 2]) -> [Self; 2] {
        let middle = std::array::from_fn(|i| self.corners[ends[0]][i].midpoint(self.corners[ends[1]][i]));
        ends.map(|moved| {
            let mut half = *self;
            half.corners[moved] = middle;
            half
        })
    }
}

/// A part of each of two cells, and its share of the mean over both.
#[derive(Clone, Copy)]
pub(crate) struct PartPair {
    pub parts: [Part; 2],
    pub weight: f64,
}

/// An edge of one of two parts.
struct Edge {
    side: usize,
    ends: [usize; 2],
    length: f64,
}

impl PartPair {
    /// All of two cells.
    pub fn whole(dimension: usize) -> Self {
        Self { parts: [Part::face(&[0, 1, 2, 3][..=dimension]); 2], weight: 1.0 }
    }

    /// Whether the parts are closer than `gap` times their longest edge.
    pub fn is_close<const D: usize>(&self, cells: &[Simplex<D>; 2], gap: f64) -> bool {
        self.edge_to_halve(cells, gap).is_some()
    }

    /// The pairs that come of halving the first part so many `times`.
    pub fn with_first_halved<const D: usize>(self, cell: &Simplex<D>, times: u32) -> Vec<Self> {
        let halves = |pair: Self| pair.halves(&pair.longest_edge(&[pair.parts[0].vertices(cell)]));
        (0..times).fold(vec![self], |pairs, _| pairs.into_iter().flat_map(halves).collect())
    }

    fn halves(self, edge: &Edge) -> [Self; 2] {
        self.parts[edge.side].halves(edge.ends).map(|half| {
            let mut parts = self.parts;
            parts[edge.side] = half;
            Self { parts, weight: self.weight / 2.0 }
        })
    }

    fn edge_to_halve<const D: usize>(&self, cells: &[Simplex<D>; 2], gap: f64) -> Option<Edge> {
        let vertices = [0, 1].map(|side| self.parts[side].vertices(&cells[side]));
        let longest = self.longest_edge(&vertices);
        let [from, to] = [0, 1].map(|side| &vertices[side][..=self.parts[side].dimension]);
        (longest.length > 0.0 && !are_apart(from, to, gap * longest.length)).then_some(longest)
    }

    /// The longest edge of the first part or of both, which have these `vertices`.
    ///
    /// Unlike [`bisect`](crate::geometry::bisect), this breaks ties by direction and not by the order of the vertices.
    /// So congruent pairs of cells are cut alike, however they are numbered.
    fn longest_edge<const D: usize>(&self, vertices: &[[Point<D>; 4]]) -> Edge {
        /// An edge must be this much longer to win, so the first of equal parallel edges is taken whatever the round-off.
        const LONGER: f64 = 1.0 + 1e-8;
        /// The weight of an edge's direction in its length, which decides between equal edges that are not parallel.
        const BY_DIRECTION: f64 = 1e-5;
        let mut longest = Edge { side: 0, ends: [0, 0], length: 0.0 };
        for (side, vertices) in vertices.iter().enumerate() {
            for &ends in edges(self.parts[side].dimension) {
                let edge = vertices[ends[0]] - vertices[ends[1]];
                let length = edge.norm() + BY_DIRECTION * along_skew_line(&edge).abs();
                if length > longest.length * LONGER {
                    longest = Edge { side, ends, length };
                }
            }
        }
        longest
    }
}

/// The result of [`separate`].
pub(crate) struct Separated {
    pub pairs: Vec<PartPair>,
    /// Zero if all pairs are apart. If halving had to stop early, a point of one part can fall on a point of
    /// the other, and bonds under this length must be left out.
    pub shortest_bond: f64,
}

impl Separated {
    pub fn is_complete(&self) -> bool {
        self.shortest_bond == 0.0
    }
}

/// Halves the `pairs` until each is `gap` times its longest edge apart, or there are `most` of them.
pub(crate) fn separate<const D: usize>(
    cells: &[Simplex<D>; 2],
    pairs: &[PartPair],
    gap: f64,
    most: usize,
) -> Separated {
    let mut open: VecDeque<PartPair> = pairs.iter().copied().collect();
    let mut done = Vec::new();
    let size = cells[0].diameter().max(cells[1].diameter());
    while let Some(pair) = open.pop_front() {
        let Some(edge) = pair.edge_to_halve(cells, gap) else {
            done.push(pair);
            continue;
        };
        open.extend(pair.halves(&edge));
        if done.len() + open.len() > most || edge.length < SMALLEST_PART * size {
            done.extend(open);
            return Separated { pairs: done, shortest_bond: SHORTEST_BOND * gap * edge.length };
        }
    }
    Separated { pairs: done, shortest_bond: 0.0 }
}
