//! A cell as a patch sees it.

use super::plan::Plan;
use crate::{
    geometry::{Point, Simplex, Vector},
    mesh::tree::Sphere,
    space::element::MAX_BASIS,
};

/// A cell, in coordinates about the patch's origin. So it keeps its digits wherever the mesh lies.
pub(super) struct Cell<const D: usize> {
    pub index: usize,
    pub simplex: Simplex<D>,
    pub sphere: Sphere<D>,
    pub gradients: [Vector<D>; 4],
    pub volume: f64,
    pub region: i32,
    /// Its place in the patch's local terms.
    pub slot: usize,
    /// Those of an outer and an inner cell add up to the places of their basis functions in a plane.
    pub places: [u32; MAX_BASIS],
}

impl<const D: usize> Cell<D> {
    #[inline(always)]
    pub fn new(plan: &Plan<'_, D>, origin: &Point<D>, index: usize, slot: usize, places: &[u32]) -> Self {
        let simplex = plan.dofs.mesh.cell(index).seen_from(origin);
        Self {
            index,
            simplex,
            sphere: Sphere::around(simplex.vertices()),
            gradients: simplex.gradients(),
            volume: simplex.volume(),
            region: plan.dofs.mesh.region(index),
            slot,
            places: std::array::from_fn(|i| places.get(i).copied().unwrap_or(0)),
        }
    }
}
