//! An assembled system.

mod any;
mod class;

pub use any::{AnySystem, Change};
pub use class::PySystem;
