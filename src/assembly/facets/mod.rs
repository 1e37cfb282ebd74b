//! The facet method: A = κ S − Jᵀ W J.
//!
//! S is the ordinary stiffness matrix, J holds the jumps of the normal derivatives across facets, and
//! W the integrals of G(|x − y|) over pairs of facets. `docs/facets.md` has the derivation.

mod green;
mod pairs;
mod table;

use super::{
    csr::{Block, Rows, Stars},
    job::{Integrate, Job},
    patch::{Items, Pairs, Patch},
    sweep::Sweep,
};
use crate::{
    error::{Error, Result, Warning, require},
    kernel::{Kernel, radial::diffusivity},
    mesh::{Mesh, facets::Side, tree::Sphere},
    space::{Space, dofs::Dofs, element::Element},
};
use pairs::{Face, Integrals};

const USE_CELLS: &str = "use the cell assembler, `Assembler::new`";

/// The method of [`Assembler::facets`](super::Assembler::facets): pairs of facets, and no ball.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facets {
    pub(super) tolerance: f64,
}

/// A facet between two cells, with |e| Jₑ(φ) for the D + 2 basis functions of those cells.
struct Jump<const D: usize> {
    face: Face<D>,
    /// The facet's own functions, then those of the two tips.
    dofs: [u32; 5],
    values: [f64; 5],
}

impl<const D: usize> Jump<D> {
    /// In a cell K, the facet opposite to vertex o has |e| n = −D |K| ∇λₒ.
    fn new(dofs: &Dofs<D>, sides: [Side; 2]) -> Self {
        let (mesh, nodes) = (&dofs.mesh, dofs.mesh.facet_nodes(sides[0]));
        let mut jump = Self { face: Face::new(&mesh.facet(sides[0])), dofs: [0; 5], values: [0.0; 5] };
        for (tip, side) in sides.into_iter().enumerate() {
            let cell = mesh.cell(side.cell());
            let gradients = cell.gradients();
            let normal = gradients[side.opposite()] * (-(D as f64) * cell.volume());
            for (i, node) in mesh.cell_nodes(side.cell()).iter().enumerate() {
                let place = nodes.iter().position(|other| other == node).unwrap_or(D + tip);
                jump.dofs[place] = dofs.of_cell(side.cell())[i];
                jump.values[place] += gradients[i].dot(&normal);
            }
        }
        jump
    }
}

impl Facets {
    /// The terms of an entry are (δ/h)^(4−d−2s) times the diagonal, and a row has (δ/h)^d entries.
    fn round_off<const D: usize>(&self, kernel: &dyn Kernel<D>, mesh: &Mesh<D>) -> Option<Warning> {
        let active = mesh.cells_outside_collar();
        let ratio = active.map(|cell| kernel.horizon() / mesh.cell(cell).diameter()).fold(0.0, f64::max);
        let twice_s = kernel.structure().singularity().map_or(0.0, |order| (order - D as f64).max(0.0));
        let estimate = 1e-15 * ratio.powf(4.0 - D as f64 / 2.0 - twice_s);
        (estimate > self.tolerance).then_some(Warning::LargeHorizon { ratio, estimate })
    }
}

impl<const D: usize> Integrate<D, f64> for Facets {
    fn check(&self, kernel: &dyn Kernel<D>, mesh: &Mesh<D>, element: Element<D>) -> Result<()> {
        require(
            "the tolerance",
            self.tolerance,
            (1e-9..=1e-2).contains(&self.tolerance),
            "from 1e-9 to 1e-2",
        )?;
        let refuse =
            |needs: &str| Error::unsupported(format!("the facet assembler needs {needs}"), USE_CELLS);
        let radial = "a kernel that declares itself radial";
        mesh.try_region_pairs(kernel.horizon(), &mut |regions| {
            if kernel.horizon_between(regions) == kernel.horizon() { Ok(()) } else { Err(refuse(radial)) }
        })?;
        let needs = if !kernel.structure().is_radial() {
            radial
        } else if element != Space::P1.into() {
            "the space P1"
        } else if mesh.is_open() {
            "a full collar, with no free surface and no Neumann layer"
        } else {
            return Ok(());
        };
        Err(refuse(needs))
    }

    fn rows(&self, job: &Job<'_, D, f64>, stars: Stars<'_, D>, warnings: &mut Vec<Warning>) -> Result<Rows> {
        let (dofs, mesh) = (job.dofs, &job.dofs.mesh);

        // G vanishes between the domain and the mesh's boundary. Where a collar sags it nearly does,
        // and leaving the boundary out keeps linear functions in the null space.
        let mut interior = Vec::with_capacity(mesh.cell_count() * (D + 1) / 2);
        mesh.facets(&mut |sides| interior.push(sides))?;
        warnings.extend(self.round_off(job.kernel, mesh));
        if job.boundary.has_crack() {
            return Err(Error::unsupported("the facet assembler needs a mesh with no crack", USE_CELLS));
        }
        // Patches are sized by their spheres. A point has no size, so in 1D a facet takes its cell's.
        let sphere = |[side, _]: [Side; 2]| match D {
            1 => mesh.sphere(side.cell()),
            _ => Sphere::around(&mesh.facet(side)),
        };
        let items = Items::new(interior, &sphere, |sides| {
            sides.iter().any(|side| dofs.touches(side.cell(), &job.rows))
        });
        let kappa = diffusivity(job.kernel);
        let integrals = Integrals::new(job.kernel, kappa, mesh.longest_edge(), self.tolerance)?;

        let mut rows = Rows::zeros(job, stars, [0.0; 2])?;
        let patches = items.patches(192, job.reach, Pairs::Unordered);
        let integrate = |patch: &Patch, block: &mut Block| {
            fill_block(job, &items, &integrals, patch, block);
            Ok(())
        };
        Sweep::new(job, patches.len()).run(&mut rows, &patches, integrate, |()| 0)?;
        drop(items);

        let cells: Vec<u32> =
            (0..mesh.cell_count() as u32).filter(|&cell| dofs.touches(cell as usize, &job.rows)).collect();
        rows.add_local(dofs, &cells, |place| {
            let cell = mesh.cell(cells[place] as usize);
            let (gradients, weight) = (cell.gradients(), kappa * cell.volume());
            move |a, b, _| weight * gradients[a].dot(&gradients[b])
        });
        Ok(rows)
    }
}

/// C = Jᵀ W J over the pairs (e, f) of `patch` with f ≥ e. The merge adds Cᵀ, so e = f counts half.
fn fill_block<const D: usize>(
    job: &Job<'_, D, f64>,
    items: &Items<'_, D, [Side; 2]>,
    integrals: &Integrals<D>,
    patch: &Patch,
    block: &mut Block,
) {
    let near = items.near(patch, job.reach);
    let jump = |place: usize| Jump::new(job.dofs, items.all()[place]);
    let own: Vec<_> = patch.own.clone().map(jump).collect();
    let jumps: Vec<_> = near.iter().map(|&place| jump(place as usize)).collect();
    let dofs = |jumps: &[Jump<D>]| jumps.iter().flat_map(|jump| &jump.dofs[..D + 2]).copied().collect();
    let [rows, columns] = block.reset([dofs(&own), dofs(&jumps)], 1);

    let (width, spheres): (_, Vec<_>) =
        (block.minor.len(), jumps.iter().map(|jump| jump.face.sphere).collect());
    let (mut potential, mut close) = (vec![0.0; width], vec![0; jumps.len() + 1]);
    for (e, (outer, rows)) in patch.own.clone().zip(own.iter().zip(rows.chunks_exact(D + 2))) {
        let (sphere, mut count) = (outer.face.sphere, 0);
        for (f, other) in spheres.iter().enumerate().skip(near.partition_point(|&place| (place as usize) < e))
        {
            close[count] = f;
            count += usize::from(
                (other.centre - sphere.centre).norm_squared()
                    < (job.reach + sphere.radius + other.radius).powi(2),
            );
        }
        potential.fill(0.0);
        for &f in &close[..count] {
            // Each pair is integrated in one order, so that blocks of rows agree.
            let (inner, place) = (&jumps[f], near[f] as usize);
            let [a, b] = if items.all()[e] < items.all()[place] { [outer, inner] } else { [inner, outer] };
            let mean = integrals.mean([&a.face, &b.face], [&a.dofs[..D], &b.dofs[..D]])
                * if e == place { 0.5 } else { 1.0 };
            for (&column, value) in columns[f * (D + 2)..][..D + 2].iter().zip(&inner.values) {
                potential[column as usize] += mean * value;
            }
        }
        for (&row, value) in rows.iter().zip(&outer.values) {
            let row = &mut block.planes[row as usize..][..width];
            row.iter_mut().zip(&potential).for_each(|(sum, term)| *sum += value * term);
        }
    }
}
