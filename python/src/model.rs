//! From Python's choices to an assembler, and what that computes.

use nonlocal_fem::{
    Value,
    prelude::*,
    quadrature::{InnerQuadrature, OuterQuadrature},
};
use pyo3::prelude::*;

use crate::{
    choices::{Method, Model},
    datum::Given,
    dimension::{Unknown, in_dimension},
    error::{Outcome, refusal},
    field_class::PyField,
    kernel::Law,
    mesh::PyMesh,
    system::{Change, Half, PySystem},
    work::{Caller, run},
};

/// Evaluates `$body` with `D` as the dimension, and `$assembler` as the model's cell assembler.
macro_rules! with_cell_assembler {
    ($model:expr, $dimension:expr, $caller:expr, $assembler:ident => $body:expr) => {
        in_dimension!($dimension, D => match &$model.law {
            Law::Diffusion { kernel } => {
                let $assembler = $model.by_cells(Assembler::new(kernel.build::<D, f64>($caller)?), $caller)?;
                $body
            }
            _ => {
                let $assembler = $model.for_displacement::<D>($caller)?;
                $body
            }
        })
    };
}

impl Model {
    fn for_displacement<const D: usize>(&self, caller: &Caller) -> Outcome<Assembler<'static, D, Vector<D>>> {
        let assembler = match &self.law {
            Law::Bonds { kernel } => Assembler::new(kernel.build::<D, Vector<D>>(caller)?),
            Law::Solid { horizon, material } => material.solid(*horizon)?,
            Law::Diffusion { .. } => {
                return Err(refusal("this needs a displacement: use BondBased or Solid"));
            }
        };
        self.by_cells(assembler, caller)
    }

    fn scalar_kernel<const D: usize>(&self, caller: &Caller) -> Outcome<Box<dyn Kernel<D>>> {
        match &self.law {
            Law::Diffusion { kernel } => kernel.build(caller),
            Law::Bonds { .. } | Law::Solid { .. } => unreachable!("the table has refused a displacement"),
        }
    }

    /// Gives a cell `assembler` all the choices.
    fn by_cells<const D: usize, U: Value>(
        &self,
        mut assembler: Assembler<'static, D, U>,
        caller: &Caller,
    ) -> Outcome<Assembler<'static, D, U>> {
        if self.surface_correction {
            assembler = assembler.surface_correction();
        }
        if let Some(ball) = &self.ball {
            assembler = assembler.ball(ball.build()?);
        }
        if let Some([outer, inner]) = &self.rules {
            let outer: Box<dyn OuterQuadrature<D>> = outer.build()?;
            let inner: Box<dyn InnerQuadrature<D>> = inner.build()?;
            assembler = assembler.outer(outer).inner(inner);
        }
        Ok(self.with_options(assembler, caller))
    }

    /// Gives an `assembler` the choices that every method takes.
    fn with_options<const D: usize, U: Value, M>(
        &self,
        mut assembler: Assembler<'static, D, U, M>,
        caller: &Caller,
    ) -> Assembler<'static, D, U, M> {
        if let Some(bytes) = self.memory_limit {
            assembler = assembler.memory_limit(bytes);
        }
        assembler
            .space(self.space())
            .dirichlet(self.dirichlet())
            .block(self.block.0, self.block.1)
            .progress(caller.progress(self.progress.clone()))
    }

    /// The system with no data.
    fn system(&self, mesh: &PyMesh, caller: &Caller) -> Outcome<PySystem> {
        let Self { threads, tolerance, resolution, .. } = *self;
        Ok(match self.checked_method()? {
            Method::Auto => with_cell_assembler!(self, mesh.dimension, caller, assembler => {
                PySystem::new(assembler.assemble_auto(mesh.typed::<D>(), zero, zero)?, Half::either, threads)
            }),
            Method::Cells => with_cell_assembler!(self, mesh.dimension, caller, assembler => {
                PySystem::new(assembler.assemble(mesh.typed::<D>(), zero, zero)?, Half::stored, threads)
            }),
            Method::Factored => with_cell_assembler!(self, mesh.dimension, caller, assembler => {
                PySystem::new(assembler.assemble_factored(mesh.typed::<D>(), zero, zero)?, Half::either, threads)
            }),
            Method::Stencil => with_cell_assembler!(self, mesh.dimension, caller, assembler => {
                PySystem::new(assembler.assemble_stencil(mesh.typed::<D>(), zero, zero)?, Half::applied, threads)
            }),
            Method::Facets => in_dimension!(mesh.dimension, D => {
                let assembler = self.with_options(Assembler::facets(self.scalar_kernel::<D>(caller)?), caller);
                let assembler = with_setting(assembler, tolerance, Assembler::tolerance);
                PySystem::new(assembler.assemble(mesh.typed(), zero, zero)?, Half::stored, threads)
            }),
            Method::Hierarchical => in_dimension!(mesh.dimension, D => {
                let mut assembler = self.with_options(Assembler::hierarchical(self.scalar_kernel::<D>(caller)?), caller);
                if let Some(outside) = &self.outside {
                    assembler = assembler.outside(outside.build::<D>(caller)?);
                }
                let assembler = with_setting(assembler, tolerance, Assembler::tolerance);
                PySystem::new(assembler.assemble(mesh.typed(), zero, zero)?, Half::applied, threads)
            }),
            Method::Fft => in_dimension!(mesh.dimension, D => {
                let assembler = self.with_options(Assembler::fft(self.scalar_kernel::<D>(caller)?), caller);
                let assembler = with_setting(assembler, resolution, Assembler::resolution);
                PySystem::new(assembler.assemble(mesh.typed(), zero, zero)?, Half::applied, threads)
            }),
        })
    }
}

fn zero<const D: usize, U: Unknown<D>>(_: Point<D>) -> U {
    U::read(&[0.0; D])
}

/// Calls `set` with a `setting`, if the user has given it.
fn with_setting<A>(assembler: A, setting: Option<f64>, set: fn(A, f64) -> A) -> A {
    match setting {
        Some(value) => set(assembler, value),
        None => assembler,
    }
}

#[pyfunction]
pub fn assemble(py: Python<'_>, mesh: &PyMesh, model: Model, f: Given, g: Given) -> Outcome<PySystem> {
    let mesh = mesh.clone();
    let system = run(py, model.threads, move |caller| model.system(&mesh, caller))?;
    system.changed(py, None, Change::Data { f, g })
}

#[pyfunction]
pub fn energy_error(
    py: Python<'_>,
    dimension: usize,
    model: Model,
    u: PyField,
    exact: Given,
) -> Outcome<f64> {
    run(py, model.threads, move |caller| {
        with_cell_assembler!(model, dimension, caller, assembler => {
            Ok(assembler.energy_error_from(u.typed()?, &exact.asked_of(caller))?)
        })
    })
}

/// All but the displacement.
#[derive(IntoPyObject)]
pub struct Readings {
    stress: PyField,
    strain: PyField,
    von_mises: PyField,
    dilatation: PyField,
    energy_density: PyField,
    broken_share: PyField,
}

#[pyfunction]
pub fn readings(py: Python<'_>, dimension: usize, model: Model, u: PyField) -> Outcome<Readings> {
    run(py, model.threads, move |caller| {
        in_dimension!(dimension, D => {
            let readings = model.for_displacement::<D>(caller)?.readings(u.typed()?)?;
            Ok(Readings {
                stress: readings.stress.into(),
                strain: readings.strain.into(),
                von_mises: readings.von_mises.into(),
                dilatation: readings.dilatation.into(),
                energy_density: readings.energy_density.into(),
                broken_share: readings.broken_share.into(),
            })
        })
    })
}
