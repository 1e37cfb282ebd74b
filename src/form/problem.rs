//! A problem as it was posed, and the features that it has.

use super::{
    options::{Options, RowShare},
    term::{Term, Terms},
};
use crate::{
    capabilities::{Feature, MethodKind},
    kernel::ErasedKernel,
    mesh::{Mesh, boundary::Boundary},
    methods::cells::Cells,
    space::Dirichlet,
};

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a, const D: usize> {
    /// With the structure that was measured.
    pub kernel: &'a dyn ErasedKernel<D>,
    /// Its ball is the neighbourhood of a point. Methods that take no ball have the standard one.
    pub recipe: &'a Cells<'a, D>,
    pub terms: &'a Terms<D>,
    pub boundary: &'a Boundary<'a, D>,
    pub options: Options<D>,
}

impl<'a, const D: usize> Problem<'a, D> {
    pub fn mesh(&self) -> &'a Mesh<D> {
        self.boundary.mesh
    }

    /// Its rows in the table of what works.
    ///
    /// `Recipe`, `Tolerance` and `Resolution` are not among them. Only an `Assembler` of the right method has a way
    /// to set those, so they matter to `assemble_auto` and to Python alone, which add them.
    pub fn features(&self) -> Vec<Feature> {
        let Self { kernel, recipe, terms, boundary, options } = *self;
        let mesh = self.mesh();
        let has_horizon = kernel.horizon().is_finite();
        // The FFT operator keeps a weight apart, so the rest of the kernel decides.
        let factors = kernel.factors().filter(|_| has_horizon);
        let structure = kernel.structure();
        let is_weighted = factors.is_some_and(|factors| factors.kernel.structure().is_radial());
        let tests = [
            (Feature::Displacement, kernel.components() > 1 || kernel.is_for_displacement()),
            (Feature::Horizon, has_horizon),
            (Feature::NoHorizon, !has_horizon),
            (Feature::Regional, !has_horizon && mesh.has_neumann_condition()),
            (Feature::WeightedKernel, is_weighted),
            (Feature::NonradialKernel, !structure.is_radial() && !is_weighted),
            (
                Feature::VaryingKernel,
                !(structure.is_translation_invariant() || is_weighted) || self.has_several_horizons(),
            ),
            (Feature::NonsymmetricKernel, !structure.is_symmetric()),
            (
                Feature::StrongSingularity,
                structure.singularity().is_some_and(|order| order >= (D + 1) as f64),
            ),
            (Feature::DiscontinuousSpace, !options.element.continuous),
            (Feature::QuadraticSpace, options.element.degree == 2),
            (Feature::ThreeDimensions, D == 3),
            (Feature::ProjectedData, options.dirichlet == Dirichlet::Projected),
            (Feature::Rollers, mesh.has_rollers()),
            (Feature::Support, !mesh.supports().is_empty()),
            (Feature::BareSurface, !mesh.supports().is_empty() && !self.has_traces()),
            (Feature::Pin, !mesh.pins().is_empty()),
            (Feature::Barrier, mesh.has_barriers()),
            (Feature::Seam, boundary.has_doubled_facets()),
            (Feature::FreeSurface, mesh.has_neumann_condition()),
            (Feature::IrregularMesh, mesh.lattice().is_none()),
            (Feature::Block, options.share != RowShare::ALL),
            (Feature::ShapedBall, !recipe.has_round_ball()),
        ];
        let found = tests.into_iter().filter_map(|(feature, holds)| holds.then_some(feature));
        let mut features: Vec<Feature> = terms.features().chain(found).collect();

        // The search for parts takes a pass over the facets. Of the methods that support a free surface, only these
        // two lack loose parts, so the search is skipped if they are out of the question.
        if has_horizon
            && mesh.has_neumann_condition()
            && [MethodKind::Fft, MethodKind::Hierarchical].iter().any(|method| method.can_do(&features))
            && boundary.has_loose_part_among_others()
        {
            features.push(Feature::LoosePart);
        }
        features
    }

    /// Whether a function of finite energy has values on a surface, so that a support can hold them.
    fn has_traces(&self) -> bool {
        let is_over_half = |region: i32| self.kernel.singularity_between([region; 2]) > Some((D + 1) as f64);
        let mesh = self.mesh();
        let mut sides = mesh.supports().iter().flat_map(|support| &support.sides);
        self.terms.iter().any(Term::bears_surface_loads)
            || sides.all(|side| is_over_half(mesh.region(side.cell())))
    }

    /// Whether two regions that interact have another horizon than the kernel's own.
    fn has_several_horizons(&self) -> bool {
        /// Up to so many regions, all pairs are quicker to try than those that interact are to find.
        const FEW: usize = 100;
        let horizon = self.kernel.horizon();
        let differs = |regions| self.kernel.horizon_between(regions) != horizon;
        let tags = self.mesh().region_tags();
        if tags.len() <= FEW && !tags.iter().any(|&a| tags.iter().any(|&b| differs([a, b]))) {
            return false;
        }
        self.mesh().region_pairs(horizon).any(differs)
    }
}
