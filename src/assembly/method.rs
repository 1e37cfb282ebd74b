//! The choice between the two assemblers.

use crate::{
    error::{Result, Warning},
    geometry::Vector,
    kernel::ErasedKernel,
    mesh::Mesh,
    methods::{Integrator, Job, cells::Cells, facets::Facets},
    space::element::Element,
    value::Value,
};

/// A way to integrate the form: [`Cells`] or [`Facets`]. Other crates cannot add one.
#[expect(private_bounds, reason = "the bound seals the trait")]
pub trait Method<const D: usize, U: Value>: AsChosen<D> {}

impl<const D: usize, U: Value> Method<D, U> for Cells<'_, D> {}
impl<const D: usize> Method<D, f64> for Facets {}

pub(crate) trait AsChosen<const D: usize>: Sync {
    fn chosen(&self) -> Chosen<'_, D>;
}

impl<const D: usize> AsChosen<D> for Cells<'_, D> {
    fn chosen(&self) -> Chosen<'_, D> {
        Chosen::Cells(self)
    }
}

impl<const D: usize> AsChosen<D> for Facets {
    fn chosen(&self) -> Chosen<'_, D> {
        Chosen::Facets(*self)
    }
}

/// A method with its type erased. A trait object would have its code compiled in the user's crate.
#[derive(Clone, Copy)]
pub(crate) enum Chosen<'a, const D: usize> {
    Cells(&'a Cells<'a, D>),
    Facets(Facets),
}

impl<'a, const D: usize> Chosen<'a, D> {
    /// Refuses what the method cannot do, before any work starts.
    pub fn check(self, kernel: &dyn ErasedKernel<D>, mesh: &Mesh<D>, element: Element<D>) -> Result<()> {
        match self {
            Self::Cells(_) => Ok(()),
            Self::Facets(facets) => facets.check(kernel, mesh, element),
        }
    }

    /// Cells farther apart than this do not interact.
    pub fn reach(self, horizon: f64) -> f64 {
        match self {
            Self::Cells(cells) => cells.ball.reach(horizon),
            Self::Facets(_) => horizon,
        }
    }

    /// How far the neighbourhood extends along a unit vector.
    pub fn extent(self, direction: &Vector<D>, horizon: f64) -> f64 {
        match self {
            Self::Cells(cells) => cells.ball.extent(direction, horizon),
            Self::Facets(_) => horizon,
        }
    }

    /// Whether the neighbourhood is the Euclidean ball.
    pub fn is_round(self) -> bool {
        match self {
            Self::Cells(cells) => cells.has_round_ball(),
            Self::Facets(_) => true,
        }
    }

    /// Makes the method's rules and tables for this job.
    pub fn prepare(
        self,
        job: &'a Job<'a, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Box<dyn Integrator + 'a>> {
        Ok(match self {
            Self::Cells(cells) => cells.prepare(job, warnings)?,
            Self::Facets(facets) => Box::new(facets.prepare(job, warnings)?),
        })
    }
}
