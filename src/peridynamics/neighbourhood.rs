//! What the bonds of one point add up to, along rays through the mesh.

use super::{medium::normalisation, stress::CellState};
use crate::{
    ball::ApproxBall,
    geometry::{Matrix, Vector},
    kernel::{Bond, ErasedKernel},
    mesh::rays::{Ray, Rays},
    quadrature::{
        directions::directions,
        rule::{Node, gauss_nodes},
        scatter::share,
    },
    space::nodal::Nodal,
};

/// The directions in a half turn, in 1D, 2D and 3D.
const DIRECTIONS: [usize; 3] = [1, 24, 5];

pub(super) struct Neighbourhoods<'a, const D: usize> {
    pub kernel: &'a dyn ErasedKernel<D>,
    pub ball: &'a dyn ApproxBall<D>,
    pub displacement: &'a Nodal<D>,
    pub states: &'a [CellState<D>],
    pub is_corrected: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub dilatation: f64,
    pub energy_density: f64,
    pub broken_share: f64,
}

/// A node of the rule over a point's ball.
struct Neighbour<const D: usize> {
    bond: Bond<D>,
    cell: usize,
    lambda: [f64; 4],
    volume: f64,
    /// Whether a barrier hides it.
    is_cut: bool,
    /// The mean along the bond of the strain at which there is no stress.
    free: f64,
}

impl<const D: usize> Neighbourhoods<'_, D> {
    /// At a cell's barycenter. With the correction, each missing bond has the cell's own strain.
    pub fn at(&self, rays: &Rays<'_, D>, cell: usize) -> Reading {
        let state = &self.states[cell];
        let value = |cell: usize, lambda: &[f64; 4]| {
            Vector::<D>::from_fn(|axis, _| self.displacement.in_cell(cell, lambda, axis))
        };
        let simplex = rays.mesh.cell(cell);
        let own = value(cell, &simplex.barycentric(&simplex.barycenter()));
        let local = if self.is_corrected { state.elastic } else { Matrix::zeros() };

        // Over the bonds that exist: Δu·γ Δu and n·Δu, each less what the `local` strain gives, and |z|.
        let mut form = 0.0;
        let mut stretch = 0.0;
        let mut length = 0.0;
        // The volume of the ball's part in the body, and of what a barrier hides of it.
        let mut all = 0.0;
        let mut hidden = 0.0;
        let mut entries = vec![0.0; D * D];
        self.visit(rays, cell, &mut |Neighbour { bond, cell, lambda, volume, is_cut, free }| {
            all += volume;
            if is_cut {
                hidden += volume;
                return;
            }
            let z = bond.offset();
            let difference = value(cell, &lambda) - own - z * free;
            self.kernel.value(&bond, &mut entries);
            let gamma = Matrix::<D>::from_row_slice(&entries);
            form += volume * (difference.dot(&(gamma * difference)) - (local * z).dot(&(gamma * local * z)));
            stretch += volume * z.dot(&(difference - local * z)) / bond.length();
            length += volume * bond.length();
        });

        let scale = normalisation::<D>(self.kernel.horizon());
        let (dilatation, weight) = match self.is_corrected {
            true => (local.trace() + scale * stretch, 1.0),
            false => (D as f64 * stretch / length, scale * length / D as f64),
        };
        form += local.dot(&state.of_bonds) + state.beyond_bonds * weight * dilatation * dilatation;
        Reading {
            dilatation: dilatation + D as f64 * (state.free - state.thermal),
            energy_density: form / 2.0,
            broken_share: hidden / all,
        }
    }

    /// Calls `found` with each node of a rule over the part of the body that is in the ball about a cell's barycenter.
    fn visit(&self, rays: &Rays<'_, D>, cell: usize, found: &mut dyn FnMut(Neighbour<D>)) {
        let mesh = rays.mesh;
        let origin = mesh.cell(cell).barycenter();
        let horizon = self.kernel.horizon();
        let radial: Vec<Node> = gauss_nodes(1, 3);
        // Each cell turns its directions by another share, so that their errors do not add up.
        for both in directions::<D>(DIRECTIONS[D - 1], share(cell + 1)) {
            for direction in [both.unit, -both.unit] {
                let ray = Ray { origin, direction, length: self.ball.extent(&direction, horizon) };
                // ∫ e ds up to the distance that is done. A gap counts as the cell after it does.
                let mut expansion = 0.0;
                let mut done = 0.0;
                rays.pierce(&ray, cell, &mut |stretch, is_cut| {
                    let regions = [mesh.region(cell), mesh.region(stretch.cell)];
                    let from = stretch.distances.start;
                    let to = stretch
                        .distances
                        .end
                        .min(ray.length * self.kernel.horizon_between(regions) / horizon);
                    let strain = self.states[stretch.cell].free;
                    for (along, weight) in radial.iter().filter(|_| from < to) {
                        let r = from * along[0] + to * along[1];
                        found(Neighbour {
                            bond: Bond::new(origin, direction * r, regions),
                            cell: stretch.cell,
                            lambda: stretch.lambda(r),
                            volume: both.weight * weight * (to - from) * r.powi(D as i32 - 1),
                            is_cut,
                            free: (expansion + strain * (r - done)) / r,
                        });
                    }
                    expansion += strain * (stretch.distances.end - done);
                    done = stretch.distances.end;
                });
            }
        }
    }
}
