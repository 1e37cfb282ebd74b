//! The numbers that a matrix can hold.

use super::{matrix::BitMatrix, product::Product};
use crate::space::Csr;

/// The numbers that a matrix can hold: `f64` or `f32`.
#[expect(private_bounds, reason = "the bound seals the trait")]
pub trait Scalar:
    Compiled + num_traits::Float + Into<f64> + std::fmt::LowerExp + Send + Sync + 'static
{
}

impl Scalar for f32 {}
impl Scalar for f64 {}

/// What assembly needs to know of a [`Scalar`].
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    pub bytes: usize,
    /// The range for a matrix's largest entry. Below it, small entries would lose digits.
    pub least: f64,
    pub most: f64,
}

/// The work that depends on the number type. It is not generic, so a user's crate does not compile it again.
pub(crate) trait Compiled: Sized {
    const PRECISION: Precision;

    /// Rounds each entry once.
    fn csr(matrix: BitMatrix) -> Csr<Self>;
    fn product(matrix: &Csr<Self>) -> &dyn Product;
}

macro_rules! compiled_for {
    ($number:ty, $rounded:expr) => {
        impl Compiled for $number {
            const PRECISION: Precision = Precision {
                bytes: size_of::<Self>(),
                least: (Self::MIN_POSITIVE / Self::EPSILON) as f64,
                most: Self::MAX as f64,
            };

            #[inline(never)]
            fn csr(matrix: BitMatrix) -> Csr<Self> {
                matrix.into_csr($rounded)
            }

            #[inline(never)]
            fn product(matrix: &Csr<Self>) -> &dyn Product {
                matrix
            }
        }
    };
}

compiled_for!(f64, |values| values);
compiled_for!(f32, to_single);

fn to_single(mut values: Vec<f64>) -> Vec<f32> {
    /// One list gives its memory up in so many steps from the back, as the other takes it.
    const STEPS: usize = 16;
    let mut rounded = vec![0.0; values.len()];
    let step = values.len().div_ceil(STEPS);
    while !values.is_empty() {
        let start = values.len().saturating_sub(step);
        rounded[start..].iter_mut().zip(values.drain(start..)).for_each(|(to, from)| *to = from as f32);
        values.shrink_to_fit();
    }
    rounded
}
