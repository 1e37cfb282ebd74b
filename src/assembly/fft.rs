//! The assemblers that store no matrix: the FFT operator on any mesh, and the stencil on a uniform grid.

use std::sync::Arc;

use super::{
    assembler::Assembler,
    method::{Method, standard_recipe},
    pipeline,
    request::Request,
};
use crate::{
    compiled::compiled,
    error::Result,
    geometry::Point,
    kernel::Kernel,
    mesh::Mesh,
    methods::Integration,
    operators::{
        Compressed,
        splines::{FftOperator, Splines},
        stencil::{OneRow, Stencil},
    },
    sparse::Compiled,
    system::{Assembled, System},
    value::Value,
};

impl<'a, const D: usize> Assembler<'a, D, f64, Splines> {
    /// The FFT operator: no stored matrix, for a radial kernel and P1 on any mesh.
    ///
    /// It is an approximation, whose error is at the level of the discretisation's. Its time and memory do not
    /// grow with the horizon, which can be infinite.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(40, 0.25)?.mapped(|p| p + p.coords.map(f64::sin) * 0.1)?;
    /// let system = Assembler::fft(Constant::laplacian(0.25)?).assemble(&mesh, |_| 0.0, |p| p.x)?;
    /// let u = system.field(&system.solve()?.values)?;
    /// assert!(u.l2_error(|p| p.x) < 1e-4);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn fft(kernel: impl Kernel<D> + 'a) -> Self {
        Self::with_method(Arc::new(kernel), Splines::STANDARD)
    }

    /// The setting for accuracy: the grid is so many times finer than the one that suits the mesh.
    /// It goes from 0.25 to 8, and the default is 1. Time and memory grow with its power `D`.
    pub fn resolution(mut self, resolution: f64) -> Self {
        self.method.resolution = resolution;
        self
    }

    /// The system for −Lu = `f` outside the collar, and u = `g` in it.
    ///
    /// # Errors
    /// If the kernel is not radial, the space is not P1, a block of rows is asked for, the mesh is too graded
    /// for one grid, or that would pass the memory limit. Otherwise as for the other assemblers.
    pub fn assemble(
        &self,
        mesh: &Mesh<D>,
        f: impl Fn(Point<D>) -> f64,
        g: impl Fn(Point<D>) -> f64,
    ) -> Result<System<D, f64, FftOperator>> {
        let run =
            compiled!(pipeline::run as fn(&Request<'_, D>, &Splines) -> Result<Assembled<D, FftOperator>>);
        System::new(run(&self.request(mesh, standard_recipe()), &self.method)?, f, g)
    }
}

impl<const D: usize, U: Value, M: Method<D, U>> Assembler<'_, D, U, M> {
    /// [`assemble`](Self::assemble) with no stored matrix, for P1 on a uniform [`Grid`](crate::mesh::Grid)
    /// and a translation-invariant kernel. Unknowns are in the order of the grid's nodes.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(64, 0.25)?;
    /// let system = Assembler::new(Constant::laplacian(0.25)?).assemble_stencil(&mesh, |_| 0.0, |p| p.x)?;
    /// let residual = system.matrix.times(&system.interpolate(|p| p.x))? - &system.load;
    /// assert!(residual.amax() < 1e-12);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mesh, the space or the kernel is of another kind, or a block of rows is asked for.
    /// Otherwise as for `assemble`.
    pub fn assemble_stencil(
        &self,
        mesh: &Mesh<D>,
        f: impl Fn(Point<D>) -> U,
        g: impl Fn(Point<D>) -> U,
    ) -> Result<System<D, U, Stencil<D>>> {
        let run = compiled!(stencil as fn(&Request<'_, D>, Integration) -> Result<Assembled<D, Stencil<D>>>);
        System::new(run(&self.request(mesh, self.method.recipe()), self.method.integration())?, f, g)
    }
}

fn stencil<const D: usize>(
    request: &Request<'_, D>,
    integration: Integration,
) -> Result<Assembled<D, Stencil<D>>> {
    let row = Compressed { integration, precision: f64::PRECISION };
    pipeline::run(request, &OneRow { grid: request.mesh, row })
}
