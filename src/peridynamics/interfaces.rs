//! The interfaces between materials, as a term of the form.
//!
//! No bond crosses an interface. The surface correction stands in for those that would, with each material's own
//! stiffness on its own side, and the nodes that both sides share pass the force on. So a stress that is uniform on
//! each side and in balance stays so up to the interface. With a mean modulus for such bonds it would not.

use std::sync::Arc;

use super::medium::Medium;
use crate::{
    capabilities::Feature,
    error::{Error, Result},
    form::{Summands, Term},
    mesh::Mesh,
};

#[derive(Debug)]
pub(crate) struct Interfaces<const D: usize>(Medium<D>);

impl<const D: usize> Interfaces<D> {
    pub fn term(medium: Medium<D>) -> Arc<dyn Term<D>> {
        Arc::new(Self(medium))
    }
}

impl<const D: usize> Term<D> for Interfaces<D> {
    fn features(&self) -> &'static [Feature] {
        if self.0.materials().len() > 1 { &[Feature::Materials] } else { &[] }
    }

    /// The correction's term has all the energy.
    fn add_to(&self, _: &mut Summands<'_, D>) -> Result<()> {
        Ok(())
    }

    fn mesh(&self, mesh: Mesh<D>) -> Result<Mesh<D>> {
        let regions = mesh.region_tags();
        if let Some(region) = regions.iter().find(|&&region| self.0.of_region(region).is_none()) {
            let what =
                format!("the solid has no material for the region {region}, of the mesh's {regions:?}");
            return Err(Error::unsupported(what, "give each region one, also those of the collar"));
        }
        mesh.clone().with_interfaces_as_barriers(&|cell| self.0.kind(&mesh, cell) as i32)
    }
}
