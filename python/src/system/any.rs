//! What Python does with a system, whatever its dimension, value and operator.

use std::any::Any;

use nonlocal_fem::{Preconditioner, Solution, Solver, assembly::WithMass, prelude::*};

use crate::{
    dimension::{Unknown, coordinates},
    error::{Outcome, explained, refusal},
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

    /// Applies it to `system` until the tapes are full.
    pub fn settle<const D: usize, U: Unknown<D>>(
        &self,
        system: &mut System<D, U, impl Operator>,
    ) -> Outcome<()> {
        settle(&self.tapes(), || match self {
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
        })
    }
}

/// How to solve.
#[derive(pyo3::FromPyObject)]
pub struct Goal {
    shift: f64,
    tolerance: Option<f64>,
    progress: Option<Function>,
}

pub trait AnySystem: Send + Sync {
    fn components(&self) -> usize;
    /// The matrix and the coupling block, if they are stored.
    fn stored(&self) -> Option<[&Csr; 2]>;
    /// The product with one of those two.
    fn times(&self, half: usize, x: &DVector<f64>) -> Result<DVector<f64>, Error>;
    fn mass(&self, half: usize) -> Csr;
    /// The coordinates of the unknowns, and of the constrained values.
    fn points(&self) -> [Vec<f64>; 2];
    fn nodes(&self) -> Vec<i64>;
    fn rows(&self) -> (usize, usize);
    fn load(&self) -> &DVector<f64>;
    fn constrained_values(&self) -> &DVector<f64>;
    fn null_space(&self) -> Vec<DVector<f64>>;
    fn warnings(&self) -> Vec<String>;

    /// Fills the tapes of a `change` on a stand-in, so that an exception leaves the system as it was.
    fn rehearse(&self, change: &Change) -> Outcome<()>;
    /// Applies a `change` whose tapes are full to this `load`.
    fn apply(&mut self, change: &Change, load: DVector<f64>) -> Outcome<()>;

    fn preconditioner(&self, shift: f64) -> Outcome<Preconditioner>;
    fn solve(&self, load: &DVector<f64>, goal: Goal, caller: &Caller) -> Outcome<Solution>;
    fn field(&self, values: &DVector<f64>) -> Outcome<PyField>;
    fn reaction(&self, u: &PyField, cells: &Cells) -> Outcome<Vec<f64>>;
}

impl<const D: usize, U: Unknown<D>, M: Operator + Send + 'static> AnySystem for System<D, U, M> {
    fn components(&self) -> usize {
        U::COMPONENTS
    }

    fn stored(&self) -> Option<[&Csr; 2]> {
        (self as &dyn Any).downcast_ref().map(|system: &System<D, U>| [&system.matrix, &system.coupling])
    }

    fn times(&self, half: usize, x: &DVector<f64>) -> Result<DVector<f64>, Error> {
        [&self.matrix, &self.coupling][half].times(x)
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

    fn warnings(&self) -> Vec<String> {
        self.warnings().iter().map(explained).collect()
    }

    fn rehearse(&self, change: &Change) -> Outcome<()> {
        if change.tapes().iter().all(|tape| tape.is_constant()) {
            return Ok(());
        }
        // It has a load of its own, and borrows the matrix.
        let mut stand_in: System<D, U, WithMass<'_>> = self.shifted(0.0)?;
        change.settle(&mut stand_in)
    }

    fn apply(&mut self, change: &Change, load: DVector<f64>) -> Outcome<()> {
        self.load = load;
        change.settle(self)
    }

    fn preconditioner(&self, shift: f64) -> Outcome<Preconditioner> {
        Ok(if shift == 0.0 {
            Preconditioner::new(self)?
        } else {
            Preconditioner::new(&self.shifted(shift)?)?
        })
    }

    fn solve(&self, load: &DVector<f64>, goal: Goal, caller: &Caller) -> Outcome<Solution> {
        let shifted = (goal.shift != 0.0).then(|| self.shifted(goal.shift)).transpose()?;
        let mut solver = shifted.as_ref().map_or_else(|| Solver::new(self), Solver::new)?;
        if let Some(tolerance) = goal.tolerance {
            solver = solver.tolerance(tolerance);
        }
        Ok(solver.progress(caller.progress(goal.progress)).solve(load)?)
    }

    fn field(&self, values: &DVector<f64>) -> Outcome<PyField> {
        Ok(self.field(values)?.into())
    }

    fn reaction(&self, u: &PyField, cells: &Cells) -> Outcome<Vec<f64>> {
        let Some(system) = (self as &dyn Any).downcast_ref::<System<D, U>>() else {
            return Err(refusal(
                "a reaction needs a stored matrix: assemble with method=\"cells\" or \"facets\"",
            ));
        };
        Ok(system.reaction(u.typed()?, cells)?.components().to_vec())
    }
}
