//! On waves longer than the horizon the operator is −div κ∇, which multigrid inverts on P1.
//!
//! A kernel like r^(−d−2s) gives shorter waves the symbol k^(2s). For those, 1/k^(2s) is about
//! Σ σ^(1−s) / (k² + σ), over shifts σ that grow geometrically.

use nalgebra::DVector;

use super::{aggregation::prolongation, diffusivity::diffusivities, multigrid::Multigrid};
use crate::{
    mesh::tree::Bounds,
    space::{
        Csr, Space,
        constraints::{Restraint, remove_held},
        dofs::{Dofs, Order},
        element::MAX_BASIS,
    },
    sparse::Product,
    system::ErasedSystem,
};

/// Up to so many rows in 1D, 2D and 3D, a factor costs about as much as the levels that it replaces.
const MOST_DIRECT: [usize; 3] = [usize::MAX, 4000, 1000];
/// One shift is this many times the last.
const SHIFT_RATIO: f64 = 16.0;
/// On an oblique support, a component counts as held if this share of it is.
const MOSTLY: f64 = 0.49;

pub(super) struct Diffusion {
    components: usize,
    /// From the free P1 functions to the system's, and its transpose.
    interpolation: Csr,
    restriction: Csr,
    /// For each shift: one for all components, or with restraints one for each.
    solves: Vec<Vec<Multigrid>>,
    restraints: Vec<Restraint>,
}

/// The operator (S + `shift` M) κ / `ratio`^(1−s), to which the system's own shift is added.
struct Shifted {
    shift: f64,
    /// The shift over the k² at which the symbol turns.
    ratio: f64,
}

impl Diffusion {
    /// There is none if no node is free, or the matrix is not like that of a diffusion.
    pub fn new<const D: usize>(system: &ErasedSystem<'_, D>, diagonal: &DVector<f64>) -> Option<Self> {
        let mesh = &system.dofs.mesh;
        let nodes = match system.dofs.element == Space::P1.into() {
            true => system.dofs,
            false => {
                &Dofs::new(mesh, Space::P1.into(), Order::Spatial).ok().filter(|nodes| nodes.free > 0)?
            }
        };
        let interpolation = interpolation(system.dofs, nodes);
        let restriction = interpolation.transpose_view().to_csr();
        let kappa = match system.scales.diffusivity {
            Some(kappa) => vec![kappa; mesh.cell_count()],
            None => diffusivities(system, diagonal, nodes, &restriction)?,
        };

        let mut is_held = nodes.constraints.mask(system.components, MOSTLY);
        is_held.resize(nodes.len() * system.components, false);
        let multigrid = |&Shifted { shift, ratio }: &Shifted, component: usize| {
            let cell_row = |index: usize, a: usize| {
                let cell = mesh.cell(index);
                let gradients = cell.gradients();
                let order = system.orders.get(index).unwrap_or(&0.0);
                let factor = kappa[index] * cell.volume() / ratio.powf(1.0 - order);
                let mut row = [0.0; MAX_BASIS];
                let is_free =
                    |b: usize| !is_held[nodes.of_cell(index)[b] as usize * system.components + component];
                for b in (0..=D).filter(|&b| b == a || is_free(a) && is_free(b)) {
                    row[b] = factor * gradients[a].dot(&gradients[b]);
                }
                row[a] += (factor * shift + system.scales.shift * cell.volume()) / (D + 1) as f64;
                row
            };
            let matrix = nodes.sum_over_cells(0..nodes.free, 0..nodes.free, 1, &cell_row);
            Multigrid::new(matrix, MOST_DIRECT[D - 1], &mut prolongation)
        };
        let restraints = system.dofs.constraints.restraints(system.components);
        let kinds = if restraints.is_empty() { 1 } else { system.components };
        let by_component = |shifted| (0..kinds).map(|component| multigrid(shifted, component)).collect();
        let solves = shifts(system).iter().map(by_component).collect::<Option<_>>()?;
        Some(Self { components: system.components, interpolation, restriction, solves, restraints })
    }

    pub fn add_correction(&self, residual: &DVector<f64>, correction: &mut DVector<f64>) {
        let n = self.components;
        let mut values = residual.clone();
        self.clear_held(&mut values);
        for component in 0..n {
            let load = DVector::from_fn(values.len() / n, |dof, _| values[dof * n + component]);
            let load = self.restriction.times(&load);
            let mut sum = DVector::zeros(load.len());
            self.solves.iter().for_each(|kinds| sum += kinds[component % kinds.len()].solve(&load));
            let own = values.as_mut_slice()[component..].iter_mut().step_by(n);
            own.zip(self.interpolation.times(&sum).as_slice()).for_each(|(value, term)| *value = *term);
        }
        self.clear_held(&mut values);
        *correction += values;
    }

    fn clear_held(&self, values: &mut DVector<f64>) {
        remove_held(&self.restraints, values.as_mut_slice());
    }
}

fn shifts<const D: usize>(system: &ErasedSystem<'_, D>) -> Vec<Shifted> {
    /// The symbol turns from k² to k^(2s) where (kδ)² is about this.
    const TURN: f64 = 4.0;
    let mesh = &system.dofs.mesh;
    let (width, _) = Bounds::of_points(system.dofs.points.iter().copied()).longest_side();
    // This one is under the least eigenvalue, and makes a part that floats regular.
    let mut shifts = vec![Shifted { shift: width.powi(-2), ratio: 1.0 }];

    if system.scales.singularity.is_some_and(|singularity| singularity > D as f64) {
        // The diagonal takes the waves that are as short as the cells.
        let least = mesh.cells().map(|cell| cell.least_height()).fold(width, f64::min);
        let turn = TURN / system.scales.horizon.min(width).powi(2);
        let ratios =
            (1..).map(|power| SHIFT_RATIO.powi(power)).take_while(|ratio| ratio * turn * least * least < 1.0);
        shifts.extend(ratios.map(|ratio| Shifted { shift: ratio * turn, ratio }));
    }
    shifts
}

/// The values of the free functions of `nodes` at the points of those of `dofs`.
fn interpolation<const D: usize>(dofs: &Dofs<D>, nodes: &Dofs<D>) -> Csr {
    let stars = dofs.stars();
    let mut starts = vec![0];
    let mut entries = Vec::new();
    for dof in 0..dofs.free {
        let cell = stars.of(dof)[0] as usize;
        let shares = nodes.of_cell(cell).iter().copied().zip(dofs.element.site(dofs.index_in(cell, dof)));
        entries.extend(shares.filter(|&(node, share)| (node as usize) < nodes.free && share > 0.0));
        entries[starts[dof]..].sort_by_key(|entry| entry.0);
        starts.push(entries.len());
    }
    let (columns, values) = entries.into_iter().unzip();
    Csr::new((dofs.free, nodes.free), starts, columns, values)
}
