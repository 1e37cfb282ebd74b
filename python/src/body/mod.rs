//! Bodies whose bonds break.

mod class;
mod law;
mod line;
mod state;

pub use class::PyBody;
pub use law::check_bond_law;
