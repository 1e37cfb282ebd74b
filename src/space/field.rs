//! A finite element function.

use std::marker::PhantomData;

use super::nodal::Nodal;
use crate::{
    compiled::compiled,
    geometry::Point,
    mesh::Mesh,
    value::{Function, Value, write_entries},
};

/// A finite element function on the whole mesh: a solution, with its data on the collar.
///
/// [`System::field`](crate::System::field) makes one.
#[derive(Clone, Debug)]
pub struct Field<const D: usize, U = f64> {
    pub(crate) nodal: Nodal<D>,
    value: PhantomData<U>,
}

impl<const D: usize, U: Value> Field<D, U> {
    pub(crate) fn new(nodal: Nodal<D>) -> Self {
        Self { nodal, value: PhantomData }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<D> {
        &self.nodal.dofs.mesh
    }

    /// The value at `point`, or `None` outside the mesh.
    pub fn value(&self, point: &Point<D>) -> Option<U> {
        let cell = self.mesh().locate(point)?;
        let lambda = self.mesh().cell(cell).barycentric(point);
        Some(U::from_fn(|component| self.nodal.in_cell(cell, &lambda, component)))
    }

    /// `exact` − uₕ at the nodes of the space, as a function in it.
    #[must_use]
    pub fn nodal_error(&self, exact: impl Fn(Point<D>) -> U) -> Self {
        let mut error = self.nodal.clone();
        for (values, &point) in
            error.coefficients.chunks_exact_mut(U::COMPONENTS).zip(&self.nodal.dofs.points)
        {
            let exact = exact(point);
            values.iter_mut().enumerate().for_each(|(c, value)| *value = exact.entry(c) - *value);
        }
        Self::new(error)
    }

    /// The L² norm of `exact` − uₕ over the domain, by a rule of degree 6 or more.
    pub fn l2_error(&self, exact: impl Fn(Point<D>) -> U) -> f64 {
        let l2_error = compiled!(Nodal::l2_error as fn(&Nodal<D>, Function<'_, D>) -> f64);
        l2_error(&self.nodal, &|point, out| write_entries(exact(point), out))
    }
}
