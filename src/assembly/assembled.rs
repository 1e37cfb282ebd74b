//! What an assembly gives, before it has data.

use std::{ops::Range, sync::Arc};

use super::{null_space::NullSpace, rollers::Rollers};
use crate::{
    error::Warning,
    kernel::ErasedKernel,
    space::dofs::Dofs,
    sparse::{BitMatrix, Split},
};

/// The matrices, and what it takes to make sense of them.
pub(super) struct Assembled<const D: usize, M = BitMatrix> {
    pub halves: Split<M>,
    pub dofs: Arc<Dofs<D>>,
    /// The free functions that the rows belong to.
    pub wanted: Range<usize>,
    pub null_space: NullSpace,
    pub rollers: Rollers,
    pub warnings: Vec<Warning>,
    pub scales: Scales,
}

impl<const D: usize, M> Assembled<D, M> {
    /// The same with its matrices in another form.
    pub fn map<N>(self, convert: fn(M) -> N) -> Assembled<D, N> {
        let Self { halves, dofs, wanted, null_space, rollers, warnings, scales } = self;
        Assembled { halves: halves.map(convert), dofs, wanted, null_space, rollers, warnings, scales }
    }
}

/// What loads and a preconditioner need to know of the operator.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "solve"), expect(dead_code))]
pub(crate) struct Scales {
    /// On longer waves the operator is a diffusion.
    pub horizon: f64,
    pub singularity: Option<f64>,
    /// The diffusion's κ, where the matrix cannot show it.
    pub diffusivity: Option<f64>,
    /// The multiple of the mass matrix that is added to the form.
    pub shift: f64,
    pub is_symmetric: bool,
    /// Whether the unknown is a displacement, whose loads have moments.
    pub is_displacement: bool,
    /// How deep under a surface the bonds take up a load on it.
    pub load_depth: f64,
}

impl Scales {
    pub fn of<const D: usize>(kernel: &dyn ErasedKernel<D>, corrects_surface: bool) -> Self {
        Self {
            horizon: kernel.horizon(),
            singularity: kernel.structure().singularity(),
            diffusivity: None,
            shift: 0.0,
            is_symmetric: kernel.structure().is_symmetric(),
            is_displacement: kernel.is_for_displacement(),
            load_depth: if corrects_surface { 0.0 } else { kernel.horizon() },
        }
    }
}
