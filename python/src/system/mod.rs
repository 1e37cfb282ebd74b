//! An assembled system.
//!
//! A system never changes: new data make a new one, which shares the matrices. So work on other threads needs no
//! lock, and a Python function that it calls can use the system too.

mod any;
mod class;
mod half;

pub use any::Change;
pub use class::PySystem;
pub use half::Half;
