//! Running a check on many seeded cases.

use std::cell::Cell;

use proptest::{
    strategy::Strategy,
    test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner},
};

use crate::{
    error::{Error, Result},
    simd::InstructionSet,
};

pub(super) const INSTRUCTION_SETS: [InstructionSet; 3] =
    [InstructionSet::Baseline, InstructionSet::Avx2, InstructionSet::Widest];

/// The promise that broke, if any.
pub(super) type Verdict = Result<(), &'static str>;

pub(super) fn promise(holds: bool, promise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(promise) }
}

/// Runs `check` on so many `cases`, and shrinks one that fails.
pub(super) fn for_all<S: Strategy>(
    cases: u32,
    strategy: S,
    check: impl Fn(&S::Value) -> Verdict,
) -> Result<()> {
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
