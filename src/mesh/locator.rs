//! A tree of boxes over cells, for the search of single points.
//!
//! Spheres would be loose about flat cells, and so are boxes if the cells lie askew. So where cells are flat, a node
//! of the tree also has a slab along them.

use std::ops::Range;

use super::tree::{Bounds, sort_in_space};
use crate::geometry::{Point, Simplex, Vector};

/// The most cells in a leaf.
const LEAF: usize = 8;
/// A cell is flat if its diameter is over so many times its least height.
const FLAT: f64 = 8.0;
/// Bounds are widened by this share of a cell's diameter, which is more than a point may lie outside its cell.
const PADDING: f64 = 1e-8;

pub(super) struct Locator<const D: usize> {
    /// Sorted in space.
    cells: Vec<u32>,
    /// In depth-first order.
    nodes: Vec<Node<D>>,
}

struct Node<const D: usize> {
    bounds: Bounds<D>,
    slab: Option<Slab<D>>,
    /// Its part of the sorted cells.
    ranks: Range<usize>,
    /// The first node after its subtree.
    next: usize,
}

/// The points whose height along a normal is within a range.
struct Slab<const D: usize> {
    origin: Point<D>,
    normal: Vector<D>,
    heights: Range<f64>,
}

/// The cell with an index.
type Cells<'a, const D: usize> = &'a (dyn Fn(u32) -> Simplex<D> + Sync);

impl<const D: usize> Locator<D> {
    pub fn new(count: usize, cell: Cells<'_, D>) -> Self {
        let mut cells: Vec<u32> = (0..count as u32).collect();
        sort_in_space(&mut cells, count, &|index| cell(index).barycenter());
        let mut locator = Self { cells, nodes: Vec::new() };
        locator.build(0..count, cell);
        locator
    }

    fn build(&mut self, ranks: Range<usize>, cell: Cells<'_, D>) -> Bounds<D> {
        let index = self.nodes.len();
        let slab = Slab::around(&self.cells[ranks.clone()], cell);
        self.nodes.push(Node { bounds: Bounds::EMPTY, slab, ranks: ranks.clone(), next: 0 });
        let middle = ranks.start + ranks.len() / 2;
        let bounds = match ranks.len() <= LEAF {
            true => self.cells[ranks]
                .iter()
                .map(|&index| padded(&cell(index)))
                .fold(Bounds::EMPTY, Bounds::joined),
            false => self.build(ranks.start..middle, cell).joined(self.build(middle..ranks.end, cell)),
        };
        self.nodes[index].bounds = bounds;
        self.nodes[index].next = self.nodes.len();
        bounds
    }

    /// Calls `found` with each cell that may hold `point`.
    pub fn visit(&self, point: &Point<D>, mut found: impl FnMut(usize)) {
        let mut index = 0;
        while let Some(Node { bounds, slab, ranks, next }) = self.nodes.get(index) {
            let is_in_box = (0..D).all(|axis| (bounds.low[axis]..=bounds.high[axis]).contains(&point[axis]));
            let is_inside =
                is_in_box && slab.as_ref().is_none_or(|slab| slab.heights.contains(&slab.height(point)));
            if is_inside && *next == index + 1 {
                self.cells[ranks.clone()].iter().for_each(|&cell| found(cell as usize));
            }
            index = if is_inside { index + 1 } else { *next };
        }
    }
}

fn padded<const D: usize>(cell: &Simplex<D>) -> Bounds<D> {
    let Bounds { low, high } = Bounds::of_points(cell.vertices().iter().copied());
    let padding = PADDING * cell.diameter();
    Bounds { low: low.map(|x| x - padding), high: high.map(|x| x + padding) }
}

impl<const D: usize> Slab<D> {
    /// Along the middle one of these `cells`, if that is flat.
    fn around(cells: &[u32], cell: Cells<'_, D>) -> Option<Self> {
        let sample = cell(cells[cells.len() / 2]);
        // The steepest barycentric coordinate rises along the least height.
        let steepest = sample.gradients().into_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
        if steepest.norm() * sample.diameter() < FLAT {
            return None;
        }
        let mut slab = Self { origin: sample.barycenter(), normal: steepest.normalize(), heights: 0.0..0.0 };
        for cell in cells.iter().map(|&index| cell(index)) {
            let padding = PADDING * cell.diameter();
            for vertex in cell.vertices() {
                let height = slab.height(vertex);
                slab.heights =
                    slab.heights.start.min(height - padding)..slab.heights.end.max(height + padding);
            }
        }
        Some(slab)
    }

    fn height(&self, point: &Point<D>) -> f64 {
        self.normal.dot(&(point - self.origin))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_cells_are_tried_however_flat_and_askew_they_are() {
        let [columns, rows] = [2000, 4];
        for angle in [0.0, 0.6] {
            let place = |i: u32, j: u32| {
                nalgebra::Rotation2::new(angle)
                    * Point::from([f64::from(i) / f64::from(columns), f64::from(j) / f64::from(rows)])
            };
            let cell = |index: u32| {
                let [i, j] = [index / 2 % columns, index / 2 / columns];
                Simplex::new([place(i, j), place(i + 1, j + 1), place(i + index % 2, j + 1 - index % 2)])
            };
            let count = 2 * columns * rows;
            let locator = Locator::new(count as usize, &cell);
            for index in (0..count).step_by(97) {
                let mut tried = Vec::new();
                locator.visit(&cell(index).barycenter(), |other| tried.push(other));
                assert!(tried.contains(&(index as usize)) && tried.len() <= 4 * LEAF, "{}", tried.len());
            }
        }
    }
}
