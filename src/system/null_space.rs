//! The null spaces of a system with loose parts.

use std::sync::Arc;

use crate::{
    error::Warning,
    form::Scales,
    linear::{Modes, right_null_space},
    sparse::{Product, Transposed},
};

#[derive(Clone, Debug, Default)]
pub(super) struct NullSpace {
    /// The vectors with Nᵀ A = 0: the rigid motions of the loose parts, for any kernel but a pointwise one.
    pub left: Arc<Modes>,
    /// The vectors with A N = 0. For a symmetric kernel they are the same.
    pub right: Arc<Modes>,
}

impl NullSpace {
    /// For a `matrix` whose loose parts have these `motions`. Warns if there are any.
    pub fn new(matrix: &dyn Product, scales: Scales, motions: Modes, warnings: &mut Vec<Warning>) -> Self {
        let nullity = motions.count();
        let motions = Arc::new(motions);
        if nullity > 0 {
            warnings.push(Warning::Singular { nullity });
        }
        if nullity == 0 || scales.is_symmetric {
            return Self { right: motions.clone(), left: motions };
        }
        let usual: &dyn Product = if scales.is_pointwise { &Transposed(matrix) } else { matrix };
        let (steady, residual) = right_null_space(usual, &motions);
        warnings.extend(residual.map(|residual| Warning::InexactNullSpace { residual }));
        match scales.is_pointwise {
            true => Self { left: Arc::new(steady), right: motions },
            false => Self { left: motions, right: Arc::new(steady) },
        }
    }

    pub fn is_empty(&self) -> bool {
        self.left.count() == 0
    }
}
