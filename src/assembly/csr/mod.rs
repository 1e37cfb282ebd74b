//! The matrices while they are built: first their pattern, then sums into it in place.

mod block;
mod merge;
mod pattern;
mod stars;
mod update;

use rayon::prelude::*;

pub(super) use block::Block;
use pattern::Part;
pub(super) use pattern::Pattern;
pub(super) use stars::Stars;
pub(super) use update::Update;

use crate::{
    error::{Error, Result, at},
    space::{Csr, dofs::Dofs},
};

mod sealed {
    pub trait Sealed {}
    impl Sealed for f32 {}
    impl Sealed for f64 {}
}

/// The numbers that a matrix can hold: `f64` or `f32`.
pub trait Scalar:
    sealed::Sealed + num_traits::Float + Into<f64> + std::fmt::LowerExp + Send + Sync + 'static
{
}

impl Scalar for f32 {}
impl Scalar for f64 {}

/// `value`, rounded. What is too large becomes infinite.
#[inline(always)]
pub(super) fn rounded<T: Scalar>(value: f64) -> T {
    T::from(value).unwrap_or(T::infinity())
}

/// Some rows of the matrix and of the coupling block.
pub(crate) struct Rows<T> {
    pub(super) pattern: Pattern,
    values: [Vec<T>; 2],
    /// The most that a block had no place for in the pattern.
    lost: f64,
}

impl<T: Scalar> Rows<T> {
    pub(super) fn zeros(pattern: Pattern) -> Self {
        // Memory that is read before it is first written would be mapped twice.
        let zeros = |part: &Part| part.columns.par_iter().map(|_| T::zero()).collect();
        Self { values: pattern.parts.each_ref().map(zeros), pattern, lost: 0.0 }
    }

    /// The bytes that the entries take.
    pub(super) fn bytes(&self) -> usize {
        self.values.iter().map(|values| values.len() * (4 + size_of::<T>())).sum()
    }

    /// Drops the entries that stayed zero, and returns the matrix and the coupling block.
    pub(super) fn finish<const D: usize>(self, dofs: &Dofs<D>) -> Result<[Csr<T>; 2]> {
        let Self {
            pattern: Pattern { range, free, components, parts: [matrix, coupling] },
            values: [a, b],
            lost,
        } = self;
        let (matrix, coupling) = rayon::join(
            || compact(matrix, a, free * components),
            || compact(coupling, b, (dofs.len() - free) * components),
        );
        let overflow = |row: usize| Error::NotFinite {
            what: "a matrix entry".into(),
            at: at(&dofs.points[range.start + row / components]),
            fix: "scale the kernel or the mesh to fit the matrix's number type",
        };
        let (matrix, coupling) = (matrix.map_err(overflow)?, coupling.map_err(overflow)?);
        if lost > 0.0
            && lost > 1e-10 * matrix.data().iter().map(|&value| value.abs().into()).fold(0.0, f64::max)
        {
            return Err(Error::Contract {
                promise: "a ball keeps nothing of a cell beyond its reach",
                evidence: "This one does: make `ApproxBall::reach` return how far it extends".into(),
            });
        }
        Ok([matrix, coupling])
    }
}

/// Fails with the first row that is not finite.
fn compact<T: Scalar>(part: Part, mut values: Vec<T>, width: usize) -> Result<Csr<T>, usize> {
    let Part { mut starts, mut columns } = part;
    let (mut kept, mut begin) = (0, 0);
    for (row, end) in starts.iter_mut().skip(1).enumerate() {
        for entry in begin..*end {
            let value = values[entry];
            if !value.is_finite() {
                return Err(row);
            }
            (columns[kept], values[kept]) = (columns[entry], value);
            kept += usize::from(!value.is_zero());
        }
        begin = std::mem::replace(end, kept);
    }
    columns.truncate(kept);
    columns.shrink_to_fit();
    values.truncate(kept);
    values.shrink_to_fit();
    Ok(Csr::new((starts.len() - 1, width), starts, columns, values))
}
