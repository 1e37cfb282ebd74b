//! A cell as a patch sees it.

use crate::{
    geometry::{Point, Simplex, Vector},
    mesh::{Mesh, tree::Sphere},
    space::element::MAX_BASIS,
};

/// A cell, in coordinates about the patch's origin. So it keeps its digits wherever the mesh lies.
pub(super) struct Cell<const D: usize> {
    /// Its index in the mesh.
    pub index: usize,
    pub simplex: Simplex<D>,
    pub sphere: Sphere<D>,
    pub gradients: [Vector<D>; 4],
    pub volume: f64,
    pub region: i32,
    /// The index of its own terms among the patch's.
    pub slot: usize,
    /// The offsets of its functions in the block. An outer and an inner one add up to their cross term's.
    pub offsets: [u32; MAX_BASIS],
}

impl<const D: usize> Cell<D> {
    #[inline(always)]
    pub fn new(mesh: &Mesh<D>, origin: &Point<D>, index: usize, slot: usize, offsets: &[u32]) -> Self {
        let simplex = mesh.cell(index).seen_from(origin);
        Self {
            index,
            simplex,
            sphere: Sphere::around(simplex.vertices()),
            gradients: simplex.gradients(),
            volume: simplex.volume(),
            region: mesh.region(index),
            slot,
            offsets: std::array::from_fn(|i| offsets.get(i).copied().unwrap_or(0)),
        }
    }
}
