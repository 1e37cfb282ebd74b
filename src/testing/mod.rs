//! For authors of kernels, balls, rules and bond laws: checks of their contracts, strategies for properties, and pictures.
//!
//! The checks are seeded, so they give the same answer each time. A failure is an
//! [`Error::Contract`](crate::Error::Contract) that names the promise and a small case that breaks it.
//!
//! ```
//! use nonlocal_fem::{prelude::*, testing};
//!
//! testing::check_ball::<2>(&NoCaps)?;
//! assert!(testing::geometric_error::<2>(&NoCaps).order > 1.9);
//! # Ok::<(), Error>(())
//! ```

mod ball;
mod error;
mod kernel;
#[cfg(feature = "fracture")]
mod law;
mod quadrature;
mod runner;
pub mod strategies;
mod svg;

pub use ball::check_ball;
pub use error::{GeometricError, geometric_error};
pub use kernel::check_kernel;
#[cfg(feature = "fracture")]
pub use law::check_law;
pub use proptest;
pub use quadrature::{check_inner, check_outer};
pub use svg::picture;
