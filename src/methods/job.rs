//! What a method is given, and what it must do.

use std::ops::Range;

use super::exterior::Exterior;
use crate::{
    error::{Result, Warning},
    kernel::ErasedKernel,
    mesh::boundary::Boundary,
    progress::Progress,
    simd::Level,
    space::dofs::Dofs,
    sparse::{Insets, Layout, Planes, Rows, Symmetry},
};

/// One assembly, once its mesh is checked and its functions are numbered.
#[derive(Clone)]
pub(crate) struct Job<'a, const D: usize> {
    pub kernel: &'a dyn ErasedKernel<D>,
    pub dofs: &'a Dofs<D>,
    pub boundary: &'a Boundary<'a, D>,
    pub exterior: Exterior,
    /// The free functions whose rows are wanted.
    pub wanted: Range<usize>,
    /// Cells farther apart than this do not interact.
    pub reach: f64,
    /// The vector instructions to use.
    pub level: Level,
    pub progress: Progress<'a>,
}

impl<const D: usize> Job<'_, D> {
    pub fn planes(&self) -> Planes {
        let symmetry = Symmetry {
            of_form: self.kernel.structure().is_symmetric(),
            of_terms: self.kernel.has_symmetric_values(),
        };
        Planes::new(self.kernel.components(), symmetry)
    }

    pub fn layout(&self) -> Layout {
        let halves = [0..self.dofs.free, self.dofs.free..self.dofs.len()];
        Layout { wanted: self.wanted.clone(), halves, planes: self.planes() }
    }

    /// Whether one of the cell's functions has a wanted row.
    pub fn is_active(&self, cell: usize) -> bool {
        self.dofs.touches(cell, &self.wanted)
    }
}

/// A method with its rules and tables for one job.
pub(crate) trait Integrator {
    /// How far its bonds stay from the sides of their cells.
    fn insets(&self) -> Insets {
        Insets::default()
    }

    /// Adds the form to `rows`.
    fn add_to(&self, rows: &mut Rows, warnings: &mut Vec<Warning>) -> Result<()>;
}
