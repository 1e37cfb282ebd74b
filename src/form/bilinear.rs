//! The form of a problem that a method has accepted.

use std::sync::Arc;

use super::{
    discretisation::Discretisation,
    no_horizon::CutKernel,
    problem::Problem,
    scales::Scales,
    summands::Summands,
    term::{Term, Terms},
};
use crate::{
    capabilities::{Feature, MethodKind},
    error::{Result, positive},
    geometry::Vector,
    kernel::ErasedKernel,
    methods::Job,
    progress::Progress,
    space::{constraints::Exterior, dofs::Dofs},
};

/// The bonds of a kernel with a finite horizon, plus further terms.
pub(crate) struct Form<'a, const D: usize> {
    pub problem: Problem<'a, D>,
    pub features: Vec<Feature>,
    /// Cells farther apart than this have no bond between them.
    pub reach: f64,
    /// It stands in for a kernel with no horizon.
    cut: Option<CutKernel<'a, D>>,
    terms: Terms<D>,
}

impl<'a, const D: usize> Form<'a, D> {
    /// For a `problem` with these `features`. A kernel with no horizon is cut off at so many `diameters` of the mesh,
    /// and the rest is its tail. With no `diameters`, the outside is left to the storage.
    pub fn new(problem: Problem<'a, D>, features: Vec<Feature>, diameters: Option<f64>) -> Result<Self> {
        let mut terms = problem.terms.clone();
        let mut cut = None;
        if features.contains(&Feature::NoHorizon) {
            let cut = cut.insert(CutKernel::new(problem.kernel, problem.mesh().diameter(), diameters)?);
            if let Some(tail) = cut.tail {
                terms.insert(Arc::new(tail));
            }
        }
        let horizon = cut.as_ref().map_or(problem.kernel, CutKernel::bonds).horizon();
        let reach = positive("the ball's reach", problem.recipe.ball.reach(horizon))?;
        Ok(Self { problem, features, reach, cut, terms })
    }

    /// The kernel of the bonds.
    pub fn kernel(&self) -> &dyn ErasedKernel<D> {
        self.cut.as_ref().map_or(self.problem.kernel, CutKernel::bonds)
    }

    pub fn exterior(&self) -> Exterior {
        if self.cut.is_none() || self.features.contains(&Feature::Regional) {
            Exterior::Absent
        } else if self.features.contains(&Feature::OutsideData) {
            Exterior::Given
        } else {
            Exterior::Zero
        }
    }

    /// How far a bond between two `regions` extends along a unit vector.
    pub fn extent(&self, regions: [i32; 2], direction: &Vector<D>) -> f64 {
        self.problem.recipe.ball.extent(direction, self.kernel().horizon_between(regions))
    }

    /// How many bonds in a row can lie between two points that the form couples.
    pub fn bonds_in_reach(&self) -> f64 {
        self.terms.iter().map(Term::bonds_in_reach).fold(1, u32::max).into()
    }

    /// Whether a term gives energy to every motion, so that no part of the body is loose.
    pub fn holds_every_part(&self) -> bool {
        self.exterior() != Exterior::Absent || self.terms.iter().any(Term::holds_every_part)
    }

    /// Numbers the functions.
    pub fn discretise(&self) -> Result<Discretisation<D>> {
        let Problem { boundary, options, .. } = self.problem;
        let dofs = Dofs::within(boundary, self.exterior(), options.element)?;
        Discretisation::new(dofs, self.kernel().components(), options.share, self.reach)
    }

    /// Works out each term on a `space`.
    pub fn summands<'b>(
        &'b self,
        space: &'b Discretisation<D>,
        progress: Progress<'b>,
    ) -> Result<Summands<'b, D>> {
        let bonds = Job {
            kernel: self.kernel(),
            dofs: &space.dofs,
            boundary: self.problem.boundary,
            exterior: self.exterior(),
            wanted: space.wanted.clone(),
            reach: self.reach,
            groups: None,
            facets_apply: MethodKind::Facets.can_do(&self.features),
            level: self.problem.options.instruction_set.level(),
            progress,
        };
        let mut sum = Summands { bonds, recipe: self.problem.recipe, local: Vec::new(), squares: Vec::new() };
        self.terms.iter().try_for_each(|term| term.add_to(&mut sum))?;
        Ok(sum)
    }

    pub fn scales(&self) -> Scales {
        let kernel = self.kernel();
        let diffusion = self.cut.as_ref().and_then(CutKernel::diffusion);
        let longest = if self.cut.is_some() { self.problem.mesh().diameter() } else { kernel.horizon() };
        Scales {
            horizon: diffusion.map_or(longest, |diffusion| diffusion.horizon),
            singularity: kernel.structure().singularity(),
            diffusivity: diffusion.map(|diffusion| diffusion.kappa),
            shift: 0.0,
            is_symmetric: kernel.structure().is_symmetric(),
            is_pointwise: kernel.structure().pointwise,
            is_displacement: kernel.is_for_displacement(),
            load_depth: if self.terms.iter().any(Term::bears_surface_loads) { 0.0 } else { kernel.horizon() },
        }
    }
}
