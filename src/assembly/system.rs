//! The result of assembly.

use std::{marker::PhantomData, ops::Range, sync::Arc};

use nalgebra::DVector;

use super::{Operator, null_space::NullSpace};
use crate::{
    error::{Result, Warning, length},
    geometry::Point,
    space::{Csr, Dirichlet, Field, dofs::Dofs},
    value::Value,
};

/// The linear system `matrix` · u = `load`, and what it takes to change its data and read its solution.
///
/// Unknowns are numbered along a curve through space: [`points`](Self::points) and [`node`](Self::node)
/// lead back to the mesh. With n components, point i has the unknowns n i to n i + n − 1.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let mesh = Mesh::<1>::unit_grid(10, 0.2)?;
/// let mut system = Assembler::new(Constant::laplacian(0.2)?).assemble(&mesh, |_| 1.0, |_| 0.0)?;
///
/// // New data need no new assembly. A constant solves the problem with no source.
/// system.set_data(|_| 0.0, |_| 3.0)?;
/// let residual = system.matrix.times(&system.interpolate(|_| 3.0))? - &system.load;
/// assert!(residual.amax() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct System<const D: usize, U = f64, M = Csr> {
    /// D(φⱼ, φᵢ) for unknowns i and j.
    pub matrix: M,
    /// D(φⱼ, φᵢ) for unknowns i and constrained values j.
    pub coupling: M,
    /// ∫ f φᵢ, less `coupling` times the constrained values.
    pub load: DVector<f64>,
    pub(super) dofs: Arc<Dofs<D>>,
    rows: Range<usize>,
    dirichlet: Dirichlet,
    constrained: DVector<f64>,
    null_space: NullSpace,
    warnings: Vec<Warning>,
    value: PhantomData<U>,
}

impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    /// The system with f = g = 0.
    pub(super) fn new(
        [matrix, coupling]: [M; 2],
        dofs: Dofs<D>,
        rows: Range<usize>,
        dirichlet: Dirichlet,
        null_space: NullSpace,
        warnings: Vec<Warning>,
    ) -> Self {
        let (load, constrained) = (DVector::zeros(matrix.size().0), DVector::zeros(coupling.size().1));
        let (dofs, value) = (Arc::new(dofs), PhantomData);
        Self { matrix, coupling, load, dofs, rows, dirichlet, constrained, null_space, warnings, value }
    }

    /// Replaces the load and the constrained values by those for −Lu = `f` and u = `g`.
    ///
    /// # Errors
    /// If a datum is not finite. The system then stays as it was.
    pub fn set_data(&mut self, f: impl Fn(Point<D>) -> U, g: impl Fn(Point<D>) -> U) -> Result<()> {
        self.set_data_by_region(|point, _| f(point), g)
    }

    /// [`set_data`](Self::set_data) with a source that also sees the region. On a Neumann layer it is the flux.
    ///
    /// # Errors
    /// If a datum is not finite.
    pub fn set_data_by_region(
        &mut self,
        f: impl Fn(Point<D>, i32) -> U,
        g: impl Fn(Point<D>) -> U,
    ) -> Result<()> {
        let source = DVector::from_vec(self.dofs.integrals(self.rows.clone(), false, f)?);
        let constrained = DVector::from_vec(match self.dirichlet {
            Dirichlet::Interpolated => self.dofs.interpolate(g)?,
            Dirichlet::Projected => self.dofs.project(g)?,
        });
        let lifted = self.coupling.times(&constrained)?;
        length("rows in the coupling block", lifted.len(), source.len())?;
        (self.load, self.constrained) = (source - lifted, constrained);
        Ok(())
    }

    /// The function with these values of all the unknowns, and the current data on the collar.
    ///
    /// # Errors
    /// If there is not one value for each unknown.
    pub fn field(&self, values: &DVector<f64>) -> Result<Field<D, U>> {
        length("values", values.len(), self.dofs.free * U::COMPONENTS)?;
        Ok(Field::new(self.dofs.clone(), [values.as_slice(), self.constrained.as_slice()].concat()))
    }

    /// The values of `u` at all the unknowns, as for an initial condition.
    pub fn interpolate(&self, u: impl Fn(Point<D>) -> U) -> DVector<f64> {
        let values = self.points().iter().map(|&point| u(point));
        let entries = values.flat_map(|value| (0..U::COMPONENTS).map(move |c| value.entry(c)));
        DVector::from_iterator(self.dofs.free * U::COMPONENTS, entries)
    }

    /// The mass matrix ∫ φᵢ φⱼ, in the shape of `matrix`.
    pub fn mass(&self) -> Csr {
        self.dofs.mass(self.rows.clone(), 0..self.dofs.free, false, U::COMPONENTS)
    }

    /// ∫ φᵢ φⱼ in the shape of `coupling`. Time stepping needs it when g changes.
    pub fn mass_coupling(&self) -> Csr {
        self.dofs.mass(self.rows.clone(), self.dofs.free..self.dofs.len(), false, U::COMPONENTS)
    }

    /// Where the unknowns sit, in the order of the columns of `matrix`.
    pub fn points(&self) -> &[Point<D>] {
        &self.dofs.points[..self.dofs.free]
    }

    /// The index of the mesh's node at `points()[point]`, if a node is there.
    pub fn node(&self, point: usize) -> Option<usize> {
        self.dofs.node(point).filter(|_| point < self.dofs.free)
    }

    /// The basis functions of a cell, as indices into `points()` followed by `constrained_points()`.
    /// Those of its vertices come first, and then for P2 those of the edges 01, 12 and 20.
    pub fn cell_points(&self, cell: usize) -> Option<&[u32]> {
        (cell < self.dofs.mesh.cell_count()).then(|| self.dofs.of_cell(cell))
    }

    /// Where the constrained values sit, in the order of the columns of `coupling`.
    pub fn constrained_points(&self) -> &[Point<D>] {
        &self.dofs.points[self.dofs.free..]
    }

    /// The constrained values, from the current g.
    pub fn constrained_values(&self) -> &DVector<f64> {
        &self.constrained
    }

    /// Which rows of the whole system these are: all, unless this is a [block](super::Assembler::block).
    pub fn rows(&self) -> Range<usize> {
        self.rows.start * U::COMPONENTS..self.rows.end * U::COMPONENTS
    }

    /// An orthonormal basis of the null space: constants or rigid motions, for each part of the body
    /// that no collar holds. A solution exists if the load is orthogonal to them.
    ///
    /// For a kernel that is not symmetric, this is the null space of the transpose. A block has none.
    pub fn null_space(&self) -> Vec<DVector<f64>> {
        self.null_space.basis(self.points())
    }

    /// What the user should know about the mesh and the assembly.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
