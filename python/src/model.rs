//! From Python's choices to an assembler, and what that computes.

use nonlocal_fem::{
    Value,
    prelude::*,
    quadrature::{InnerQuadrature, OuterQuadrature},
};
use pyo3::prelude::*;

use crate::{
    dimension::{Unknown, cast, in_dimension},
    error::{Outcome, refusal},
    field::PyField,
    kernel::{WithKernels, kernel, material},
    mesh::PyMesh,
    recipe::Recipe,
    rules::{ball, rules},
    system::{Change, Half, PySystem},
    tape::{Datum, Tape, settle},
    work::{Caller, Function, run},
};

/// The choices of `assemble`. Python has checked the names, and which choices go with the method.
#[derive(FromPyObject)]
pub struct Model {
    kernel: Recipe,
    method: String,
    ball: Recipe,
    outer: Recipe,
    inner: Recipe,
    space: String,
    dirichlet: String,
    surface_correction: bool,
    tolerance: Option<f64>,
    resolution: Option<f64>,
    block: (usize, usize),
    memory_limit: Option<u64>,
    threads: usize,
    progress: Option<Function>,
}

/// Evaluates `$body` with `D` as the dimension, and `U` as the unknown of the model.
macro_rules! with_unknown {
    ($model:expr, $dimension:expr, $body:expr) => {
        in_dimension!($dimension, D => if $model.kernel.has("matrix") {
            type U = Vector<D>;
            $body
        } else {
            type U = f64;
            $body
        })
    };
}

impl Model {
    fn by_cells<const D: usize, U: WithKernels<D>>(
        &self,
        caller: &Caller,
    ) -> Outcome<Assembler<'static, D, U>> {
        let mut assembler =
            match (self.kernel.name.as_str(), &self.kernel.numbers[..], &self.kernel.parts[..]) {
                ("Solid", &[horizon], [made_of]) => {
                    cast(Assembler::<D, Vector<D>>::solid(horizon, material(made_of)?)?)
                        .ok_or_else(|| self.kernel.is_no("scalar kernel"))?
                }
                _ => Assembler::new(kernel::<D, U>(&self.kernel, caller)?),
            };
        if self.surface_correction {
            assembler = assembler.surface_correction();
        }
        let outer: Box<dyn OuterQuadrature<D>> = rules(&self.outer)?;
        let inner: Box<dyn InnerQuadrature<D>> = rules(&self.inner)?;
        Ok(self.with_options(assembler.ball(ball(&self.ball)?).outer(outer).inner(inner), caller))
    }

    fn with_options<const D: usize, U: Value, M>(
        &self,
        mut assembler: Assembler<'static, D, U, M>,
        caller: &Caller,
    ) -> Assembler<'static, D, U, M> {
        let space = match self.space.as_str() {
            "p0" => Space::P0,
            "p2" => Space::P2,
            "dg1" => Space::DiscontinuousP1,
            _ => Space::P1,
        };
        if self.dirichlet == "projected" {
            assembler = assembler.dirichlet(Dirichlet::Projected);
        }
        if let Some(bytes) = self.memory_limit {
            assembler = assembler.memory_limit(bytes);
        }
        assembler
            .space(space)
            .block(self.block.0, self.block.1)
            .progress(caller.progress(self.progress.clone()))
    }

    fn system<const D: usize, U: WithKernels<D>>(
        &self,
        mesh: &Mesh<D>,
        data: &Change,
        caller: &Caller,
    ) -> Outcome<PySystem> {
        let none = |_| U::read(&[0.0; D]);
        match self.method.as_str() {
            "cells" => PySystem::new(
                self.by_cells::<D, U>(caller)?.assemble(mesh, none, none)?,
                Half::stored,
                data,
                self.threads,
            ),
            "stencil" => PySystem::new(
                self.by_cells::<D, U>(caller)?.assemble_stencil(mesh, none, none)?,
                Half::applied,
                data,
                self.threads,
            ),
            method if self.kernel.has("matrix") => {
                Err(refusal(format!("method={method:?} needs a scalar radial kernel: use method=\"cells\"")))
            }
            "facets" => {
                let mut assembler =
                    self.with_options(Assembler::facets(kernel::<D, f64>(&self.kernel, caller)?), caller);
                if let Some(tolerance) = self.tolerance {
                    assembler = assembler.tolerance(tolerance);
                }
                PySystem::new(assembler.assemble(mesh, |_| 0.0, |_| 0.0)?, Half::stored, data, self.threads)
            }
            _ => {
                let mut assembler =
                    self.with_options(Assembler::fft(kernel::<D, f64>(&self.kernel, caller)?), caller);
                if let Some(resolution) = self.resolution {
                    assembler = assembler.resolution(resolution);
                }
                PySystem::new(assembler.assemble(mesh, |_| 0.0, |_| 0.0)?, Half::applied, data, self.threads)
            }
        }
    }
}

#[pyfunction]
pub fn assemble(py: Python<'_>, mesh: &PyMesh, model: Model, f: Datum, g: Datum) -> Outcome<PySystem> {
    let mesh = mesh.clone();
    run(py, model.threads, move |caller| {
        with_unknown!(model, mesh.dimension, {
            let [f, g] = [f, g].map(|datum| Tape::new(datum, U::COMPONENTS, caller));
            model.system::<D, U>(mesh.typed(), &Change::Data { f, g }, caller)
        })
    })
}

#[pyfunction]
pub fn energy_error(
    py: Python<'_>,
    dimension: usize,
    model: Model,
    u: PyField,
    exact: Datum,
) -> Outcome<f64> {
    run(py, model.threads, move |caller| {
        with_unknown!(model, dimension, {
            let assembler = model.by_cells::<D, U>(caller)?;
            let u = u.typed::<D, U>()?;
            let exact = Tape::new(exact, U::COMPONENTS, caller);
            settle(&[&exact], || assembler.energy_error(u, |point| U::on_tape(&exact, point)))
        })
    })
}

/// The dilatation, the energy density and the share of broken bonds.
#[pyfunction]
pub fn readings(py: Python<'_>, dimension: usize, model: Model, u: PyField) -> Outcome<[PyField; 3]> {
    run(py, model.threads, move |caller| {
        in_dimension!(dimension, D => {
            let readings = model.by_cells::<D, Vector<D>>(caller)?.readings(u.typed()?)?;
            Ok([readings.dilatation, readings.energy_density, readings.broken_share].map(PyField::from))
        })
    })
}
