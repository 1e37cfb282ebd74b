//! The pairs of cells for which a singular kernel needs more than a rule on each.

mod close;
mod differences;
mod halving;
mod pairs;
mod touching;

pub(super) use pairs::{Singular, SpecialPair, special_treatment};
