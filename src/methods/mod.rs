//! The ways to integrate the bonds. Each turns a [`Job`] into sums in the rows of a sparse matrix.

pub(crate) mod cells;
pub(crate) mod facets;
mod integration;
mod job;

pub(crate) use integration::Integration;
pub(crate) use job::Job;
