//! The ways to integrate the form. Each turns a [`Job`] into sums in the rows of a sparse matrix, or into an operator.

pub(crate) mod cells;
#[cfg(feature = "fft")]
mod convolution;
pub(crate) mod dilatation;
mod exterior;
pub(crate) mod facets;
#[cfg(feature = "fft")]
mod fft;
mod job;
pub(crate) mod missing_bonds;
pub(crate) mod neighbourhood;
#[cfg(feature = "fft")]
pub(crate) mod splines;
#[cfg(feature = "fft")]
pub(crate) mod stencil;

pub(crate) use exterior::Exterior;
pub(crate) use job::{Integrator, Job};
