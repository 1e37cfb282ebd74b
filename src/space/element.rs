//! Lagrange basis functions on one cell.

use super::choices::Space;
use crate::{
    geometry::{Point, Simplex, Vector, edges},
    mesh::Mesh,
    quadrature::rule::gauss_nodes,
    simd::Real,
};

/// The most basis functions on a cell: P2 on a tetrahedron.
pub(crate) const MAX_BASIS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element<const D: usize> {
    pub degree: usize,
    pub continuous: bool,
}

impl<const D: usize> From<Space> for Element<D> {
    fn from(space: Space) -> Self {
        let (degree, continuous) = match space {
            Space::P0 => (0, false),
            Space::P1 => (1, true),
            Space::P2 => (2, true),
            Space::DiscontinuousP1 => (1, false),
        };
        Self { degree, continuous }
    }
}

impl<const D: usize> Element<D> {
    /// The number of basis functions.
    #[inline(always)]
    pub fn len(self) -> usize {
        match self.degree {
            0 => 1,
            1 => D + 1,
            _ => (D + 1) * (D + 2) / 2,
        }
    }

    /// The basis functions at the barycentric coordinates λ: those of the vertices, then of the edges.
    #[inline(always)]
    pub fn basis<T: Real>(self, lambda: &[T; 4], out: &mut [T]) {
        match self.degree {
            0 => out[0] = lambda[0].constant(1.0),
            1 => out[..=D].copy_from_slice(&lambda[..=D]),
            _ => {
                for i in 0..=D {
                    out[i] = lambda[i] * (lambda[i] * 2.0 - 1.0);
                }
                for (slot, &[a, b]) in out[D + 1..].iter_mut().zip(edges(D)) {
                    *slot = lambda[a] * lambda[b] * 4.0;
                }
            }
        }
    }

    #[inline]
    pub fn at(self, lambda: &[f64; 4]) -> [f64; MAX_BASIS] {
        let mut basis = [0.0; MAX_BASIS];
        self.basis(lambda, &mut basis);
        basis
    }

    /// The gradients of the basis functions on a `cell`, at the barycentric coordinates λ.
    pub fn gradients(self, cell: &Simplex<D>, lambda: &[f64; 4]) -> [Vector<D>; MAX_BASIS] {
        let of_lambda = cell.gradients();
        let mut gradients = [Vector::zeros(); MAX_BASIS];
        match self.degree {
            0 => {}
            1 => gradients[..=D].copy_from_slice(&of_lambda[..=D]),
            _ => {
                for i in 0..=D {
                    gradients[i] = of_lambda[i] * (4.0 * lambda[i] - 1.0);
                }
                for (slot, &[a, b]) in gradients[D + 1..].iter_mut().zip(edges(D)) {
                    *slot = (of_lambda[a] * lambda[b] + of_lambda[b] * lambda[a]) * 4.0;
                }
            }
        }
        gradients
    }

    /// The barycentric coordinates of the point where basis function `index` is one.
    pub fn site(self, index: usize) -> [f64; 4] {
        let vertices: &[usize] = match (self.degree, index.checked_sub(D + 1)) {
            (0, _) => &[0, 1, 2, 3][..=D],
            (_, None) => &[index],
            (_, Some(edge)) => &edges(D)[edge],
        };
        std::array::from_fn(|i| f64::from(vertices.contains(&i)) / vertices.len() as f64)
    }

    /// The points where basis functions on `mesh` are one, and for each cell which of them it has.
    /// In a continuous space the mesh's nodes come first.
    pub fn sites(self, mesh: &Mesh<D>) -> (Vec<Point<D>>, Vec<u32>) {
        let n = self.len();
        match self {
            Self { continuous: false, .. } => {
                let points = mesh.cells().flat_map(|cell| (0..n).map(move |i| cell.point(&self.site(i))));
                (points.collect(), (0..(mesh.cell_count() * n) as u32).collect())
            }
            Self { degree: 2, .. } => mesh.with_midpoints(),
            _ => (mesh.nodes().to_vec(), mesh.corners().to_vec()),
        }
    }

    /// The mean of φᵢ φⱼ over a cell.
    pub fn mass(self) -> [[f64; MAX_BASIS]; MAX_BASIS] {
        let nodes: Vec<_> =
            gauss_nodes(D, 2 * self.degree).iter().map(|node| (self.at(&node.0), node.1)).collect();
        let mean =
            |i: usize, j: usize| nodes.iter().map(|(basis, weight)| basis[i] * basis[j] * weight).sum();
        std::array::from_fn(|i| std::array::from_fn(|j| mean(i, j)))
    }
}
