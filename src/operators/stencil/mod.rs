//! On a uniform grid all rows are one stencil, and the product with a vector is a convolution.
//!
//! A grid of a lower dimension is taken as one of three that is a single node thick.

mod grid;
mod matrix;
mod operator;
mod storage;
mod to_csr;
mod weights;

pub use operator::Stencil;
pub(crate) use storage::OneRow;
