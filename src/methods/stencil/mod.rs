//! On a uniform grid all rows are one stencil, and the product with a vector is a convolution.
//!
//! A grid of a lower dimension is taken as one of three that is a single node thick.

mod grid;
mod matrix;
mod to_csr;
mod weights;

pub(crate) use matrix::GridMatrix;
