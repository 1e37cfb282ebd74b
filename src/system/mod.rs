//! The result of assembly, and what users do with it short of solving.
//!
//! `linear_system` has the type [`System`]. Each of `data`, `forces`, `reactions`, `classical` and `shift` adds the
//! methods for one subject.

mod assembled;
mod classical;
mod crack_tip;
mod data;
#[cfg(feature = "solve")]
mod erased;
mod forces;
mod heat;
mod indicators;
mod linear_system;
mod loads;
mod null_space;
mod reactions;
mod shift;

pub(crate) use assembled::Assembled;
#[cfg(feature = "solve")]
pub(crate) use erased::ErasedSystem;
pub use linear_system::System;
