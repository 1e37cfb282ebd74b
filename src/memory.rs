//! Whether the operating system will give the memory for a result. Rust aborts if an allocation fails.

use std::hint::black_box;

use crate::error::{Error, Result};

/// The most bytes that one result may take, unless the user says otherwise. A laptop has that much.
pub(crate) const DEFAULT_LIMIT: u64 = 8_000_000_000;

/// Less is taken for granted. To ask for it would also raise the size from which glibc returns freed memory.
const LEAST_ASKED: u64 = 1 << 26;

/// Reserves so many `bytes` and gives them back. No page is touched, so this takes microseconds.
pub(crate) fn is_available(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = bytes < LEAST_ASKED
        || usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    // The optimiser would remove an allocation that nothing uses.
    black_box(&trial);
    is_granted
}

/// Refuses `what`, if it takes more `bytes` than are available.
pub(crate) fn check(what: &'static str, bytes: u64) -> Result<()> {
    if is_available(bytes) { Ok(()) } else { Err(Error::OutOfMemory { what, bytes }) }
}
