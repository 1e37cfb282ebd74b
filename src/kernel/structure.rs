//! What a kernel promises.

use super::horizon::any_horizon;
use crate::error::{Result, require};

/// What a kernel promises about itself. Each promise saves work or opens a method.
/// Assembly tests them on some bonds. It warns of one that fails, and does without it.
///
/// ```
/// use nonlocal_fem::kernel::Structure;
///
/// let fractional = Structure::RADIAL.singular(2.5);
/// assert!(fractional.is_symmetric());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Structure {
    pub(crate) symmetric: bool,
    pub(crate) translation_invariant: bool,
    pub(crate) radial: bool,
    pub(crate) constant: bool,
    /// Whether the operator is 2 ∫ (u(y) − u(x)) γ(x, y) dy, which is the adjoint of the usual one.
    pub(crate) pointwise: bool,
    pub(super) singularity: Option<f64>,
}

impl Structure {
    /// No promise.
    pub const GENERAL: Self = Self {
        symmetric: false,
        translation_invariant: false,
        radial: false,
        constant: false,
        pointwise: false,
        singularity: None,
    };

    /// γ depends on |y − x| alone. So it is symmetric and translation-invariant.
    pub const RADIAL: Self = Self { radial: true, ..Self::GENERAL.symmetric().translation_invariant() };

    /// Adds that γ(x, y) = γ(y, x), which halves the calls to the kernel.
    #[must_use]
    pub const fn symmetric(self) -> Self {
        Self { symmetric: true, ..self }
    }

    /// Adds that γ depends on y − x alone, and not on the regions, as the stencil needs.
    #[must_use]
    pub const fn translation_invariant(self) -> Self {
        Self { translation_invariant: true, ..self }
    }

    /// Adds that γ depends on nothing but the regions of x and y. Then moments replace quadrature.
    #[must_use]
    pub const fn constant(self) -> Self {
        Self { constant: true, ..self }
    }

    /// Adds that γ grows like r^(−`order`) at r = 0, or more slowly. Assembly measures the order on each pair of
    /// cells that touch, so it can vary in space. Where this one is confirmed, it is taken with all its digits.
    #[must_use]
    pub const fn singular(self, order: f64) -> Self {
        Self { singularity: Some(order), ..self }
    }

    /// What is left of it after a factor that varies in space.
    pub(crate) const fn varying(self) -> Self {
        Self { translation_invariant: false, radial: false, constant: false, ..self }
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
pub(crate) fn validate(dimension: usize, horizon: f64, structure: Structure) -> Result<()> {
    any_horizon(horizon)?;
    let order = structure.singularity().unwrap_or(0.0);
    let bound = dimension + 2;
    let requirement = format!("finite and under {bound} in {dimension}D, or the energy is infinite");
    require("the singularity's order", order, order.is_finite() && order < bound as f64, &requirement)?;
    Ok(())
}
