//! The pairs of cells that need more than a rule on each: for a singular kernel, or in the shadow of a crack.

mod close;
mod differences;
mod halving;
mod pairs;
mod shadow;
mod touching;

pub(super) use pairs::{PairKind, Singular, SpecialPair, Treatment, pair_kind};
