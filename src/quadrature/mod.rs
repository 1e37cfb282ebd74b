//! Rules for the outer integral, over x in a cell, and the inner one, over y in what the ball keeps.
//!
//! | rules | inner | caps | outer |
//! | --- | --- | --- | --- |
//! | [`Matched`], the default | follows the space and the kernel | as the space needs | degree 5 or more, or in 3D [degree 3](Matched::lean) |
//! | [`Gauss::new`]`(n)` | degree n | degree n, at least 2 | degree n |
//! | [`Paper`] | 3 points | the centroid | 4 or 7 points |
//!
//! A quadrature lists its rules once, and then picks one of them for each pair of cells.
//! So one that a user writes runs as fast as these.

mod choice;
pub(crate) mod directions;
mod gauss;
pub(crate) mod jacobi;
pub(crate) mod logarithmic;
pub(crate) mod matched;
mod paper;
pub(crate) mod parts;
pub(crate) mod points;
pub(crate) mod rule;
pub(crate) mod scatter;
pub(crate) mod touching;

pub use choice::{CapRule, InnerQuadrature, Integrand, OuterQuadrature, Pair};
pub use gauss::Gauss;
pub use matched::Matched;
pub use paper::Paper;
pub use rule::Rule;
