//! A facet, or a part of one.

use crate::{
    geometry::{Point, edges, mean},
    mesh::tree::Sphere,
};

/// A point, a segment or a triangle.
#[derive(Clone, Copy)]
pub(super) struct Face<const D: usize> {
    pub vertices: [Point<D>; 3],
    pub dimension: usize,
    pub sphere: Sphere<D>,
}

impl<const D: usize> Face<D> {
    #[inline]
    pub fn new(points: &[Point<D>]) -> Self {
        let vertices = std::array::from_fn(|i| points[if i < points.len() { i } else { 0 }]);
        Self { vertices, dimension: points.len() - 1, sphere: Sphere::around(points) }
    }

    pub fn points(&self) -> &[Point<D>] {
        &self.vertices[..=self.dimension]
    }

    /// The two halves, across the longest edge.
    pub fn halves(&self) -> [Self; 2] {
        let length = |&&[a, b]: &&[usize; 2]| (self.vertices[a] - self.vertices[b]).norm_squared();
        let longest =
            edges(self.dimension).iter().max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(&[0, 0]);
        longest.map(|moved| {
            let mut vertices = self.vertices;
            vertices[moved] = mean(&longest.map(|end| self.vertices[end]));
            Self::new(&vertices[..=self.dimension])
        })
    }

    /// The face on the vertices `which` in the `order`, in coordinates about `origin`.
    pub fn part(&self, order: &[usize; 4], which: &[usize], origin: &Point<D>) -> Self {
        let vertices: [Point<D>; 3] =
            std::array::from_fn(|i| self.vertices[order[which[i.min(which.len() - 1)]]] - origin.coords);
        Self::new(&vertices[..which.len()])
    }
}
