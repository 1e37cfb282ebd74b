//! From a recipe and a job to an integrator: one plan, or one for each layer of a kernel that jumps.

use super::{check, plan::Plan, recipe::Cells};
use crate::{
    error::{Result, Warning},
    kernel::ErasedKernel,
    measure::Layer,
    methods::job::{Integrator, Job},
    sparse::Rows,
};

/// No rule follows a jump within a cell, but the ball does. So each layer is assembled with its own horizon.
struct Layered<'a, const D: usize> {
    recipe: &'a Cells<'a, D>,
    job: &'a Job<'a, D>,
    layers: Vec<Layer<'a, D>>,
}

impl<'a, const D: usize> Cells<'a, D> {
    pub(crate) fn prepare(
        &'a self,
        job: &'a Job<'a, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Box<dyn Integrator + 'a>> {
        check::finite_jumps(job.kernel, &job.dofs.mesh, job.boundary)?;
        let plan = Plan::new(self, job)?;
        let layers = if self.has_round_ball() { Layer::all(job.kernel) } else { Vec::new() };
        warnings.extend(check::accuracy(job, &layers, plan.points_along_cell())?);
        Ok(if layers.is_empty() { Box::new(plan) } else { Box::new(Layered { recipe: self, job, layers }) })
    }
}

impl<const D: usize> Integrator for Layered<'_, D> {
    fn add_to(&self, rows: &mut Rows, warnings: &mut Vec<Warning>) -> Result<()> {
        let share = |index: usize| index as f64 / self.layers.len() as f64;
        for (index, layer) in self.layers.iter().enumerate() {
            let job = Job {
                kernel: layer,
                reach: self.recipe.ball.reach(layer.horizon()),
                progress: self.job.progress.stage(share(index)..share(index + 1)),
                ..self.job.clone()
            };
            Plan::new(self.recipe, &job)?.add_to(rows, warnings)?;
        }
        Ok(())
    }
}
