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

/// The most facets in a patch, in 1D, 2D and 3D. Its block then stays in the second cache.
const MOST_FACETS: [usize; 3] = [256, 512, 256];

impl Facets {
    pub(crate) fn prepare<'a, const D: usize>(
        self,
        job: &'a Job<'a, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<impl Integrator + use<'a, D>> {
        if job.boundary.has_crack() {
            return Err(refusal("a mesh with no crack"));
        }
        let (plan, items) = rayon::join(|| Plan::new(job, self.tolerance), || facets(job));
        let plan = plan?;
        warnings.extend(plan.round_off());
        Ok(FacetSum { plan, items: items? })
    }
}

struct FacetSum<'a, const D: usize> {
    plan: Plan<'a, D>,
    items: Items<'a, D, [Side; 2]>,
}

impl<const D: usize> Integrator for FacetSum<'_, D> {
    fn add_to(&self, rows: &mut Rows, _: &mut Vec<Warning>) -> Result<()> {
        self.add_facet_pairs(rows)?;
        self.add_tail(rows);
        Ok(())
    }
}

impl<const D: usize> FacetSum<'_, D> {
    /// κ S − Jᵀ W J.
    fn add_facet_pairs(&self, rows: &mut Rows) -> Result<()> {
        let patches = self.items.patches(MOST_FACETS[D - 1], Pairs::Unordered);
        let fill = |patch: &Patch, block: &mut Block| {
            fill_block(&self.plan, &self.items, patch, block);
            Ok(())
        };
        Sweep { patches: &patches, fill: &fill, progress: self.plan.job.progress }.run(rows, &mut |()| ())
    }

    /// The mass matrix for the kernel's tail.
    fn add_tail(&self, rows: &mut Rows) {
        let tail = 2.0 * self.plan.job.exterior.tail();
        if tail == 0.0 {
            return;
        }
        let dofs = self.plan.job.dofs;
        let mesh = &dofs.mesh;
        let mass = dofs.element.mass();
        let cells: Vec<u32> =
            (0..mesh.cell_count() as u32).filter(|&cell| self.plan.job.is_active(cell as usize)).collect();
        rows.add_cell_matrices(dofs, &cells, &|index, out| {
            let cell = cells[index] as usize;
            let volume = mesh.cell(cell).volume();
            let is_grounded = |a: usize| dofs.is_grounded(dofs.of_cell(cell)[a]);
            for (index, term) in out.iter_mut().enumerate() {
                let [a, b] = [index / (D + 1), index % (D + 1)];
                *term = if is_grounded(a) || is_grounded(b) { 0.0 } else { tail * mass[a][b] * volume };
            }
        });
    }
}

/// The facets across which functions have kinks. One of the boundary has the same side twice.
fn facets<'a, const D: usize>(job: &Job<'a, D>) -> Result<Items<'a, D, [Side; 2]>> {
    let mesh = &job.dofs.mesh;
    let mut facets = Vec::with_capacity(mesh.cell_count() * (D + 1) / 2);
    let exposed = mesh.facets(&mut |sides| facets.push(sides))?;
    // With a collar, G vanishes between the domain and the mesh's boundary. Where the collar sags it nearly
    // does, and leaving the boundary out keeps linear functions in the null space.
    if job.exterior != Exterior::Absent {
        facets.extend(exposed.into_iter().map(|side| [side; 2]));
    }
    // Patches are sized by their spheres. A point has no size, so in 1D a facet takes its cell's.
    let sphere = move |[side, _]: [Side; 2]| match D {
        1 => mesh.sphere(side.cell()),
        _ => Face::new(mesh.facet(side), D - 1).sphere,
    };
    let is_active = |sides: [Side; 2]| sides.iter().any(|side| job.is_active(side.cell()));
    Ok(Items::new(facets, Box::new(sphere), &is_active, job.reach))
}
