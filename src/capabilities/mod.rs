//! Which method supports which feature.
//!
//! `table` is the only place that says so. Refusals and their advice, the automatic choice of a method, the checks
//! of the Python package and the table in `docs/choosing.md` all follow from it.

mod method_kind;
mod refusal;
mod table;

pub use method_kind::MethodKind;
pub use table::Feature;
