//! Kernels with no horizon, for u = 0 outside the mesh.
//!
//! A bond that is longer than the mesh is wide ends outside it. So the form is that of the kernel cut off
//! there, plus the tail: twice the mass matrix times the integral of the rest of the kernel.

use super::{
    summands::{CellMatrices, Summands},
    term::Term,
};
use crate::{
    capabilities::Feature,
    error::Result,
    kernel::{ErasedKernel, Profile, Truncated, Weight, Within, no_decay},
    space::{dofs::Dofs, element::MAX_BASIS},
};

/// A scalar kernel with no horizon, in two parts.
pub(super) struct CutKernel<'a, const D: usize> {
    bonds: Box<dyn ErasedKernel<D> + 'a>,
    pub tail: Option<Tail>,
    /// A radial kernel on the bonds that fit in the mesh.
    within_mesh: Option<Profile<'a>>,
}

/// How a kernel acts on long waves.
#[derive(Clone, Copy)]
pub(super) struct Diffusion {
    pub kappa: f64,
    /// The least horizon that holds most of κ.
    pub horizon: f64,
}

impl<'a, const D: usize> CutKernel<'a, D> {
    /// Cuts a radial `kernel` off at a `multiple` of the mesh's `diameter`, which must be over one. With no multiple
    /// any kernel will do, and there is no tail.
    pub fn new(kernel: &'a dyn ErasedKernel<D>, diameter: f64, multiple: Option<f64>) -> Result<Self> {
        /// A ball of so many diameters holds the bounding sphere of every cell, so none is cut.
        const AMPLE: f64 = 4.0;
        let within_mesh =
            kernel.structure().is_radial().then(|| Profile { horizon: diameter, ..Profile::of(kernel) });
        let Some(multiple) = multiple else {
            return Ok(Self {
                bonds: Box::new(Within { kernel, radius: AMPLE * diameter }),
                tail: None,
                within_mesh,
            });
        };
        let radius = multiple * diameter;
        Ok(Self {
            bonds: Box::new(Truncated { kernel, radius, less: |_| 0.0, weight: Weight(None) }),
            tail: Some(Tail { integral: Profile::of(kernel).moment_beyond(radius, 0).ok_or_else(no_decay)? }),
            within_mesh,
        })
    }

    pub fn bonds(&self) -> &dyn ErasedKernel<D> {
        &*self.bonds
    }

    pub fn diffusion(&self) -> Option<Diffusion> {
        const MOST: f64 = 0.9;
        /// The horizon is halved at most so often.
        const HALVINGS: i32 = 30;
        let profile = self.within_mesh.as_ref()?;
        let kappa = profile.diffusivity();
        let halved = (1..=HALVINGS).map(|halvings| profile.horizon * 0.5_f64.powi(halvings));
        let enough = halved.take_while(|&horizon| profile.within(horizon).diffusivity() >= MOST * kappa);
        Some(Diffusion { kappa, horizon: enough.last().unwrap_or(profile.horizon) })
    }
}

/// The term 2 c ∫ u v, where c is the `integral` of the kernel beyond the cut.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tail {
    integral: f64,
}

impl<const D: usize> Term<D> for Tail {
    fn features(&self) -> &'static [Feature] {
        &[Feature::NoHorizon]
    }

    fn add_to(&self, sum: &mut Summands<'_, D>) -> Result<()> {
        if self.integral != 0.0 {
            let means = sum.bonds.dofs.element.mass().map(|row| row.map(|mean| 2.0 * self.integral * mean));
            sum.local.push(Box::new(TailMatrices { cells: sum.bonds.active_cells(), means }));
        }
        Ok(())
    }

    fn holds_every_part(&self) -> bool {
        true
    }
}

struct TailMatrices {
    cells: Vec<u32>,
    /// The matrix of a cell of unit volume.
    means: [[f64; MAX_BASIS]; MAX_BASIS],
}

impl<const D: usize> CellMatrices<D> for TailMatrices {
    fn cells(&self) -> &[u32] {
        &self.cells
    }

    fn write(&self, dofs: &Dofs<D>, index: usize, _: usize, out: &mut [f64]) {
        let cell = self.cells[index] as usize;
        let volume = dofs.mesh.cell(cell).volume();
        let functions = dofs.of_cell(cell);
        let is_left_out = |a: usize| dofs.constraints.is_held_by_exterior(functions[a]);
        for (a, row) in out.chunks_exact_mut(functions.len()).enumerate() {
            for (b, term) in row.iter_mut().enumerate() {
                *term = if is_left_out(a) || is_left_out(b) { 0.0 } else { self.means[a][b] * volume };
            }
        }
    }
}
