//! The null spaces of a system with loose parts.

use std::sync::Arc;

use crate::{
    error::Warning,
    linear::{Modes, right_null_space},
    sparse::Product,
};

#[derive(Clone, Debug, Default)]
pub(super) struct NullSpace {
    /// The vectors with Nᵀ A = 0: the rigid motions of the loose parts, for any kernel.
    pub left: Arc<Modes>,
    /// The vectors with A N = 0. For a symmetric kernel they are the same.
    pub right: Arc<Modes>,
}

impl NullSpace {
    /// For a `matrix` whose loose parts have these `motions`. Warns if there are any.
    pub fn new(
        matrix: &dyn Product,
        is_symmetric: bool,
        motions: Modes,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let nullity = motions.count();
        let left = Arc::new(motions);
        if nullity > 0 {
            warnings.push(Warning::Singular { nullity });
        }
        if nullity == 0 || is_symmetric {
            return Self { right: left.clone(), left };
        }
        let (right, residual) = right_null_space(matrix, &left);
        warnings.extend(residual.map(|residual| Warning::InexactNullSpace { residual }));
        Self { left, right: Arc::new(right) }
    }

    pub fn is_empty(&self) -> bool {
        self.left.count() == 0
    }
}
