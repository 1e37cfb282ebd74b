//! What Python does with a system, whatever its dimension, value and operator.

use nonlocal_fem::{Preconditioner, Solution, Solver, Warning, prelude::*};

use super::half::{Shared, unused};
use crate::{
    dimension::{Unknown, coordinates},
    error::Outcome,
    field::PyField,
    selection::{Cells, TapedFacets, with_facets},
    tape::{Tape, settle},
    work::{Caller, Function},
};

/// A change to the load.
pub enum Change {
    /// The source also sees the region.
    Data {
        f: Tape,
        g: Tape,
    },
    /// The traction sees a point and the normal.
    Traction {
        facets: TapedFacets,
        traction: Tape,
    },
    Force {
        facets: TapedFacets,
        force: Tape,
    },
}

impl Change {
    fn tapes(&self) -> [&Tape; 2] {
        match self {
            Self::Data { f, g } => [f, g],
            Self::Traction { facets, traction: value } | Self::Force { facets, force: value } => {
                [&facets.predicate, value]
            }
        }
    }

    /// One pass over the tapes.
    fn apply<const D: usize, U: Unknown<D>>(&self, system: &mut System<D, U, Shared>) -> Result<(), Error> {
        match self {
            Self::Data { f, g } => system.set_data_by_region(
                |point, region| U::read(&f.at(&[point.coords.as_slice(), &[region.into()]])),
                |point| U::on_tape(g, point),
            ),
            Self::Traction { facets, traction } => {
                let at = |point: Point<D>, normal: Vector<D>| {
                    U::read(&traction.at(&[point.coords.as_slice(), normal.as_slice()]))
                };
                with_facets!(facets, chosen => system.add_traction(chosen, at))
            }
            Self::Force { facets, force } => {
                with_facets!(facets, chosen => system.add_force(chosen, U::read(&force.at(&[]))))
            }
        }
    }
}

/// The matrices that a piece of work needs.
pub struct Matrices {
    pub matrix: Shared,
    pub coupling: Shared,
    pub shift: Option<Shift>,
}

/// A multiple of the mass matrices, as Python has them.
pub struct Shift {
    pub factor: f64,
    pub mass: Csr,
    pub mass_coupling: Csr,
}

/// How to solve.
#[derive(pyo3::FromPyObject)]
pub struct Goal {
    tolerance: Option<f64>,
    progress: Option<Function>,
}

/// All of a system but its matrices, which each piece of work brings along.
pub trait AnySystem: Send + Sync {
    fn components(&self) -> usize;
    /// The mass matrix in the shape of the matrix, or of the coupling block.
    fn mass(&self, half: usize) -> Csr;
    /// The coordinates of the unknowns, and of the constrained values.
    fn points(&self) -> [Vec<f64>; 2];
    fn nodes(&self) -> Vec<i64>;
    fn rows(&self) -> (usize, usize);
    fn load(&self) -> &DVector<f64>;
    fn constrained_values(&self) -> &DVector<f64>;
    fn null_space(&self) -> Vec<DVector<f64>>;
    fn left_null_space(&self) -> Vec<DVector<f64>>;
    fn warnings(&self) -> &[Warning];
    fn field(&self, values: &DVector<f64>) -> Outcome<PyField>;

    /// The system after a `change` to this `load`.
    fn changed(&self, change: &Change, load: DVector<f64>, coupling: Shared) -> Outcome<Box<dyn AnySystem>>;
    fn preconditioner(&self, matrices: Matrices) -> Outcome<Preconditioner>;
    fn solve(
        &self,
        matrices: Matrices,
        load: &DVector<f64>,
        goal: Goal,
        caller: &Caller,
    ) -> Outcome<Solution>;
    fn reaction(&self, coupling: Shared, u: &PyField, cells: &Cells) -> Outcome<Vec<f64>>;
}

impl<const D: usize, U: Unknown<D>> AnySystem for System<D, U, Shared> {
    fn components(&self) -> usize {
        U::COMPONENTS
    }

    fn mass(&self, half: usize) -> Csr {
        if half == 0 { self.mass() } else { self.mass_coupling() }
    }

    fn points(&self) -> [Vec<f64>; 2] {
        [self.points(), self.constrained_points()].map(coordinates)
    }

    fn nodes(&self) -> Vec<i64> {
        (0..self.points().len()).map(|point| self.node(point).map_or(-1, |node| node as i64)).collect()
    }

    fn rows(&self) -> (usize, usize) {
        (self.rows().start, self.rows().end)
    }

    fn load(&self) -> &DVector<f64> {
        &self.load
    }

    fn constrained_values(&self) -> &DVector<f64> {
        self.constrained_values()
    }

    fn null_space(&self) -> Vec<DVector<f64>> {
        self.null_space()
    }

    fn left_null_space(&self) -> Vec<DVector<f64>> {
        self.left_null_space()
    }

    fn warnings(&self) -> &[Warning] {
        self.warnings()
    }

    fn field(&self, values: &DVector<f64>) -> Outcome<PyField> {
        Ok(self.field(values)?.into())
    }

    fn changed(&self, change: &Change, load: DVector<f64>, coupling: Shared) -> Outcome<Box<dyn AnySystem>> {
        let changed = settle(&change.tapes(), || {
            let mut system = self.with_matrices(unused(), coupling.clone());
            system.load.clone_from(&load);
            change.apply(&mut system).map(|()| system)
        })?;
        Ok(Box::new(changed.with_matrices(unused(), unused())))
    }

    fn preconditioner(&self, Matrices { matrix, coupling, shift }: Matrices) -> Outcome<Preconditioner> {
        let system = self.with_matrices(matrix, coupling);
        Ok(match shift {
            None => Preconditioner::new(&system)?,
            Some(Shift { factor, mass, mass_coupling }) => {
                Preconditioner::new(&system.shifted_with(factor, mass, mass_coupling)?)?
            }
        })
    }

    fn solve(
        &self,
        matrices: Matrices,
        load: &DVector<f64>,
        goal: Goal,
        caller: &Caller,
    ) -> Outcome<Solution> {
        let system = self.with_matrices(matrices.matrix, matrices.coupling);
        let shifted = matrices
            .shift
            .map(|shift| system.shifted_with(shift.factor, shift.mass, shift.mass_coupling))
            .transpose()?;
        let mut solver = shifted.as_ref().map_or_else(|| Solver::new(&system), Solver::new)?;
        if let Some(tolerance) = goal.tolerance {
            solver = solver.tolerance(tolerance);
        }
        Ok(solver.progress(caller.progress(goal.progress)).solve(load)?)
    }

    fn reaction(&self, coupling: Shared, u: &PyField, cells: &Cells) -> Outcome<Vec<f64>> {
        Ok(self.with_matrices(unused(), coupling).reaction(u.typed()?, cells)?.components().to_vec())
    }
}
