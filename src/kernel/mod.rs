//! Kernels γ(x, y), for the operator Lu(x) = 2 ∫ (γ(y, x) u(y) − γ(x, y) u(x)) dy over |y − x| < δ.
//!
//! | kernel | γ inside the ball, with r = \|y − x\| |
//! | --- | --- |
//! | [`Constant`] | c |
//! | [`Parabolic`] | c max(δ² − r², 0) |
//! | [`Gaussian`] | c exp(−r²/σ²) |
//! | [`PowerLaw`] | c rᵖ: inverse distance, fractional, and tempered by exp(−λr) |
//! | [`Fractional`] | that of (−Δ)ˢ, for an order s that varies |
//! | [`Weighted`] | another of these times √(a(x) a(y)) |
//! | [`BondBased`] | c z⊗z/r³, with z = y − x |
//! | [`Radial`], [`FromFn`] | a closure |
//! | [`Tabulated`] | a table of a slow function of r |
//! | [`ByRegion`] | another of these for each pair of regions |
//!
//! Constructors named `laplacian` choose c so that (1/d) ∫ r² γ = 1. Then L tends to Δ as δ → 0.
//!
//! A scalar kernel that decays faster than r^(−d) can have no horizon: give it `f64::INFINITY`.
//! Then u = 0 outside the mesh, which needs no collar. [`PowerLaw::fractional`] gives the fractional Laplacian.

mod bond;
mod bond_based;
mod by_region;
mod closure;
mod coefficient;
mod composite;
mod constant;
mod ends;
mod erased;
mod fitted;
mod fractional;
mod gaussian;
mod horizon;
mod interface;
mod length_scale;
mod material;
mod parabolic;
mod power_law;
mod profile;
mod quintics;
mod radial;
mod structure;
mod tabulated;
mod truncated;
mod weight;
mod weighted;
mod within;

pub use bond::{Bond, BondLanes, Bonds};
pub(crate) use bond::{End, NO_CELL, Run};
pub use bond_based::BondBased;
pub use by_region::ByRegion;
pub use closure::{FromFn, Radial};
pub use coefficient::Coefficient;
pub(crate) use composite::Composite;
pub use constant::Constant;
pub(crate) use erased::ErasedFactors;
pub(crate) use erased::{Erased, ErasedKernel, entries, sizes};
pub(crate) use fitted::Fitted;
pub use fractional::Fractional;
pub use gaussian::Gaussian;
pub(crate) use horizon::no_decay;
pub use interface::{Factors, Kernel};
pub use material::Material;
pub use parabolic::Parabolic;
pub use power_law::PowerLaw;
pub(crate) use profile::Profile;
pub use structure::Structure;
pub(crate) use structure::validate;
pub use tabulated::Tabulated;
pub(crate) use truncated::Truncated;
pub(crate) use weight::Weight;
pub use weighted::Weighted;
pub(crate) use within::Within;
