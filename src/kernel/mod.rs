//! Kernels γ(x, y), for the operator Lu(x) = 2 ∫ (γ(y, x) u(y) − γ(x, y) u(x)) dy over |y − x| < δ.
//!
//! | kernel | γ inside the ball, with r = \|y − x\| |
//! | --- | --- |
//! | [`Constant`] | c |
//! | [`Parabolic`] | c max(δ² − r², 0) |
//! | [`Gaussian`] | c exp(−r²/σ²) |
//! | [`PowerLaw`] | c rᵖ: inverse distance, fractional, and tempered by exp(−λr) |
//! | [`BondBased`] | c z⊗z/r³, with z = y − x |
//! | [`Radial`], [`FromFn`] | a closure |
//! | [`ByRegion`] | another of these for each pair of regions |
//!
//! Constructors named `laplacian` choose c so that (1/d) ∫ r² γ = 1. Then L tends to Δ as δ → 0.

mod bond;
mod bond_based;
mod by_region;
mod closure;
mod constant;
mod gaussian;
mod parabolic;
mod power_law;
pub(crate) mod radial;

pub use bond::{Bond, BondLanes, Bonds};
pub use bond_based::BondBased;
pub use by_region::ByRegion;
pub use closure::{FromFn, Radial};
pub use constant::Constant;
pub use gaussian::Gaussian;
pub use parabolic::Parabolic;
pub use power_law::PowerLaw;

use crate::{
    error::{Result, positive, require},
    simd::Lanes,
    value::Value,
};

/// A kernel in `D` dimensions, for a solution with values `U`.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// /// Bonds along x are the strongest.
/// struct Fibres {
///     horizon: f64,
/// }
///
/// impl Kernel<2> for Fibres {
///     fn horizon(&self) -> f64 {
///         self.horizon
///     }
///
///     fn value(&self, bond: &Bond<2>) -> f64 {
///         1.0 + (bond.offset().x / self.horizon).powi(2)
///     }
/// }
/// ```
pub trait Kernel<const D: usize, U: Value = f64>: Send + Sync {
    /// The horizon δ. If it depends on the regions, the largest one.
    fn horizon(&self) -> f64;

    /// γ(x, y). The ball does the cutting off: some balls reach past δ, and the formula goes on there.
    fn value(&self, bond: &Bond<D>) -> U::Coupling;

    /// What the assembler may assume. The default assumes nothing but that γ is bounded.
    fn structure(&self) -> Structure {
        Structure::GENERAL
    }

    /// The horizon between two regions: the same in both orders, and at most [`horizon`](Self::horizon).
    fn horizon_between(&self, _regions: [i32; 2]) -> f64 {
        self.horizon()
    }

    /// The singularity's order between two regions: the same in both orders, and at most that of
    /// [`structure`](Self::structure).
    fn singularity_between(&self, _regions: [i32; 2]) -> Option<f64> {
        self.structure().singularity()
    }

    /// The regions that the kernel treats specially. Assembly warns of one that no cell has.
    fn named_regions(&self) -> Vec<i32> {
        Vec::new()
    }

    /// [`value`](Self::value) for many bonds. With n components, entry (i, j) for the lanes
    /// `bonds.lanes()[k]` goes to `out[(k * n + i) * n + j]`.
    ///
    /// The default inlines `value` into a loop that is compiled for the processor's vector instructions.
    /// That suits arithmetic and square roots. A kernel that calls `exp` or `powf` gains from its own form.
    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        bonds.evaluate::<U>(
            out,
            #[inline(always)]
            |bond| self.value(bond),
        );
    }
}

/// What a kernel promises about itself. Each promise saves work or opens a method.
///
/// ```
/// use nonlocal_fem::kernel::Structure;
///
/// let fractional = Structure::RADIAL.singular(2.5);
/// assert!(fractional.is_symmetric());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Structure {
    symmetric: bool,
    translation_invariant: bool,
    radial: bool,
    constant: bool,
    singularity: Option<f64>,
}

impl Structure {
    /// No promise.
    pub const GENERAL: Self = Self {
        symmetric: false,
        translation_invariant: false,
        radial: false,
        constant: false,
        singularity: None,
    };

    /// γ depends on |y − x| alone. So it is symmetric and translation-invariant.
    pub const RADIAL: Self = Self { radial: true, ..Self::GENERAL.symmetric().translation_invariant() };

    /// Adds that γ(x, y) = γ(y, x), which halves the calls to the kernel.
    #[must_use]
    pub const fn symmetric(self) -> Self {
        Self { symmetric: true, ..self }
    }

    /// Adds that γ depends on y − x alone, and not on the regions, as the FFT operator needs.
    #[must_use]
    pub const fn translation_invariant(self) -> Self {
        Self { translation_invariant: true, ..self }
    }

    /// Adds that γ depends on nothing but the regions of x and y. Then moments replace quadrature.
    #[must_use]
    pub const fn constant(self) -> Self {
        Self { constant: true, ..self }
    }

    /// Adds that γ is r^(−`order`) times a function that is smooth along each ray from r = 0.
    /// If γ is not symmetric, γ(x, y) − γ(y, x) must be one order weaker.
    #[must_use]
    pub const fn singular(self, order: f64) -> Self {
        Self { singularity: Some(order), ..self }
    }

    /// See [`Structure::symmetric`].
    pub const fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// See [`Structure::translation_invariant`].
    pub const fn is_translation_invariant(&self) -> bool {
        self.translation_invariant
    }

    /// See [`Structure::RADIAL`].
    pub const fn is_radial(&self) -> bool {
        self.radial
    }

    /// See [`Structure::constant`].
    pub const fn is_constant(&self) -> bool {
        self.constant && self.singularity.is_none()
    }

    /// See [`Structure::singular`].
    pub const fn singularity(&self) -> Option<f64> {
        self.singularity
    }
}

/// Refuses a horizon that is not positive, and a singularity that gives a linear function infinite energy.
pub(crate) fn validate<const D: usize, U: Value>(kernel: &(impl Kernel<D, U> + ?Sized)) -> Result<()> {
    positive("the horizon", kernel.horizon())?;
    let order = kernel.structure().singularity().unwrap_or(0.0);
    let requirement = format!("finite and under {} in {D}D, or the energy is infinite", D + 2);
    require("the singularity's order", order, order.is_finite() && order < (D + 2) as f64, &requirement)?;
    Ok(())
}

impl<const D: usize, U: Value, K: Kernel<D, U> + ?Sized> Kernel<D, U> for Box<K> {
    fn horizon(&self) -> f64 {
        (**self).horizon()
    }

    fn value(&self, bond: &Bond<D>) -> U::Coupling {
        (**self).value(bond)
    }

    fn structure(&self) -> Structure {
        (**self).structure()
    }

    fn horizon_between(&self, regions: [i32; 2]) -> f64 {
        (**self).horizon_between(regions)
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        (**self).singularity_between(regions)
    }

    fn named_regions(&self) -> Vec<i32> {
        (**self).named_regions()
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        (**self).values(bonds, out);
    }
}
