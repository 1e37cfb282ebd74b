//! From the facets of a mesh, patch by patch, to the rows.

use super::{
    face::Face,
    patch::fill_block,
    plan::Plan,
    settings::{Facets, refusal},
};
use crate::{
    error::{Result, Warning},
    mesh::facets::Side,
    methods::{Integrator, Job},
    sparse::{Block, Items, Pairs, Patch, Rows, Sweep},
};

/// The most facets in a patch. Its block then stays in the second cache.
const MOST_FACETS: usize = 384;

impl Facets {
    pub(crate) fn prepare<'a, const D: usize>(
        self,
        job: &'a Job<'a, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<impl Integrator + use<'a, D>> {
        if job.boundary.has_crack() {
            return Err(refusal("a mesh with no crack"));
        }
        warnings.extend(self.round_off(job.kernel, &job.dofs.mesh));
        Plan::new(job, self.tolerance)
    }
}

impl<const D: usize> Integrator for Plan<'_, D> {
    fn add_to(&self, rows: &mut Rows, _: &mut Vec<Warning>) -> Result<()> {
        self.subtract_facet_pairs(rows)?;
        self.add_stiffness(rows);
        Ok(())
    }
}

impl<const D: usize> Plan<'_, D> {
    /// −Jᵀ W J.
    fn subtract_facet_pairs(&self, rows: &mut Rows) -> Result<()> {
        let job = self.job;
        let mesh = &job.dofs.mesh;
        // G vanishes between the domain and the mesh's boundary. Where a collar sags it nearly does,
        // and leaving the boundary out keeps linear functions in the null space.
        let mut interior = Vec::with_capacity(mesh.cell_count() * (D + 1) / 2);
        mesh.facets(&mut |sides| interior.push(sides))?;

        // Patches are sized by their spheres. A point has no size, so in 1D a facet takes its cell's.
        let sphere = |[side, _]: [Side; 2]| match D {
            1 => mesh.sphere(side.cell()),
            _ => Face::new(mesh.facet(side), D - 1).sphere,
        };
        let is_active = |sides: [Side; 2]| sides.iter().any(|side| job.is_active(side.cell()));
        let items = Items::new(interior, &sphere, &is_active, job.reach);
        let patches = items.patches(MOST_FACETS, Pairs::Unordered);
        let fill = |patch: &Patch, block: &mut Block| {
            fill_block(self, &items, patch, block);
            Ok(())
        };
        Sweep { patches: &patches, fill: &fill, progress: job.progress }.run(rows, &mut |()| ())
    }

    /// κ S.
    fn add_stiffness(&self, rows: &mut Rows) {
        let mesh = &self.job.dofs.mesh;
        let cells: Vec<u32> =
            (0..mesh.cell_count() as u32).filter(|&cell| self.job.is_active(cell as usize)).collect();
        rows.add_cell_matrices(self.job.dofs, &cells, &|index, out| {
            let cell = mesh.cell(cells[index] as usize);
            let gradients = cell.gradients();
            let weight = self.kappa * cell.volume();
            for (index, term) in out.iter_mut().enumerate() {
                *term = weight * gradients[index / (D + 1)].dot(&gradients[index % (D + 1)]);
            }
        });
    }
}
