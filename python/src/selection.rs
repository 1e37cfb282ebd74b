//! Choices of cells and of facets.

use nonlocal_fem::prelude::*;
use pyo3::prelude::*;

use crate::tape::{Datum, Tape};

#[derive(FromPyObject)]
pub struct Cells {
    /// Names or tags.
    groups: Vec<String>,
    /// A byte for each cell, or none at all.
    mask: Vec<u8>,
}

impl<const D: usize> Selection<D> for &Cells {
    fn select(&self, mesh: &Mesh<D>) -> Result<Vec<bool>, Error> {
        let mut selected = self.groups.select(mesh)?;
        selected.iter_mut().zip(&self.mask).for_each(|(selected, &byte)| *selected |= byte != 0);
        Ok(selected)
    }
}

#[derive(FromPyObject)]
pub struct Facets {
    /// Names or tags, if there is no predicate.
    pub groups: Vec<String>,
    pub predicate: Option<Datum>,
}

/// [`Facets`], ready for a pass.
pub struct TapedFacets {
    pub groups: Vec<String>,
    pub predicate: Tape,
}

impl TapedFacets {
    pub fn new(facets: Facets, caller: &crate::work::Caller) -> Self {
        let predicate = facets.predicate.unwrap_or(Datum::Constant(Vec::new()));
        Self { groups: facets.groups, predicate: Tape::new(predicate, 1, caller) }
    }

    pub fn holds<const D: usize>(&self, point: Point<D>) -> bool {
        self.predicate.at(&[point.coords.as_slice()])[0] != 0.0
    }
}

/// Evaluates `$body` with `$name` as the library's selection for some [`TapedFacets`].
macro_rules! with_facets {
    ($facets:expr, $name:ident => $body:expr) => {
        if $facets.predicate.is_constant() {
            let $name = $facets.groups.clone();
            $body
        } else {
            let $name = |point: Point<D>| $facets.holds(point);
            $body
        }
    };
}

pub(crate) use with_facets;
