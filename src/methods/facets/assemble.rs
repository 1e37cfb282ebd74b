//! From the facets of a mesh, patch by patch, to the rows.

use super::{
    jump::Jump,
    pairs::Integrals,
    settings::{Facets, refusal},
};
use crate::{
    error::{Result, Warning},
    kernel::Profile,
    mesh::{facets::Side, tree::Sphere},
    methods::{Integrator, Job},
    simd::push_if,
    sparse::{Block, Items, Pairs, Patch, Rows, Sweep},
};

/// The most facets in a patch. Its block then stays in the second cache.
const MOST_FACETS: usize = 192;

struct Plan<'a, const D: usize> {
    job: &'a Job<'a, D>,
    kappa: f64,
    integrals: Integrals<D>,
}

impl Facets {
    pub(crate) fn prepare<'a, const D: usize>(
        self,
        job: &'a Job<'a, D>,
        warnings: &mut Vec<Warning>,
    ) -> Result<impl Integrator + use<'a, D>> {
        if job.boundary.has_crack() {
            return Err(refusal("a mesh with no crack"));
        }
        let mesh = &job.dofs.mesh;
        warnings.extend(self.round_off(job.kernel, mesh));
        let profile = Profile::of(job.kernel);
        let kappa = profile.diffusivity();
        Ok(Plan {
            job,
            kappa,
            integrals: Integrals::new(&profile, kappa, mesh.longest_edge(), self.tolerance)?,
        })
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
            _ => Sphere::around(&mesh.facet(side)),
        };
        let is_active = |sides: [Side; 2]| sides.iter().any(|side| job.is_active(side.cell()));
        let items = Items::new(interior, &sphere, &is_active, job.reach);
        let patches = items.patches(MOST_FACETS, Pairs::Unordered);
        let fill = |patch: &Patch, block: &mut Block| {
            self.fill_block(&items, patch, block);
            Ok(())
        };
        Sweep::new(job.progress, patches.len()).run(rows, &patches, &fill, &mut |()| 0)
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

    /// C = Jᵀ W J over the pairs (e, f) of `patch` with f ≥ e. The merge adds Cᵀ, so e = f counts half.
    fn fill_block(&self, items: &Items<'_, D, [Side; 2]>, patch: &Patch, block: &mut Block) {
        let facets = items.by_rank();
        let near_ranks = items.near(patch);
        let own: Vec<_> = patch.own.clone().map(|rank| Jump::new(self.job.dofs, facets[rank])).collect();
        let near: Vec<_> =
            near_ranks.iter().map(|&rank| Jump::new(self.job.dofs, facets[rank as usize])).collect();
        let dofs = |jumps: &[Jump<D>]| jumps.iter().flat_map(Jump::dofs).copied().collect();
        let offsets = block.reset(dofs(&own), dofs(&near), self.job.planes());

        let spheres: Vec<_> = near.iter().map(|jump| jump.face.sphere).collect();
        let mut in_reach = Vec::new();
        let mut potential = vec![0.0; block.width()];
        for ((rank, e), rows) in patch.own.clone().zip(&own).zip(offsets.major.chunks_exact(D + 2)) {
            in_reach.clear();
            let first = near_ranks.partition_point(|&other| (other as usize) < rank);
            for (index, other) in spheres.iter().enumerate().skip(first) {
                let bound = self.job.reach + e.face.sphere.radius + other.radius;
                push_if(
                    &mut in_reach,
                    index as u32,
                    (other.centre - e.face.sphere.centre).norm_squared() < bound * bound,
                );
            }
            potential.fill(0.0);
            for index in in_reach.iter().map(|&index| index as usize) {
                let f = &near[index];
                let other = near_ranks[index] as usize;
                // Each pair is integrated in one order, so that blocks of rows agree.
                let [a, b] = if facets[rank] < facets[other] { [e, f] } else { [f, e] };
                let share = if rank == other { 0.5 } else { 1.0 };
                let mean =
                    self.integrals.mean([&a.face, &b.face], [a.vertex_dofs(), b.vertex_dofs()]) * share;
                for (&column, value) in offsets.minor[index * (D + 2)..][..D + 2].iter().zip(f.values()) {
                    potential[column as usize] += mean * value;
                }
            }
            for (&row, value) in rows.iter().zip(e.values()) {
                let row = &mut block.plane_mut(0)[row as usize..];
                row.iter_mut().zip(&potential).for_each(|(sum, term)| *sum += value * term);
            }
        }
    }
}
