//! The result of assembly.

use std::{marker::PhantomData, ops::Range, sync::Arc};

use nalgebra::DVector;

use super::{
    assembled::{Assembled, Scales},
    null_space::NullSpace,
    operator::Operator,
    rollers::Rollers,
    with_mass::WithMass,
};
use crate::{
    compiled::compiled,
    error::{Result, Warning, length, not_negative},
    geometry::Point,
    space::{Csr, Dirichlet, Field, data::Source, dofs::Dofs, nodal::Nodal},
    sparse::Split,
    value::{Function, Value, write_entries},
};

/// The linear system `matrix` · u = `load`, and what it takes to change its data and read its solution.
///
/// Unknowns are numbered along a curve through space: [`points`](Self::points) and [`node`](Self::node)
/// lead back to the mesh. With n components, point i has the unknowns n i to n i + n − 1.
/// An unknown on [rollers](crate::Mesh::with_rollers) keeps its place, with an equation that sets it to g.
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
    /// The free functions that the rows belong to.
    pub(super) wanted: Range<usize>,
    dirichlet: Dirichlet,
    constrained: DVector<f64>,
    /// For each constrained value, the load that acts on it and so goes to no row.
    pub(super) held_load: Vec<f64>,
    /// For a singular system, what a finer quadrature would add to each entry of the load. Otherwise it is empty.
    pub(super) load_error: DVector<f64>,
    null_space: NullSpace,
    pub(super) rollers: Rollers,
    warnings: Vec<Warning>,
    pub(super) scales: Scales,
    value: PhantomData<U>,
}

/// A system with no type but its dimension, as a preconditioner sees it.
#[cfg(feature = "solve")]
pub(crate) struct Outline<'a, const D: usize> {
    pub matrix: &'a dyn crate::sparse::Product,
    pub coupling: &'a dyn crate::sparse::Product,
    pub dofs: &'a Dofs<D>,
    pub components: usize,
    pub has_all_rows: bool,
    pub left_null_space: &'a crate::linear::Modes,
    pub scales: Scales,
}

impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    pub(super) fn new(
        assembled: Assembled<D, M>,
        dirichlet: Dirichlet,
        f: impl Fn(Point<D>) -> U,
        g: impl Fn(Point<D>) -> U,
    ) -> Result<Self> {
        let Assembled {
            halves: Split { matrix, coupling },
            dofs,
            wanted,
            mut null_space,
            rollers,
            mut warnings,
            scales,
        } = assembled;
        if !scales.is_symmetric {
            warnings.extend(null_space.find_right(matrix.product()));
        }
        let mut system = Self {
            matrix,
            coupling,
            load: DVector::zeros(0),
            dofs,
            wanted,
            dirichlet,
            constrained: DVector::zeros(0),
            held_load: Vec::new(),
            load_error: DVector::zeros(0),
            null_space,
            rollers,
            warnings,
            scales,
            value: PhantomData,
        };
        system.set_data(f, g)?;
        Ok(system)
    }

    /// Replaces the load and the constrained values by those for −Lu = `f` and u = `g`. Any tractions go too.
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
        let integrals = compiled!(
            Dofs::integrals as fn(&Dofs<D>, Range<usize>, usize, Source<'_, D>) -> Result<Vec<f64>>
        );
        let load_error = compiled!(Dofs::load_error as fn(&Dofs<D>, usize, Source<'_, D>) -> Vec<f64>);
        let constrain =
            compiled!(Dofs::constrain as fn(&Dofs<D>, Dirichlet, usize, Function<'_, D>) -> Result<Vec<f64>>);
        let on_collar =
            compiled!(Dofs::load_on_collar as fn(&Dofs<D>, Range<usize>, usize, Source<'_, D>) -> Vec<f64>);
        let f = |point, region, out: &mut [f64]| write_entries(f(point, region), out);
        let g = |point, out: &mut [f64]| write_entries(g(point), out);

        let constrained: DVector<f64> = constrain(&self.dofs, self.dirichlet, U::COMPONENTS, &g)?.into();
        let mut load = integrals(&self.dofs, self.wanted.clone(), U::COMPONENTS, &f)?;
        let mut held_load = on_collar(&self.dofs, self.wanted.clone(), U::COMPONENTS, &f);
        held_load.resize(constrained.len(), 0.0);
        self.rollers.take_load(&mut load, &mut held_load);
        let lifted = self.coupling.times(&constrained)?;
        length("rows in the coupling block", lifted.len(), load.len())?;
        load.iter_mut().zip(lifted.as_slice()).for_each(|(load, lifted)| *load -= lifted);
        self.load = load.into();
        self.constrained = constrained;
        self.held_load = held_load;
        if self.null_space.left.count() > 0 {
            self.load_error = load_error(&self.dofs, U::COMPONENTS, &f).into();
        }
        Ok(())
    }

    /// The system for −Lu + σu = f with σ = `shift`, and the same data. Its matrix is A + σM, and borrows A.
    ///
    /// ```
    /// use nonlocal_fem::{Solver, prelude::*};
    ///
    /// let mesh = Mesh::<1>::unit_grid(50, 0.1)?;
    /// let system = Assembler::new(Constant::laplacian(0.1)?).assemble(&mesh, |_| 0.0, |_| 1.0)?;
    ///
    /// // Implicit Euler with the step τ: (A + M/τ) u′ = load + M u/τ.
    /// let step = 0.1;
    /// let shifted = system.shifted(1.0 / step)?;
    /// let solver = Solver::new(&shifted)?;
    /// let mass = system.mass();
    /// let mut u = system.interpolate(|_| 0.0);
    /// for _ in 0..20 {
    ///     u = solver.solve(&(&system.load + mass.times(&u)? / step))?.values;
    /// }
    /// assert!(u.min() > 0.999);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the shift is negative or not finite.
    pub fn shifted(&self, shift: f64) -> Result<System<D, U, WithMass<'_>>> {
        self.plus_mass(shift, Split { matrix: self.mass(), coupling: self.mass_coupling() }, 1.0)
    }

    /// [`shifted`](Self::shifted) with other matrices in place of [`mass`](Self::mass) and
    /// [`mass_coupling`](Self::mass_coupling), such as lumped ones or those of a density.
    ///
    /// # Errors
    /// If the shift is negative or not finite, or a matrix has another shape.
    pub fn shifted_with(
        &self,
        shift: f64,
        mass: Csr,
        mass_coupling: Csr,
    ) -> Result<System<D, U, WithMass<'_>>> {
        let total = |mass: &Csr| mass.data().iter().sum::<f64>();
        let density = not_negative("the sum of the mass matrix", total(&mass))? / total(&self.mass());
        self.plus_mass(shift, Split { matrix: mass, coupling: mass_coupling }, density)
    }

    /// The mean `density` of the `mass` serves the preconditioner.
    fn plus_mass(&self, shift: f64, mass: Split<Csr>, density: f64) -> Result<System<D, U, WithMass<'_>>> {
        not_negative("the shift", shift)?;
        let matrix = WithMass::new(self.matrix.product(), shift, mass.matrix)?;
        let coupling = WithMass::new(self.coupling.product(), shift, mass.coupling)?;
        length("columns in the coupling block", coupling.mass().size().1, self.constrained.len())?;
        length("rows in the coupling block", coupling.mass().size().0, self.rows().len())?;
        length("entries in the load", self.load.len(), self.rows().len())?;
        let mut shifted = self.with_matrices(matrix, coupling);
        shifted.load -= shifted.coupling.mass().times(&self.constrained);
        shifted.scales.shift += shift * density;
        if shift * density > 0.0 {
            shifted.null_space = NullSpace::default();
            shifted.load_error = DVector::zeros(0);
            shifted.warnings.retain(|warning| {
                !matches!(warning, Warning::Singular { .. } | Warning::InexactNullSpace { .. })
            });
        }
        Ok(shifted)
    }

    /// A copy with these in place of its `matrix` and its `coupling` block, such as the same ones in an `Arc`.
    /// The load and the null space stay as they are.
    pub fn with_matrices<N: Operator>(&self, matrix: N, coupling: N) -> System<D, U, N> {
        System {
            matrix,
            coupling,
            load: self.load.clone(),
            dofs: self.dofs.clone(),
            wanted: self.wanted.clone(),
            dirichlet: self.dirichlet,
            constrained: self.constrained.clone(),
            held_load: self.held_load.clone(),
            load_error: self.load_error.clone(),
            null_space: self.null_space.clone(),
            rollers: self.rollers.clone(),
            warnings: self.warnings.clone(),
            scales: self.scales,
            value: PhantomData,
        }
    }

    /// The function with these values of all the unknowns, and the current data on the collar and on rollers.
    ///
    /// # Errors
    /// If there is not one value for each unknown.
    pub fn field(&self, values: &DVector<f64>) -> Result<Field<D, U>> {
        length("values", values.len(), self.dofs.free * U::COMPONENTS)?;
        let mut coefficients = [values.as_slice(), self.constrained.as_slice()].concat();
        self.rollers.held.iter().for_each(|held| coefficients[held.unknown] = self.constrained[held.value]);
        Ok(Field::new(Nodal { dofs: self.dofs.clone(), components: U::COMPONENTS, coefficients }))
    }

    /// The values of `u` at all the unknowns, as for an initial condition.
    pub fn interpolate(&self, u: impl Fn(Point<D>) -> U) -> DVector<f64> {
        let values = self.points().iter().map(|&point| u(point));
        let entries = values.flat_map(|value| (0..U::COMPONENTS).map(move |c| value.entry(c)));
        DVector::from_iterator(self.dofs.free * U::COMPONENTS, entries)
    }

    /// The mass matrix ∫ φᵢ φⱼ, in the shape of `matrix`. Rollers change its rows and columns in the same way.
    pub fn mass(&self) -> Csr {
        if self.rollers.held.is_empty() { self.mass_with(0..self.dofs.free) } else { self.held_mass().matrix }
    }

    /// ∫ φᵢ φⱼ in the shape of `coupling`. Time stepping needs it when g changes.
    pub fn mass_coupling(&self) -> Csr {
        if self.rollers.held.is_empty() {
            self.mass_with(self.dofs.collar())
        } else {
            self.held_mass().coupling
        }
    }

    fn held_mass(&self) -> Split<Csr> {
        self.rollers.hold_mass(Split {
            matrix: self.mass_with(0..self.dofs.free),
            coupling: self.mass_with(self.dofs.collar()),
        })
    }

    fn mass_with(&self, columns: Range<usize>) -> Csr {
        let mass = compiled!(Dofs::mass as fn(&Dofs<D>, Range<usize>, Range<usize>, usize) -> Csr);
        mass(&self.dofs, self.wanted.clone(), columns, U::COMPONENTS)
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

    /// Where the constrained values sit, in the order of the columns of `coupling`. The last ones repeat the
    /// points on rollers.
    pub fn constrained_points(&self) -> &[Point<D>] {
        &self.dofs.points[self.dofs.free..]
    }

    /// The constrained values, from the current g.
    pub fn constrained_values(&self) -> &DVector<f64> {
        &self.constrained
    }

    /// Which rows of the whole system these are: all, unless this is a [block](super::Assembler::block).
    pub fn rows(&self) -> Range<usize> {
        self.wanted.start * U::COMPONENTS..self.wanted.end * U::COMPONENTS
    }

    /// An orthonormal basis N of the null space, so that A N = 0. A block has none.
    ///
    /// For a symmetric kernel it is the [left null space](Self::left_null_space). For any other, it holds the steady
    /// states of each part that no collar holds.
    pub fn null_space(&self) -> Vec<DVector<f64>> {
        self.null_space.right.written_out(self.dofs.free * U::COMPONENTS)
    }

    /// An orthonormal basis N with Nᵀ A = 0: constants or rigid motions, for each part of the body that no collar
    /// holds, as far as rollers allow them. A solution exists if the load is orthogonal to them.
    pub fn left_null_space(&self) -> Vec<DVector<f64>> {
        self.null_space.left.written_out(self.dofs.free * U::COMPONENTS)
    }

    /// What the user should know about the mesh and the assembly.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    #[cfg(feature = "solve")]
    pub(crate) fn load_error(&self) -> crate::linear::LoadError<'_> {
        crate::linear::LoadError { load: &self.load, entries: &self.load_error }
    }

    #[cfg(feature = "solve")]
    pub(crate) fn outline(&self) -> Outline<'_, D> {
        Outline {
            matrix: self.matrix.product(),
            coupling: self.coupling.product(),
            dofs: &self.dofs,
            components: U::COMPONENTS,
            has_all_rows: self.wanted.len() == self.dofs.free,
            left_null_space: &self.null_space.left,
            scales: self.scales,
        }
    }
}
