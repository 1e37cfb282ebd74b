//! Peridynamics beyond its bonds: the terms that a solid adds to the form, its thermal loads, and what is read from
//! a solution.
//!
//! The bonds themselves are a kernel, [`BondBased`](crate::kernel::BondBased), made of a
//! [`Material`](crate::kernel::Material).

mod bond_stretch;
mod correction;
mod crack_front;
mod dilatation;
mod interfaces;
mod j_integral;
mod mean_divergence;
mod medium;
mod missing_bonds;
mod moments;
mod neighbourhood;
mod readings;
mod stress;
mod thermal;

pub(crate) use correction::SurfaceCorrection;
pub(crate) use dilatation::Dilatation;
pub(crate) use interfaces::Interfaces;
pub(crate) use j_integral::{LoadedBody, Release};
pub(crate) use medium::Medium;
pub use readings::Readings;
pub(crate) use readings::read;
pub(crate) use thermal::ThermalLoad;
