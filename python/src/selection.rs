//! Choices of cells and of facets, and of what a support holds there.

use nonlocal_fem::{
    mesh::{self, InBatches},
    prelude::*,
};
use pyo3::prelude::*;

use crate::{
    described::described,
    dimension::coordinates,
    work::{Caller, Function},
};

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
pub enum Facets {
    /// Names or tags.
    Groups(Vec<String>),
    /// It takes the coordinates of points, and returns zero where it does not hold.
    Predicate(Function),
}

/// Where a reaction is wanted.
#[derive(FromPyObject)]
pub enum Place {
    Cells(Cells),
    Facets(Facets),
}

described! {
    pub enum Hold {
        All,
        Component { index: usize },
        Along { direction: Vec<f64> },
        Normal,
    }
}

impl Hold {
    pub fn build<const D: usize>(&self) -> mesh::Hold<D> {
        match self {
            Self::All => mesh::Hold::All,
            Self::Component { index } => mesh::Hold::Component(*index),
            Self::Along { direction } => mesh::Hold::Along(Vector::from_column_slice(direction)),
            Self::Normal => mesh::Hold::Normal,
        }
    }
}

/// A Python `predicate` as the library's. With the caller gone it holds nowhere.
pub fn asked<const D: usize>(
    predicate: &Function,
    caller: &Caller,
) -> InBatches<impl Fn(&[Point<D>], &mut [bool])> {
    InBatches(|points: &[Point<D>], out: &mut [bool]| {
        let answers = caller.ask(predicate, coordinates(points)).unwrap_or_default();
        out.iter_mut().zip(answers).for_each(|(holds, answer)| *holds = answer != 0.0);
    })
}

/// Evaluates `$body` with `$name` as the library's selection for some [`Facets`], in the dimension `D`.
macro_rules! with_facets {
    ($facets:expr, $caller:expr, $name:ident => $body:expr) => {
        match $facets {
            $crate::selection::Facets::Groups(groups) => {
                let $name = groups.clone();
                $body
            }
            $crate::selection::Facets::Predicate(predicate) => {
                let $name = $crate::selection::asked::<D>(predicate, $caller);
                $body
            }
        }
    };
}

pub(crate) use with_facets;
