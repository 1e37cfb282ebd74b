//! A sparse matrix from dense blocks, on many threads. Nothing here knows of kernels.
//!
//! | step | from | to |
//! | --- | --- | --- |
//! | [`Pattern::new`] | the [`Supports`] of the basis functions | where entries can be |
//! | [`Rows::zeros`] | that pattern | values to sum into |
//! | [`Items::patches`] | cells or facets | a [`Patch`] for each task |
//! | [`Sweep::run`] | patches, and a method that fills a [`Block`] for each | sums in the rows |
//! | [`Rows::finish`] | the rows | a [`BitMatrix`] each for the matrix and the coupling block |

mod block;
mod columns;
mod gram;
mod groups;
mod matrix;
mod merge;
mod patches;
mod pattern;
mod planes;
mod product;
mod rows;
mod scalar;
mod separation;
mod square;
mod supports;
mod sweep;
mod update;

pub(crate) use block::Block;
pub(crate) use gram::Gram;
pub(crate) use groups::Groups;
pub(crate) use matrix::{BitMatrix, BitRows, Entry};
pub(crate) use patches::{Items, Pairing, Pairs, Patch};
pub(crate) use pattern::{Layout, Pattern};
pub(crate) use planes::{Planes, Symmetry};
pub(crate) use product::{Product, Transposed};
pub(crate) use rows::{Rows, Split};
pub use scalar::Scalar;
pub(crate) use scalar::{Compiled, Precision};
pub(crate) use separation::{Insets, Reach};
pub(crate) use square::{Factor, Square};
pub(crate) use supports::Supports;
pub(crate) use sweep::Sweep;
