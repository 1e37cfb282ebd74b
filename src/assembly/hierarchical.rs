//! The assembler for any scalar kernel at any range, and the data outside a mesh.

use std::sync::Arc;

use super::{assembler::Assembler, method::standard_recipe, pipeline, request::Request};
use crate::{
    compiled::compiled,
    error::Result,
    form::OutsideData,
    geometry::Point,
    kernel::{Coefficient, Kernel},
    mesh::Mesh,
    operators::hierarchical::{Hierarchical, HierarchicalOperator},
    system::{Assembled, System},
};

impl<'a, const D: usize> Assembler<'a, D, f64, Hierarchical> {
    /// The hierarchical operator: near-linear time and memory for any scalar kernel with a long horizon or none, in any
    /// space and on a mesh of any grading.
    ///
    /// Between each two regions the kernel must be smooth away from x = y. It need not be symmetric. With no horizon,
    /// u is zero beyond the mesh or [given](Self::outside) there. With a free surface all around, no bond leaves the mesh,
    /// which gives the regional operator.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// // With no source, u = 1 outside gives u = 1 inside.
    /// let mesh = Mesh::<2>::unit_grid(10, f64::INFINITY)?;
    /// let kernel = Fractional::new(f64::INFINITY, |p: Point2| 0.3 + 0.5 * p.x)?.pointwise();
    /// let system = Assembler::hierarchical(kernel).outside(1.0).assemble(&mesh, |_| 0.0, |_| 1.0)?;
    /// assert!(system.field(&system.solve()?.values)?.l2_error(|_| 1.0) < 1e-8);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn hierarchical(kernel: impl Kernel<D> + 'a) -> Self {
        Self::with_method(Arc::new(kernel), Hierarchical::STANDARD)
    }

    /// The system for −Lu = `f` outside the collar, and u = `g` in it. With no horizon, `g` also holds the boundary.
    ///
    /// # Errors
    /// If the kernel does not interpolate, a block of rows is asked for, or the operator would pass the memory limit.
    /// Otherwise as for the other assemblers.
    pub fn assemble(
        &self,
        mesh: &Mesh<D>,
        f: impl Fn(Point<D>) -> f64,
        g: impl Fn(Point<D>) -> f64,
    ) -> Result<System<D, f64, HierarchicalOperator>> {
        let run = compiled!(
            pipeline::run as fn(&Request<'_, D>, &Hierarchical) -> Result<Assembled<D, HierarchicalOperator>>
        );
        System::new(run(&self.request(mesh, standard_recipe()), &self.method)?, f, g)
    }
}

impl<const D: usize, M> Assembler<'_, D, f64, M> {
    /// Gives `u` beyond the mesh, for a kernel with no horizon. It is asked at any distance. The g of `assemble` holds
    /// the mesh's boundary, and should agree with it there. Only the hierarchical operator supports this.
    pub fn outside(mut self, u: impl Into<Coefficient<D>>) -> Self {
        self.terms.insert(Arc::new(OutsideData(u.into())));
        self
    }
}
