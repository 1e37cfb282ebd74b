//! From the facets of a mesh, patch by patch, to the rows.

use super::{
    face::Face,
    patch::fill_block,
    plan::Plan,
    settings::{Facets, refusal},
};
use crate::{
    error::{Result, Warning},
    mesh::side::Side,
    methods::{Exterior, Integrator, Job},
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
        let mut facets = Vec::with_capacity(mesh.cell_count() * (D + 1) / 2);
        let exposed = mesh.facets(&mut |sides| facets.push(sides))?;
        // With a collar, G vanishes between the domain and the mesh's boundary. Where the collar sags it nearly
        // does, and leaving the boundary out keeps linear functions in the null space.
        if job.exterior != Exterior::Absent {
            facets.extend(exposed.into_iter().map(|side| [side; 2]));
        }

        // Patches are sized by their spheres. A point has no size, so in 1D a facet takes its cell's.
        let sphere = |[side, _]: [Side; 2]| match D {
            1 => mesh.sphere(side.cell()),
            _ => Face::new(mesh.facet(side), D - 1).sphere,
        };
        let is_active = |sides: [Side; 2]| sides.iter().any(|side| job.is_active(side.cell()));
        let items = Items::new(facets, &sphere, &is_active, job.reach);
        let patches = items.patches(MOST_FACETS, Pairs::Unordered);
        let fill = |patch: &Patch, block: &mut Block| {
            fill_block(self, &items, patch, block);
            Ok(())
        };
        Sweep { patches: &patches, fill: &fill, progress: job.progress }.run(rows, &mut |()| ())
    }

    /// κ S, and the mass matrix for the kernel's tail.
    fn add_stiffness(&self, rows: &mut Rows) {
        let dofs = self.job.dofs;
        let mesh = &dofs.mesh;
        let mass = dofs.element.mass();
        let tail = 2.0 * self.job.exterior.tail();
        let cells: Vec<u32> =
            (0..mesh.cell_count() as u32).filter(|&cell| self.job.is_active(cell as usize)).collect();
        rows.add_cell_matrices(dofs, &cells, &|index, out| {
            let cell = mesh.cell(cells[index] as usize);
            let gradients = cell.gradients();
            let volume = cell.volume();
            let is_grounded = |a: usize| dofs.is_grounded(dofs.of_cell(cells[index] as usize)[a]);
            for (index, term) in out.iter_mut().enumerate() {
                let [a, b] = [index / (D + 1), index % (D + 1)];
                let mean = self.kappa * gradients[a].dot(&gradients[b]) + tail * mass[a][b];
                *term = if is_grounded(a) || is_grounded(b) { 0.0 } else { mean * volume };
            }
        });
    }
}
