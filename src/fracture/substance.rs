//! What a region of a body is made of.

use std::{collections::BTreeMap, fmt, sync::Arc};

use super::law::BondLaw;
use crate::{
    error::{Result, positive},
    kernel::Material,
};

/// An elastic material with a density, and with a law by which it fails.
#[derive(Clone)]
pub struct Substance<const D: usize> {
    pub(super) material: Material<D>,
    pub(super) density: f64,
    pub(super) law: Option<Arc<dyn BondLaw<D>>>,
}

/// The substance of each region of a mesh.
pub(super) type Substances<const D: usize> = BTreeMap<i32, Substance<D>>;

impl<const D: usize> Substance<D> {
    /// One that never breaks. The `density` is the mass of a unit of volume.
    ///
    /// # Errors
    /// Unless the density is positive and finite.
    pub fn new(material: Material<D>, density: f64) -> Result<Self> {
        Ok(Self { material, density: positive("the density", density)?, law: None })
    }

    /// Lets it fail by this `law`.
    #[must_use]
    pub fn law(self, law: impl BondLaw<D> + 'static) -> Self {
        Self { law: Some(Arc::new(law)), ..self }
    }
}

impl<const D: usize> fmt::Debug for Substance<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Substance")
            .field("material", &self.material)
            .field("density", &self.density)
            .field("is_breakable", &self.law.is_some())
            .finish()
    }
}
