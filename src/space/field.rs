//! A finite element function.

use std::{marker::PhantomData, sync::Arc};

use super::{dofs::Dofs, element::MAX_BASIS};
use crate::{
    geometry::Point,
    mesh::{Mesh, Role},
    quadrature::rule::gauss_nodes,
    value::Value,
};

/// A finite element function on the whole mesh: a solution, with its data on the collar.
///
/// [`System::field`](crate::System::field) makes one.
#[derive(Clone, Debug)]
pub struct Field<const D: usize, U = f64> {
    pub(crate) dofs: Arc<Dofs<D>>,
    /// The free values, then the constrained ones.
    coefficients: Vec<f64>,
    value: PhantomData<U>,
}

impl<const D: usize, U: Value> Field<D, U> {
    pub(crate) fn new(dofs: Arc<Dofs<D>>, coefficients: Vec<f64>) -> Self {
        Self { dofs, coefficients, value: PhantomData }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<D> {
        &self.dofs.mesh
    }

    /// The value at `point`, or `None` outside the mesh.
    pub fn value(&self, point: &Point<D>) -> Option<U> {
        let cell = self.mesh().locate(point)?;
        Some(self.in_cell(cell, &self.mesh().cell(cell).barycentric(point)))
    }

    /// `exact` − uₕ at the nodes of the space, as a function in it.
    #[must_use]
    pub fn nodal_error(&self, exact: impl Fn(Point<D>) -> U) -> Self {
        let mut error = self.clone();
        for (values, &point) in error.coefficients.chunks_exact_mut(U::COMPONENTS).zip(&self.dofs.points) {
            let exact = exact(point);
            values.iter_mut().enumerate().for_each(|(c, value)| *value = exact.entry(c) - *value);
        }
        error
    }

    /// The L² norm of `exact` − uₕ over the domain, by a rule of degree 6 or more.
    pub fn l2_error(&self, exact: impl Fn(Point<D>) -> U) -> f64 {
        let (mesh, element) = (self.mesh(), self.dofs.element);
        let rule = gauss_nodes(D, 2 * element.degree.max(1) + 4);
        let bases: Vec<_> = rule.iter().map(|node| element.at(&node.0)).collect();
        let on_cell = |index: usize| {
            let cell = mesh.cell(index);
            let squares = rule.iter().zip(&bases).map(|((lambda, weight), basis)| {
                let (exact, value) = (exact(cell.point(lambda)), self.combine(index, basis));
                (0..U::COMPONENTS).map(|c| (exact.entry(c) - value.entry(c)).powi(2)).sum::<f64>() * weight
            });
            squares.sum::<f64>() * cell.volume()
        };
        (0..mesh.cell_count())
            .filter(|&cell| mesh.role(cell) == Role::Domain)
            .map(on_cell)
            .sum::<f64>()
            .sqrt()
    }

    /// The value at the barycentric coordinates `lambda` of `cell`.
    pub(crate) fn in_cell(&self, cell: usize, lambda: &[f64; 4]) -> U {
        self.combine(cell, &self.dofs.element.at(lambda))
    }

    #[inline]
    fn combine(&self, cell: usize, basis: &[f64; MAX_BASIS]) -> U {
        let terms = || self.dofs.of_cell(cell).iter().zip(basis);
        U::from_fn(|c| {
            terms().map(|(&dof, phi)| self.coefficients[dof as usize * U::COMPONENTS + c] * phi).sum()
        })
    }
}
