//! The surface correction, as a term of the form. `missing_bonds` has its formula.

use std::sync::Arc;

use super::missing_bonds::MissingBonds;
use crate::{
    capabilities::Feature,
    error::Result,
    form::{Summands, Term},
    mesh::Mesh,
};

#[derive(Debug)]
pub(crate) struct SurfaceCorrection;

impl SurfaceCorrection {
    pub fn term<const D: usize>() -> Arc<dyn Term<D>> {
        Arc::new(Self)
    }
}

impl<const D: usize> Term<D> for SurfaceCorrection {
    fn features(&self) -> &'static [Feature] {
        &[Feature::SurfaceCorrection]
    }

    fn add_to(&self, sum: &mut Summands<'_, D>) -> Result<()> {
        let missing = MissingBonds::new(&mut sum.bonds, &*sum.recipe.ball)?;
        sum.local.push(Box::new(missing));
        Ok(())
    }

    /// The term stands for each bond that leaves the body, so no such bond may come back in across a notch.
    fn mesh(&self, mesh: Mesh<D>) -> Result<Mesh<D>> {
        mesh.with_free_surface_as_barrier()
    }

    fn bears_surface_loads(&self) -> bool {
        true
    }
}
