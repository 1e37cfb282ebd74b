//! What the bonds of one point add up to, along rays through the mesh.

use super::{
    dilatation::{normalisation, of_missing_bonds},
    missing_bonds::{Extent, MissingBonds},
};
use crate::{
    geometry::{Matrix, Vector},
    kernel::{Bond, ErasedKernel, Material},
    mesh::rays::{Ray, Rays},
    quadrature::{directions::directions, rule::gauss_nodes, scatter::share},
    space::nodal::Nodal,
};

/// The directions in a half turn, in 1D, 2D and 3D.
const DIRECTIONS: [usize; 3] = [1, 24, 5];

pub(crate) struct Neighbourhoods<'a, const D: usize> {
    pub rays: Rays<'a, D>,
    pub kernel: &'a dyn ErasedKernel<D>,
    pub extent: Extent<'a, D>,
    pub solid: Option<Material<D>>,
    pub missing: MissingBonds<D>,
    pub displacement: &'a Nodal<D>,
}

#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub dilatation: f64,
    pub energy_density: f64,
    pub broken_share: f64,
}

/// Integrals over y.
#[derive(Default)]
struct Sums {
    /// Of Δu·γ Δu, of n·Δu and of |z|, over the bonds that exist.
    form: f64,
    stretch: f64,
    length: f64,
    /// The volume of the ball's part in the body, and of what a barrier hides of it.
    volume: f64,
    hidden: f64,
}

impl<const D: usize> Neighbourhoods<'_, D> {
    /// At a cell's barycenter.
    pub fn at(&self, cell: usize) -> Reading {
        let sums = self.sums(cell);
        let scale = normalisation::<D>(self.kernel.horizon());
        let mut form = sums.form;
        let mut sum = scale * sums.stretch;
        let mut weight = scale * sums.length / D as f64;

        let tensor = self.missing.of(cell);
        if !tensor.is_empty() {
            let gradient = self.gradient(cell);
            for (entry, tensor) in tensor.iter().enumerate() {
                form += (gradient.row(entry / D) * tensor).dot(&gradient.row(entry % D));
            }
            if let Some(solid) = &self.solid {
                sum += of_missing_bonds(tensor, solid).dot(&gradient);
                weight += of_missing_bonds(tensor, solid).trace() / D as f64;
            }
        }
        let dilatation = sum / weight;
        form += self.solid.map_or(0.0, |solid| solid.beyond_bonds() * weight * dilatation * dilatation);
        Reading { dilatation, energy_density: form / 2.0, broken_share: sums.hidden / sums.volume }
    }

    fn sums(&self, cell: usize) -> Sums {
        let mesh = self.rays.mesh;
        let origin = mesh.cell(cell).barycenter();
        let value = |cell: usize, lambda: [f64; 4]| {
            Vector::<D>::from_fn(|axis, _| self.displacement.in_cell(cell, &lambda, axis))
        };
        let own = value(cell, mesh.cell(cell).barycentric(&origin));
        let radial = gauss_nodes(1, 3);
        let mut gamma = vec![0.0; D * D];
        let mut sums = Sums::default();
        // Each cell turns its directions by another share, so that their errors do not add up.
        for both in directions::<D>(DIRECTIONS[D - 1], share(cell + 1)) {
            for direction in [both.unit, -both.unit] {
                let ray = Ray { origin, direction, length: (self.extent)(&direction, self.kernel.horizon()) };
                self.rays.pierce(&ray, cell, &mut |stretch, is_cut| {
                    let regions = [mesh.region(cell), mesh.region(stretch.cell)];
                    let from = stretch.distances.start;
                    let to = stretch
                        .distances
                        .end
                        .min(ray.length * self.kernel.horizon_between(regions) / self.kernel.horizon());
                    for (along, weight) in radial.iter().filter(|_| from < to) {
                        let r = from * along[0] + to * along[1];
                        let measure = both.weight * weight * (to - from) * r.powi(D as i32 - 1);
                        sums.volume += measure;
                        if is_cut {
                            sums.hidden += measure;
                            continue;
                        }
                        let difference = value(stretch.cell, stretch.lambda(r)) - own;
                        self.kernel.value(&Bond::new(origin, direction * r, regions), &mut gamma);
                        sums.form +=
                            measure * difference.dot(&(Matrix::<D>::from_row_slice(&gamma) * difference));
                        sums.stretch += measure * direction.dot(&difference);
                        sums.length += measure * r;
                    }
                });
            }
        }
        sums
    }

    /// A row for each component, for P1.
    fn gradient(&self, cell: usize) -> Matrix<D> {
        let functions =
            self.displacement.dofs.of_cell(cell).iter().zip(self.rays.mesh.cell(cell).gradients());
        functions
            .map(|(&dof, gradient)| {
                Vector::<D>::from_column_slice(self.displacement.of(dof as usize)) * gradient.transpose()
            })
            .sum()
    }
}
