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
    pub trait Sealed: Sized {
        /// Rounds each of `values` once. What is too large becomes infinite.
        fn rounded(values: Vec<f64>) -> Vec<Self>;
    }

    impl Sealed for f64 {
        fn rounded(values: Vec<f64>) -> Vec<Self> {
            values
        }
    }

    impl Sealed for f32 {
        fn rounded(mut values: Vec<f64>) -> Vec<Self> {
            let mut rounded = vec![0.0; values.len()];
            let step = values.len().div_ceil(16);
            // From the back, so that one list gives its memory up as the other takes it.
            while !values.is_empty() {
                let start = values.len().saturating_sub(step);
                rounded[start..]
                    .iter_mut()
                    .zip(values.drain(start..))
                    .for_each(|(to, from)| *to = from as f32);
                values.shrink_to_fit();
            }
            rounded
        }
    }
}

/// The numbers that a matrix can hold: `f64` or `f32`.
pub trait Scalar:
    sealed::Sealed + num_traits::Float + Into<f64> + std::fmt::LowerExp + Send + Sync + 'static
{
}

impl Scalar for f32 {}
impl Scalar for f64 {}

const RESCALE: &str = "scale the kernel or the mesh to fit the matrix's number type";

/// Some rows of the matrix and of the coupling block.
pub(crate) struct Rows {
    pub(super) pattern: Pattern,
    values: [Vec<f64>; 2],
    /// The most that a block had no place for in the pattern.
    lost: f64,
}

impl Rows {
    /// The job's rows, with a zero wherever an entry can be.
    pub(super) fn zeros<const D: usize, U: Value>(
        job: &Job<'_, D, U>,
        stars: Stars<'_, D>,
        insets: Insets,
    ) -> Result<Self> {
        let pattern = Pattern::new(stars, job, insets)?;
        // Memory that is read before it is first written would be mapped twice.
        let zeros = |part: &Part| (0..part.len()).into_par_iter().map(|_| 0.0).collect();
        Ok(Self { values: pattern.parts.each_ref().map(zeros), pattern, lost: 0.0 })
    }

    /// The bytes that the entries take.
    pub(super) fn bytes(&self) -> usize {
        self.values.iter().map(|values| values.len() * (4 + size_of::<f64>())).sum()
    }

    /// Drops the entries that stayed zero, and returns the matrix and the coupling block.
    pub(super) fn finish<const D: usize, T: Scalar>(self, dofs: &Dofs<D>) -> Result<[Csr<T>; 2]> {
        let Self {
            pattern: Pattern { range, free, components, parts: [mut matrix, mut coupling] },
            values: [a, b],
            lost,
        } = self;
        let largest = a.iter().fold(0.0, |largest, value| value.abs().max(largest));
        // Entries down to round-off must be normal numbers, or they lose digits.
        let least: f64 = (T::min_positive_value() / T::epsilon()).into();
        if 0.0 < largest && largest < least {
            let what = format!("the largest entry of the matrix is {largest:.1e}, which underflows");
            return Err(Error::unsupported(what, RESCALE));
        }
        let [mut a, mut b] = [a, b].map(T::rounded);
        let overflow = |row: usize| Error::NotFinite {
            what: "a matrix entry".into(),
            at: at(&dofs.points[range.start + row / components]),
            fix: RESCALE,
        };
        let dropped = rayon::join(|| matrix.drop_zeros(&mut a), || coupling.drop_zeros(&mut b));
        dropped.0.and(dropped.1).map_err(overflow)?;
        if lost > 1e-10 * largest {
            return Err(Error::Contract {
                promise: "a ball keeps nothing of a cell beyond its reach",
                evidence: "This one does: make `ApproxBall::reach` return how far it extends".into(),
            });
        }
        let widths = [free, dofs.len() - free].map(|count| count * components);

        Ok([matrix.into_csr(a, widths[0]), coupling.into_csr(b, widths[1])])
    }
}
