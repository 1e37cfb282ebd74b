//! An operator plus a multiple of the mass matrix.

use std::{borrow::Cow, fmt};

use super::operator::{AsProduct, Operator};
use crate::{
    error::{Result, length},
    space::Csr,
    sparse::Product,
};

/// A + σM, for an operator A that it borrows. [`System::shifted`](crate::System::shifted) makes one.
#[derive(Clone)]
pub struct WithMass<'a>(Shifted<'a>);

#[derive(Clone)]
struct Shifted<'a> {
    operator: &'a dyn Product,
    /// σM.
    mass: Cow<'a, Csr>,
}

impl<'a> WithMass<'a> {
    /// The sum of an `operator` and a `mass` matrix that is scaled already.
    pub(crate) fn new(operator: &'a dyn Product, mass: Cow<'a, Csr>) -> Result<Self> {
        let (rows, columns) = operator.size();
        length("rows in the matrix", rows, mass.rows())?;
        length("columns in the matrix", columns, mass.cols())?;
        Ok(Self(Shifted { operator, mass }))
    }

    /// σM.
    pub(crate) fn mass(&self) -> &dyn Product {
        &*self.0.mass
    }

    /// σM.
    #[cfg(feature = "solve")]
    pub(crate) fn into_mass(self) -> Csr {
        self.0.mass.into_owned()
    }
}

impl Operator for WithMass<'_> {}

impl AsProduct for WithMass<'_> {
    fn product(&self) -> &dyn Product {
        &self.0
    }
}

impl fmt::Debug for WithMass<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WithMass").field("shape", &self.0.size()).finish_non_exhaustive()
    }
}

impl Product for Shifted<'_> {
    fn size(&self) -> (usize, usize) {
        self.operator.size()
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        let mut weighted = vec![0.0; out.len()];
        self.mass.multiply(x, &mut weighted);
        self.operator.multiply(x, out);
        add(out, &weighted);
    }

    fn multiply_transposed(&self, x: &[f64], out: &mut [f64]) {
        let mut weighted = vec![0.0; out.len()];
        self.mass.multiply_transposed(x, &mut weighted);
        self.operator.multiply_transposed(x, out);
        add(out, &weighted);
    }

    fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.operator.diagonal();
        add(&mut diagonal, &Product::diagonal(&*self.mass));
        diagonal
    }

    fn rough_diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.operator.rough_diagonal();
        add(&mut diagonal, &Product::diagonal(&*self.mass));
        diagonal
    }

    fn epsilon(&self) -> f64 {
        self.operator.epsilon()
    }

    fn stored_entries(&self) -> Option<usize> {
        Some(self.operator.stored_entries()? + self.mass.nnz())
    }

    fn visit_entries(&self, found: &mut dyn FnMut(usize, usize, f64)) {
        self.operator.visit_entries(found);
        self.mass.visit_entries(found);
    }
}

fn add(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
