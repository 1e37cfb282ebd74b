//! Where a mesh's nodes lie, and which of them each cell has.

use std::sync::OnceLock;

use super::locator::Locator;
use crate::geometry::Point;

pub(super) struct Geometry<const D: usize> {
    pub nodes: Vec<Point<D>>,
    /// D + 1 nodes for each cell.
    pub corners: Vec<u32>,
    /// The search tree of the cells. It is built when a point is first located.
    pub locator: OnceLock<Locator<D>>,
}

impl<const D: usize> Geometry<D> {
    pub fn new(nodes: Vec<Point<D>>, corners: Vec<u32>) -> Self {
        Self { nodes, corners, locator: OnceLock::new() }
    }
}
