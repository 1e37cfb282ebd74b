//! The terms that a form can have beside its bonds.

use std::{any::Any, fmt::Debug, sync::Arc};

use super::summands::Summands;
use crate::{capabilities::Feature, error::Result, mesh::Mesh};

/// A part of the form beside the bonds. The provided methods suit a term that changes nothing else.
pub(crate) trait Term<const D: usize>: Any + Debug + Send + Sync {
    /// Its rows in the table of what works.
    fn features(&self) -> &'static [Feature];

    /// Works the term out for the functions of `sum`, and adds it there.
    fn add_to(&self, sum: &mut Summands<'_, D>) -> Result<()>;

    /// The mesh on which the whole form is integrated, if this term is a part of it.
    fn mesh(&self, mesh: Mesh<D>) -> Result<Mesh<D>> {
        Ok(mesh)
    }

    /// How many bonds in a row can lie between two points that it couples.
    fn bonds_in_reach(&self) -> u32 {
        1
    }

    /// Whether it gives energy to every motion, so that no part of the body is loose.
    fn holds_every_part(&self) -> bool {
        false
    }

    /// Whether it carries a load on a surface into the body, which bonds alone cannot do.
    fn bears_surface_loads(&self) -> bool {
        false
    }
}

/// At most one term of each type. Those of a shorter reach come first, so that the others can build on them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms<const D: usize>(Vec<Arc<dyn Term<D>>>);

impl<const D: usize> Terms<D> {
    /// Adds a `term`, in place of any other of its type.
    pub fn insert(&mut self, term: Arc<dyn Term<D>>) {
        let type_of = |term: &Arc<dyn Term<D>>| (&**term as &dyn Any).type_id();
        self.0.retain(|other| type_of(other) != type_of(&term));
        let place = self.0.partition_point(|other| other.bonds_in_reach() <= term.bonds_in_reach());
        self.0.insert(place, term);
    }

    /// All but the terms that have this `feature`.
    pub fn without(&self, feature: Feature) -> Self {
        Self(self.0.iter().filter(|term| !term.features().contains(&feature)).cloned().collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &dyn Term<D>> {
        self.0.iter().map(|term| &**term)
    }

    /// The term of the type `T`, if there is one.
    pub fn get<T: Term<D>>(&self) -> Option<&T> {
        self.iter().find_map(|term| (term as &dyn Any).downcast_ref())
    }

    pub fn features(&self) -> impl Iterator<Item = Feature> {
        self.iter().flat_map(Term::features).copied()
    }

    /// The mesh on which a form with these terms is integrated.
    pub fn mesh(&self, mesh: Mesh<D>) -> Result<Mesh<D>> {
        self.iter().try_fold(mesh, |mesh, term| term.mesh(mesh))
    }
}
