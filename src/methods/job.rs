//! What a method is given, and what it must do.

use std::ops::Range;

use crate::{
    error::{Result, Warning},
    kernel::ErasedKernel,
    mesh::boundary::Boundary,
    progress::Progress,
    simd::Level,
    space::{constraints::Exterior, dofs::Dofs},
    sparse::{Groups, Insets, Layout, Pattern, Planes, Reach, Rows, Supports, Symmetry},
};

/// The bonds of one kernel, on a mesh that is checked and whose functions are numbered.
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
    /// If there are any, the cell assembler takes only their pairs.
    pub groups: Option<&'a Groups>,
    /// Whether the facet assembler supports the problem, so that a message can advise it.
    pub facets_apply: bool,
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
        let halves = [0..self.dofs.free, self.dofs.eliminated()];
        Layout { wanted: self.wanted.clone(), halves, planes: self.planes() }
    }

    /// Whether one of the cell's functions has a wanted row.
    pub fn is_active(&self, cell: usize) -> bool {
        self.dofs.touches(cell, &self.wanted)
    }

    /// The cells that are active, in order.
    pub fn active_cells(&self) -> Vec<u32> {
        (0..self.dofs.mesh.cell_count() as u32).filter(|&cell| self.is_active(cell as usize)).collect()
    }

    /// A zero for each entry that bonds with these `insets` can have.
    pub fn zeros(&self, insets: Insets) -> Result<Rows> {
        if let Some(groups) = self.groups {
            return Ok(Rows::zeros(groups.pattern(self.layout(), self.dofs)));
        }
        let reach = Reach { distance: self.reach, insets };
        Ok(Rows::zeros(Pattern::new(
            self.layout(),
            Supports::new(self.dofs),
            reach,
            self.level,
            self.progress,
        )?))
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
