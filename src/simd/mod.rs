//! Vector instructions, chosen at run time.
//!
//! Hot formulas are written once over [`Real`], which is `f64` or eight of them. They and their
//! callers are `#[inline(always)]`: code gets wide instructions only inside [`vectorize!`].

mod functions;
mod lanes;
mod level;
mod lists;
mod real;
mod wide;

pub(crate) use fearless_simd::{Level, Simd};
pub(crate) use functions::odd_reciprocals;
pub use lanes::{LANES, Lanes};
pub use level::InstructionSet;
#[cfg(target_arch = "x86_64")]
pub(crate) use level::align_stack;
pub(crate) use level::vectorize;
pub(crate) use lists::{WORD_BITS, lanes_in, list_lanes, ones_in, push_lanes, retain};
pub(crate) use real::{Real, unrolled};
pub(crate) use wide::{MANTISSA_BITS, Wide};
