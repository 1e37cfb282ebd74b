//! The matrices while they are built: first their pattern, then sums into it in place.

mod block;
mod merge;
mod part;
mod pattern;
mod stars;
mod update;

use rayon::prelude::*;

pub(super) use block::Block;
use part::Part;
use pattern::Pattern;
pub(super) use stars::{Insets, Stars};
pub(super) use update::Update;

use super::job::Job;
use crate::{
    error::{Error, Result, at},
    space::{Csr, dofs::Dofs},
    value::Value,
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
    /// The job's rows, with a zero wherever an entry can be.
    pub(super) fn zeros<const D: usize, U: Value>(
        job: &Job<'_, D, U>,
        stars: Stars<'_, D>,
        insets: Insets,
    ) -> Result<Self> {
        let pattern = Pattern::new(stars, job, insets)?;
        // Memory that is read before it is first written would be mapped twice.
        let zeros = |part: &Part| (0..part.len()).into_par_iter().map(|_| T::zero()).collect();
        Ok(Self { values: pattern.parts.each_ref().map(zeros), pattern, lost: 0.0 })
    }

    /// The bytes that the entries take.
    pub(super) fn bytes(&self) -> usize {
        self.values.iter().map(|values| values.len() * (4 + size_of::<T>())).sum()
    }

    /// Drops the entries that stayed zero, and returns the matrix and the coupling block.
    pub(super) fn finish<const D: usize>(self, dofs: &Dofs<D>) -> Result<[Csr<T>; 2]> {
        let Self {
            pattern: Pattern { range, free, components, parts: [mut matrix, mut coupling] },
            values: [mut a, mut b],
            lost,
        } = self;
        let overflow = |row: usize| Error::NotFinite {
            what: "a matrix entry".into(),
            at: at(&dofs.points[range.start + row / components]),
            fix: "scale the kernel or the mesh to fit the matrix's number type",
        };
        let dropped = rayon::join(|| matrix.drop_zeros(&mut a), || coupling.drop_zeros(&mut b));
        dropped.0.and(dropped.1).map_err(overflow)?;
        if lost > 0.0 && lost > 1e-10 * a.iter().map(|&value| value.abs().into()).fold(0.0, f64::max) {
            return Err(Error::Contract {
                promise: "a ball keeps nothing of a cell beyond its reach",
                evidence: "This one does: make `ApproxBall::reach` return how far it extends".into(),
            });
        }
        let widths = [free, dofs.len() - free].map(|count| count * components);

        Ok([matrix.into_csr(a, widths[0]), coupling.into_csr(b, widths[1])])
    }
}
