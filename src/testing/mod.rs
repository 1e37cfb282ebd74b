//! For authors of kernels, balls and rules: checks of their contracts, strategies for properties, and pictures.
//!
//! The checks are seeded, so they give the same answer each time. A failure is an
//! [`Error::Contract`] that names the promise and a small case that breaks it.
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
mod quadrature;
pub mod strategies;
mod svg;

use std::cell::Cell;

pub use ball::check_ball;
pub use error::{GeometricError, geometric_error};
pub use kernel::check_kernel;
pub use proptest;
use proptest::{
    strategy::Strategy,
    test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner},
};
pub use quadrature::{check_inner, check_outer};
pub use svg::picture;

use crate::{
    error::{Error, Result},
    simd::InstructionSet,
};

const INSTRUCTION_SETS: [InstructionSet; 3] =
    [InstructionSet::Baseline, InstructionSet::Avx2, InstructionSet::Widest];

/// The promise that broke, if any.
type Verdict = Result<(), &'static str>;

fn promise(holds: bool, promise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(promise) }
}

/// Runs `check` on so many `cases`, and shrinks one that fails.
fn for_all<S: Strategy>(cases: u32, strategy: S, check: impl Fn(&S::Value) -> Verdict) -> Result<()> {
    let config = Config {
        cases,
        failure_persistence: None,
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 2000,
        ..Config::default()
    };
    let broken = Cell::new("");
    let outcome = TestRunner::new(config).run(&strategy, |case| {
        let earlier = broken.replace("a plug-in does not panic");
        let verdict = check(&case);
        broken.set(verdict.err().unwrap_or(earlier));
        verdict.map_err(TestCaseError::fail)
    });
    outcome.map_err(|error| match error {
        TestError::Fail(_, case) => {
            Error::Contract { promise: broken.get(), evidence: format!("It fails for {case:?}") }
        }
        TestError::Abort(reason) => {
            Error::unsupported(reason.to_string(), "check the PROPTEST variables in the environment")
        }
    })
}
