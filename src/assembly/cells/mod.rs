//! The cell assembler: a sum over ordered pairs of cells.
//!
//! Expanding the form gives A = L − C − Cᵀ. L has both factors on one cell, and C has one on each.
//! All of it follows from the inner integrals Mₐᵦ(x) = ∫ γ φₐ(y) φᵦ(y) dy over what the ball keeps,
//! since the basis functions sum to one. Outer points x lie across the vector lanes.

mod cell;
mod check;
mod close;
mod cloud;
mod differences;
mod entries;
mod halving;
mod local;
mod outer;
mod pieces;
mod plan;
mod singular;
mod tally;
mod touching;
mod whole;
mod worker;

use std::{fmt, sync::Arc};

use super::{
    csr::{Block, Rows, Stars},
    job::{Integrate, Job},
    patch::{Items, Pairs, Patch},
    sweep::Sweep,
};
use crate::{
    ball::{ApproxBall, ExactCaps},
    error::{Result, Warning, at},
    geometry::Vector,
    kernel::Kernel,
    mesh::Mesh,
    quadrature::{InnerQuadrature, Matched, OuterQuadrature},
    space::element::Element,
    value::Value,
};
use local::Local;
use plan::Plan;

/// The method of [`Assembler::new`](super::Assembler::new): pairs of cells, a ball and two quadratures.
#[derive(Clone)]
pub struct Cells<'a, const D: usize> {
    pub(super) ball: Arc<dyn ApproxBall<D> + 'a>,
    pub(super) outer: Arc<dyn OuterQuadrature<D> + 'a>,
    pub(super) inner: Arc<dyn InnerQuadrature<D> + 'a>,
}

impl<const D: usize> Cells<'_, D> {
    pub(super) fn standard() -> Self {
        Self {
            ball: Arc::new(ExactCaps),
            outer: Arc::new(Matched::default()),
            inner: Arc::new(Matched::default()),
        }
    }
}

impl<const D: usize, U: Value> Integrate<D, U> for Cells<'_, D> {
    fn check(&self, _: &dyn Kernel<D, U>, _: &Mesh<D>, _: Element<D>) -> Result<()> {
        Ok(())
    }

    fn reach(&self, horizon: f64) -> f64 {
        self.ball.reach(horizon)
    }

    fn extent(&self, direction: &Vector<D>, horizon: f64) -> f64 {
        self.ball.extent(direction, horizon)
    }

    fn rows(&self, job: &Job<'_, D, U>, stars: Stars<'_, D>, warnings: &mut Vec<Warning>) -> Result<Rows> {
        let (dofs, n) = (job.dofs, job.dofs.element.len());
        check::finite_jumps(&job.kernel, &dofs.mesh, job.boundary)?;
        warnings.extend(check::small_horizon(&job.kernel, &dofs.mesh, job.boundary)?);
        warnings.extend(check::declared_singularity(&job.kernel, &dofs.mesh)?);
        let plan = Plan::new(self, &job.kernel, dofs, job.boundary, job.instruction_set.level())?;
        let mut rows = Rows::zeros(job, stars, plan.insets())?;
        let (cells, sphere) = (0..dofs.mesh.cell_count() as u32, |cell: u32| dofs.mesh.sphere(cell as usize));
        let items = Items::new(cells.collect(), &sphere, |cell| dofs.touches(cell as usize, &job.rows));

        // A block grows with the square of the unknowns on a cell, so richer spaces get smaller patches.
        let richness = U::COMPONENTS * if dofs.element == crate::Space::P1.into() { 1 } else { n.max(2) };
        let patches =
            items.patches((256 / richness).min(4096 / plan.outer_nodes.len()), job.reach, Pairs::Ordered);
        let integrate =
            |patch: &Patch, block: &mut Block| worker::integrator()(&plan, &items, patch, job.reach, block);
        let (mut sweep, mut local) =
            (Sweep::new(job, patches.len()), Local::new(items.active(), (n * U::COMPONENTS).pow(2)));
        let mut unresolved = None;
        for patches in patches.chunks(128) {
            // With a small horizon, L for all cells at once would be as large as the matrix.
            if local.bytes() > rows.bytes() / 32 {
                local.move_to(&mut rows, dofs, items.all());
            }
            sweep.run(&mut rows, patches, integrate, |terms| {
                unresolved = unresolved.or(terms.unresolved);
                local.add(&terms.places, &terms.local)
            })?;
        }
        local.move_to(&mut rows, dofs, items.all());
        let close_cells = |cell: usize| Warning::CloseCells { at: at(&dofs.mesh.cell(cell).barycenter()) };
        warnings.extend(unresolved.map(close_cells));
        Ok(rows)
    }
}

impl<const D: usize> fmt::Debug for Cells<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells").finish_non_exhaustive()
    }
}
