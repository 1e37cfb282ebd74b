//! What can go wrong, and what is worth a warning.

mod failure;
mod remedy;
mod warning;
mod words;

pub use failure::{Error, Result};
pub(crate) use failure::{length, not_negative, positive, require};
pub use remedy::Remedy;
pub use warning::Warning;
pub(crate) use words::{at, place, short};
