//! The form with its squares Gᵀ S G kept as factors. Multiplied out, they would reach twice as far as the bonds.
//!
//! Only the entries between two functions that nothing holds stay as factors. All others are stored with the bonds, so
//! the constraints and the reactions treat the operator as they do a matrix.

use std::fmt;

use super::{
    compressed::Compressed,
    operator::{AsProduct, Operator},
    size::Size,
    storage::{Storage, Stored},
    sum::Sum,
};
use crate::{
    capabilities::MethodKind,
    error::{Result, Warning},
    form::{Discretisation, Form, Summands},
    space::Csr,
    sparse::{Compiled, Gram, Product, Split},
};

/// Stores the bonds as `bonds` does.
pub(crate) struct WithFactors {
    pub bonds: Compressed,
}

/// One half of the rows: its entries, and the squares that add to those.
pub(crate) struct FactoredHalf {
    pub entries: Csr,
    pub squares: Vec<Gram>,
}

/// The matrix of a solid, as its bonds plus the factors of its dilatation. It equals the stored matrix to round-off.
///
/// [`Assembler::assemble_factored`](crate::Assembler::assemble_factored) makes one.
#[derive(Clone)]
pub struct Factored(Sum);

impl<const D: usize> Storage<D> for WithFactors {
    type Matrix = FactoredHalf;

    fn methods(&self) -> Vec<MethodKind> {
        vec![MethodKind::Factored]
    }

    fn check(&self, form: &Form<'_, D>) -> Result<()> {
        // G and its transpose each have about the bonds' pairs, with one row where those have one for each component.
        let size = Size::of(form, self.bonds.precision);
        let components = form.kernel().components();
        let bytes_per_pair = size.bytes_per_pair * (components + 2) / components;
        Size { reach: form.reach, bytes_per_pair, ..size }.check(&form.problem.options)
    }

    fn store(
        &self,
        form: &Form<'_, D>,
        space: &Discretisation<D>,
        mut sum: Summands<'_, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stored<D, FactoredHalf>> {
        let is_free = |function: u32| space.dofs.constraints.point_of(function).is_none();
        let is_free: Vec<bool> = (0..space.dofs.len() as u32).map(is_free).collect();
        let squares = sum.squares.iter_mut().map(|square| square.take(&is_free, space.dofs.free)).collect();
        sum.squares.retain(|square| !square.is_empty());

        let Stored { halves, space, held_rows, loose_motions, outside_load } =
            self.bonds.store(form, space, sum, warnings)?;
        let halves = Split {
            matrix: FactoredHalf { entries: f64::csr(halves.matrix), squares },
            coupling: FactoredHalf { entries: f64::csr(halves.coupling), squares: Vec::new() },
        };
        Ok(Stored { halves, space, held_rows, loose_motions, outside_load })
    }
}

impl Factored {
    pub(crate) fn new(half: FactoredHalf) -> Self {
        let mut sum = Sum::default();
        sum.push(half.entries);
        half.squares.into_iter().for_each(|square| sum.push(square));
        Self(sum)
    }
}

impl Operator for Factored {}

impl AsProduct for Factored {
    fn product(&self) -> &dyn Product {
        &self.0
    }
}

impl fmt::Debug for Factored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factored").field("shape", &self.0.size()).finish_non_exhaustive()
    }
}
