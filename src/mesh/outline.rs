//! From a point outside a mesh to the nearest point of the mesh.

use super::{
    cells::Mesh,
    side::Side,
    tree::{Sphere, Tree},
};
use crate::geometry::{Point, distance::from_face};

/// The facets of a mesh's boundary, with a search tree.
pub(crate) struct Outline<const D: usize> {
    mesh: Mesh<D>,
    sides: Vec<Side>,
    tree: Tree<D>,
    diameter: f64,
}

/// A point of the boundary, and a cell that has it.
pub(crate) struct Foot<const D: usize> {
    pub cell: usize,
    pub point: Point<D>,
}

impl<const D: usize> Outline<D> {
    /// It is empty if cells overlap, which assembly refuses.
    pub fn new(mesh: &Mesh<D>) -> Self {
        let mut sides = mesh.facets(&mut |_| ()).unwrap_or_default();
        let tree = Tree::sorting(&mut sides, |side| Sphere::around(&mesh.facet(side)));
        Self { mesh: mesh.clone(), sides, tree, diameter: mesh.diameter() }
    }

    /// There is none if `point` is not finite.
    pub fn nearest(&self, point: &Point<D>) -> Option<Foot<D>> {
        /// From more diameters away, round-off would hide which facet is nearest. Such a point is moved closer.
        const FARTHEST: f64 = 1e6;
        let origin = self.mesh.facet(*self.sides.first()?)[0];
        let point = origin + (point - origin).cap_magnitude(FARTHEST * self.diameter);
        let gap = |item: usize| from_face(&self.mesh.facet(self.sides[item]), point.into()).point().coords;
        let item = self.tree.nearest(&point, &|item| gap(item).norm())?;
        Some(Foot { cell: self.sides[item].cell(), point: point - gap(item) })
    }
}
