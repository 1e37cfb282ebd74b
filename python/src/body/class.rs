//! A body of any dimension.

use std::{
    any::Any,
    sync::{Arc, Mutex, PoisonError},
};

use nonlocal_fem::fracture::{Body, Load};
use pyo3::prelude::*;

use super::{law::Filling, line::Line, state::FlatState};
use crate::{
    datum::Given,
    described::described,
    dimension::{Numbers, in_dimension, points},
    error::{Outcome, warnings},
    field_class::PyField,
    mesh::PyMesh,
    selection::{Facets, Place, with_facets},
    work::{Function, run},
};

#[pyclass(name = "Body", frozen, module = "nonlocal_fem._core")]
#[derive(Clone)]
pub struct PyBody {
    /// After Ctrl-C, the next call waits here until the work has stopped.
    body: Arc<Mutex<dyn Any + Send>>,
    dimension: usize,
    threads: usize,
    line: Line,
}

described! {
    pub enum Reading {
        Displacement,
        Velocity,
        Damage,
        Growth,
        Softening,
        Stress,
    }
}

/// Evaluates `$work` on other threads, with `$body` as the library's body and `D` as its dimension.
macro_rules! with_body {
    ($py:expr, $any:expr, $listener:expr, |$body:ident, $caller:pat_param| $work:expr) => {{
        let any = $any.clone();
        run($py, any.threads, move |caller| {
            let mut body = any.body.lock().unwrap_or_else(PoisonError::into_inner);
            any.line.connect(caller, $listener);
            let $caller = caller;
            in_dimension!(any.dimension, D => {
                let $body: &mut Body<D> = body.downcast_mut().expect("D is the body's dimension");
                Ok($work)
            })
        })
    }};
    ($py:expr, $any:expr, |$body:ident| $work:expr) => {
        with_body!($py, $any, None, |$body, _| $work)
    };
}

#[pymethods]
impl PyBody {
    #[new]
    fn new(
        py: Python<'_>,
        mesh: &PyMesh,
        horizon: f64,
        fillings: Vec<Filling>,
        memory_limit: Option<u64>,
        threads: usize,
        progress: Option<Function>,
    ) -> Outcome<Self> {
        let mesh = mesh.clone();
        run(py, threads, move |caller| {
            let line = Line::default();
            line.connect(caller, progress);
            let reporter = line.clone();
            let body: Arc<Mutex<dyn Any + Send>> = in_dimension!(mesh.dimension, D => {
                let mut builder = Body::<D>::builder(horizon).progress(move |share| reporter.report(share));
                for filling in &fillings {
                    builder = builder.substance_in(filling.region, filling.substance(&line)?);
                }
                if let Some(bytes) = memory_limit {
                    builder = builder.memory_limit(bytes);
                }
                Arc::new(Mutex::new(builder.build(mesh.typed())?))
            });
            Ok(Self { body, dimension: mesh.dimension, threads, line })
        })
    }

    fn cut(&self, py: Python<'_>, coordinates: Vec<f64>) -> Outcome<()> {
        with_body!(py, self, |body| body.cut(&points(&coordinates))?)
    }

    fn add_traction(
        &self,
        py: Python<'_>,
        facets: Facets,
        traction: Given,
        amplitude: Option<Function>,
    ) -> Outcome<()> {
        let line = self.line.clone();
        with_body!(py, self, None, |body, caller| {
            let traction = traction.asked_of(caller);
            let load = with_facets!(&facets, caller, chosen => body.add_traction_from(chosen, &traction))?;
            vary(load, amplitude, line);
        })
    }

    fn add_body_force(&self, py: Python<'_>, force: Given, amplitude: Option<Function>) -> Outcome<()> {
        let line = self.line.clone();
        with_body!(py, self, None, |body, caller| vary(
            body.add_body_force_from(&force.asked_of(caller))?,
            amplitude,
            line
        ))
    }

    fn set_velocity(&self, py: Python<'_>, velocity: Given) -> Outcome<()> {
        with_body!(py, self, None, |body, caller| body.set_velocity_from(&velocity.asked_of(caller))?)
    }

    fn set_time_step(&self, py: Python<'_>, step: f64) -> Outcome<()> {
        with_body!(py, self, |body| body.set_time_step(step)?)
    }

    fn advance(
        &self,
        py: Python<'_>,
        duration: f64,
        g: Option<Given>,
        progress: Option<Function>,
    ) -> Outcome<()> {
        with_body!(py, self, progress, |body, caller| match &g {
            Some(g) => body.advance_from(duration, |time| g.asked_of(caller).at(time))?,
            None => body.advance(duration)?,
        })
    }

    fn settle(&self, py: Python<'_>, g: Option<Given>, progress: Option<Function>) -> Outcome<()> {
        with_body!(py, self, progress, |body, caller| match &g {
            Some(g) => body.settle_from(&g.asked_of(caller))?,
            None => body.settle()?,
        })
    }

    fn field(&self, py: Python<'_>, reading: Reading) -> Outcome<PyField> {
        with_body!(py, self, |body| match reading {
            Reading::Displacement => body.displacement().into(),
            Reading::Velocity => body.velocity().into(),
            Reading::Damage => body.damage().into(),
            Reading::Growth => body.growth().into(),
            Reading::Softening => body.softening().into(),
            Reading::Stress => body.stress()?.into(),
        })
    }

    fn reaction(&self, py: Python<'_>, place: Place) -> Outcome<Vec<f64>> {
        with_body!(py, self, None, |body, caller| {
            let force = match &place {
                Place::Cells(cells) => body.reaction(cells)?,
                Place::Facets(facets) => {
                    with_facets!(facets, caller, chosen => body.reaction_on_facets(chosen))?
                }
            };
            force.components().collect()
        })
    }

    /// In the order of the library's fields.
    fn energy(&self, py: Python<'_>) -> Outcome<[f64; 4]> {
        with_body!(py, self, |body| {
            let energy = body.energy();
            [energy.kinetic, energy.elastic, energy.dissipated, energy.work]
        })
    }

    fn time(&self, py: Python<'_>) -> Outcome<f64> {
        with_body!(py, self, |body| body.time())
    }

    fn time_step(&self, py: Python<'_>) -> Outcome<f64> {
        with_body!(py, self, |body| body.time_step())
    }

    fn steps(&self, py: Python<'_>) -> Outcome<u64> {
        with_body!(py, self, |body| body.steps())
    }

    fn bonds(&self, py: Python<'_>) -> Outcome<usize> {
        with_body!(py, self, |body| body.bonds())
    }

    fn warnings(&self, py: Python<'_>) -> Outcome<Vec<String>> {
        with_body!(py, self, |body| warnings(body.warnings()))
    }

    fn state(&self, py: Python<'_>) -> Outcome<FlatState> {
        with_body!(py, self, |body| body.state().into())
    }

    fn restore(&self, py: Python<'_>, state: FlatState) -> Outcome<()> {
        with_body!(py, self, |body| body.restore(&state.into())?)
    }
}

/// With the caller gone the amplitude is not a number, which ends the work.
fn vary(load: &mut Load, amplitude: Option<Function>, line: Line) {
    if let Some(amplitude) = amplitude {
        load.set_amplitude(move |time| line.ask(&amplitude, vec![time]).map_or(f64::NAN, |values| values[0]));
    }
}
