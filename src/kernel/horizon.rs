//! Which horizons a kernel can have.

use crate::error::{Error, Result, positive, require};

/// Passes on a positive `horizon`. Infinity stands for none.
pub(super) fn any_horizon(horizon: f64) -> Result<f64> {
    require("the horizon", horizon, horizon > 0.0, "positive and finite, or infinite for none")
}

/// Passes on the `horizon` of a kernel that cannot do without one.
pub(super) fn finite_horizon(horizon: f64) -> Result<f64> {
    if horizon == f64::INFINITY { Err(no_decay()) } else { positive("the horizon", horizon) }
}

/// The error for a kernel with no horizon, whose integral grows without bound.
pub(crate) fn no_decay() -> Error {
    let requirement = "positive and finite, since this kernel does not decay faster than r^(−d). \
                       The fractional, tempered and Gaussian kernels can do without a horizon";
    Error::Parameter { name: "the horizon", value: f64::INFINITY, requirement: requirement.into() }
}
