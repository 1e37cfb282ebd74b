//! Uniform grids: each congruent pair of cells is integrated once.
//!
//! If γ depends on y − x alone, the terms of a pair depend on its two shapes and the step between them.
//! `table` integrates one pair of each kind with the general code, and `patch` copies the terms.
//! Where all rows are alike, `row` sums only one.

mod patch;
mod row;
mod table;

pub(super) use table::Congruent;
