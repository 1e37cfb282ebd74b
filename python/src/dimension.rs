//! From what Python knows at run time to the library's types.

use std::any::Any;

use nonlocal_fem::{
    Quantity, Value,
    nalgebra::{ArrayStorage, SMatrix},
    prelude::*,
};

use crate::error::{Outcome, refusal};

/// Evaluates `$body` with the constant `$name` set to a dimension.
macro_rules! in_dimension {
    ($dimension:expr, $name:ident => $body:expr) => {
        match $dimension {
            1 => {
                const $name: usize = 1;
                $body
            }
            2 => {
                const $name: usize = 2;
                $body
            }
            _ => {
                const $name: usize = 3;
                $body
            }
        }
    };
}

pub(crate) use in_dimension;

/// `value`, if it has the type `T`.
pub fn cast<T: 'static>(value: impl Any) -> Option<T> {
    (Box::new(value) as Box<dyn Any>).downcast().ok().map(|value| *value)
}

/// `value`, which exists in 2D alone, for any dimension.
pub fn planar<T: 'static>(name: &str, value: impl Any) -> Outcome<T> {
    cast(value)
        .ok_or_else(|| refusal(format!("{name} is offered in 2D only: leave it out, or use a 2D mesh")))
}

pub fn points<const D: usize>(coordinates: &[f64]) -> Vec<Point<D>> {
    coordinates.as_chunks::<D>().0.iter().map(|&point| point.into()).collect()
}

pub fn coordinates<const D: usize>(points: &[Point<D>]) -> Vec<f64> {
    points.iter().flat_map(|point| point.iter().copied()).collect()
}

/// What a field is at a point: a number, a vector or a matrix. Its components go row by row.
pub trait Numbers: Quantity {
    const NAN: Self;

    /// From the first of these components.
    fn read(components: &[f64]) -> Self;
    fn components(&self) -> impl Iterator<Item = f64>;
}

impl Numbers for f64 {
    const NAN: Self = f64::NAN;

    fn read(components: &[f64]) -> Self {
        components[0]
    }

    fn components(&self) -> impl Iterator<Item = f64> {
        std::iter::once(*self)
    }
}

impl<const R: usize, const C: usize> Numbers for SMatrix<f64, R, C> {
    const NAN: Self = Self::from_array_storage(ArrayStorage([[f64::NAN; R]; C]));

    fn read(components: &[f64]) -> Self {
        Self::from_row_slice(&components[..R * C])
    }

    fn components(&self) -> impl Iterator<Item = f64> {
        (0..R * C).map(|index| self[(index / C, index % C)])
    }
}

/// What a solution is at a point: a number or a displacement.
pub trait Unknown<const D: usize>: Value + Numbers {
    /// From the entries, row by row.
    fn coupling(entries: &[f64]) -> Self::Coupling;
}

impl<const D: usize> Unknown<D> for f64 {
    fn coupling(entries: &[f64]) -> f64 {
        entries[0]
    }
}

impl<const D: usize> Unknown<D> for Vector<D> {
    fn coupling(entries: &[f64]) -> Matrix<D> {
        Matrix::from_row_slice(entries)
    }
}
