//! What a kernel is really like. Every method learns that here, by calling the kernel, and trusts no declaration.
//!
//! | question | file | who asks |
//! | --- | --- | --- |
//! | Has it the structure that it declares? | `promises` | [`Measured`], before any method starts |
//! | How fast does it grow at r = 0? | `order` | [`Measured`] for each region, and [`PairOrders`] for cells that touch |
//! | Where does it jump? | `jumps` | the cell assembler, which gives each [`Layer`] a ball of its own |
//! | Can a rule on a cell follow it? | `resolution` | the cell assembler, which warns if not |
//! | Where must a rule along a bond be cut? | `panels` | the surface correction |
//! | How long are its bonds? | `length` | the warning of a soft surface |

mod jumps;
mod layers;
mod length;
mod measured;
mod order;
mod pair_orders;
mod panels;
mod promises;
mod resolution;
mod samples;

pub(crate) use layers::Layer;
pub(crate) use length::mean_length;
pub(crate) use measured::Measured;
pub(crate) use order::Order;
pub(crate) use pair_orders::PairOrders;
pub(crate) use panels::panel_ends;
pub(crate) use resolution::{Resolution, Unresolved};
pub(crate) use samples::skew_direction;
