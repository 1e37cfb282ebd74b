//! The ways to store a form: as a CSR matrix, with its squares as factors, as the stencil of a grid, on splines that an
//! FFT convolves, or on a hierarchy of clusters.
//!
//! Each is a [`Storage`], which turns a form's summands into something that can multiply a vector.

mod compressed;
#[cfg(feature = "fft")]
mod convolution;
mod factored;
#[cfg(feature = "fft")]
mod fourier;
mod held_rows;
pub(crate) mod hierarchical;
mod loose_parts;
mod operator;
pub(crate) mod size;
#[cfg(feature = "fft")]
pub(crate) mod splines;
#[cfg(feature = "fft")]
pub(crate) mod stencil;
mod storage;
mod sum;
mod with_mass;

pub(crate) use compressed::Compressed;
pub use factored::Factored;
pub(crate) use factored::{FactoredHalf, WithFactors};
pub(crate) use held_rows::{HeldRows, Replaced};
pub(crate) use operator::AsProduct;
pub use operator::Operator;
pub(crate) use storage::{Storage, Stored};
pub use with_mass::WithMass;
