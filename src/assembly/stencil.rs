//! The public face of the stencil on a uniform grid.

use std::{fmt, sync::Arc};

use super::{
    assembled::Assembled,
    assembler::Assembler,
    method::Method,
    null_space::NullSpace,
    operator::{AsProduct, Operator},
    pipeline::assemble,
    request::{Request, RowShare},
    system::System,
};
use crate::{
    compiled::compiled,
    error::{Error, Result},
    geometry::Point,
    mesh::Mesh,
    methods::stencil::GridMatrix,
    space::{
        Csr, Space,
        dofs::{Dofs, Order},
    },
    sparse::Product,
    value::Value,
};

/// A matrix on a uniform grid that is stored as one row, and applied by FFT.
///
/// [`Assembler::assemble_stencil`] makes one. With the feature `solve` it is also a `LinOp` of faer.
#[derive(Clone)]
pub struct Stencil<const D: usize>(GridMatrix);

impl<const D: usize> Stencil<D> {
    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.0.size()
    }

    /// The number of entries that [`to_csr`](Self::to_csr) would store.
    pub fn nnz(&self) -> u64 {
        self.0.entry_count()
    }

    /// The same matrix, written out.
    ///
    /// # Errors
    /// If it would take more than `memory_limit` bytes.
    pub fn to_csr(&self, memory_limit: u64) -> Result<Csr> {
        self.0.to_csr(memory_limit)
    }
}

impl<const D: usize> Operator for Stencil<D> {}

impl<const D: usize> AsProduct for Stencil<D> {
    fn product(&self) -> &dyn Product {
        &self.0
    }
}

impl<const D: usize> fmt::Debug for Stencil<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stencil").field("shape", &self.shape()).finish_non_exhaustive()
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
        let assemble =
            compiled!(measure_and_assemble as fn(&Request<'_, D>) -> Result<Assembled<D, GridMatrix>>);
        self.with_request::<f64, _>(mesh, |request| {
            System::new(assemble(request)?.map(Stencil), request.options.dirichlet, f, g)
        })
    }
}

fn measure_and_assemble<const D: usize>(request: &Request<'_, D>) -> Result<Assembled<D, GridMatrix>> {
    request.measured(&assemble_stencil)
}

/// Assembles the one row of a grid with two cells a side, which is every row of the whole grid.
fn assemble_stencil<const D: usize>(request: &Request<'_, D>) -> Result<Assembled<D, GridMatrix>> {
    let Request { mesh, kernel, options, .. } = *request;
    let refuse = |needs: &str| {
        let fix = "assemble a CSR matrix instead, or for a radial kernel and P1 use `Assembler::fft`";
        Err(Error::unsupported(format!("the FFT operator's stencil needs {needs}"), fix))
    };
    let Some(lattice) = mesh.lattice().filter(|_| !mesh.is_open()) else {
        return refuse("a uniform grid with its own collar, and no crack or rollers");
    };
    if !kernel.structure().is_translation_invariant() {
        return refuse("a kernel that declares itself translation-invariant, and is so");
    } else if kernel.horizon() == f64::INFINITY {
        return refuse("a finite horizon");
    } else if options.element != Space::P1.into() {
        return refuse("the space P1");
    } else if options.dilating().is_some() {
        return refuse("a kernel, not the linear peridynamic solid");
    } else if options.share != RowShare::ALL {
        return refuse("all rows, not a block");
    }

    let dofs = Dofs::new(mesh, options.element, Order::Given)?;
    let small = lattice.with_one_unknown();
    let row = assemble(&Request { mesh: &small.mesh(&Point::origin())?, ..*request })?;
    Ok(Assembled {
        halves: GridMatrix::from_row(lattice, &row.halves, &row.dofs),
        wanted: 0..dofs.free,
        dofs: Arc::new(dofs),
        null_space: NullSpace::default(),
        rollers: row.rollers,
        warnings: row.warnings,
        scales: row.scales,
    })
}
