//! The surface correction: a bond that a barrier cuts is replaced by the local gradient along what is left of it.
//!
//! A whole bond z has the energy of (∫₀¹ z·∇u dt)², and the cut one gets ∫ (z·∇u)² dt over its parts in the body.
//! For a linear u both carry the same force through every point. So a uniform stress is in equilibrium up to the
//! surface. The bonds through one point give a tensor that multiplies ∇u ∇v there.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::{
    error::Result,
    geometry::{Matrix, Point, Vector, barrier::Barrier},
    kernel::{Bond, ErasedKernel, Profile, entries},
    measure::{panel_ends, skew_direction},
    mesh::{
        Mesh,
        rays::{Ray, Rays},
    },
    progress::Progress,
    quadrature::{
        directions::{Direction, directions},
        rule::{Node, gauss_nodes},
    },
    space::dofs::Dofs,
    sparse::{Planes, Rows},
};

/// In 1D, 2D and 3D: the degree of the rule on a cell, and the directions in a half turn from each of its points.
const DEGREE: [usize; 3] = [9, 4, 2];
const DIRECTIONS: [usize; 3] = [1, 24, 8];
/// With a kernel that is not integrable, the tensor goes like a low power of the distance from a wall. Cells there
/// get this degree.
const DEGREE_AT_WALL: [usize; 3] = [41, 16, 7];
/// The Gauss points on each panel along a bond. With one panel they are exact for the bond-based kernel.
const RADIAL_POINTS: usize = 3;

/// How far the ball extends along a unit vector, for a horizon.
pub(crate) type Extent<'a, const D: usize> = &'a (dyn Fn(&Vector<D>, f64) -> f64 + Sync);

/// The mean tensor of each cell that has one.
#[derive(Default)]
pub(crate) struct MissingBonds<const D: usize> {
    pub cells: Vec<u32>,
    /// For each of the cells and each entry of γ, the matrix between the two gradients.
    tensors: Vec<Vec<Matrix<D>>>,
}

struct Survey<'a, const D: usize> {
    rays: Rays<'a, D>,
    kernel: &'a dyn ErasedKernel<D>,
    extent: Extent<'a, D>,
    points: Vec<Sample<D>>,
    points_at_wall: Vec<Sample<D>>,
    radial: Vec<Node>,
    /// For each region, the radii at which the kernel needs a new panel.
    panels: BTreeMap<i32, Vec<f64>>,
    reach: f64,
}

/// A node of the rule on a cell, with its own directions.
struct Sample<const D: usize> {
    node: Node,
    directions: Vec<Direction<D>>,
}

/// A point of a cell, from which rays start.
struct Start<'a, const D: usize> {
    cell: usize,
    origin: Point<D>,
    /// If they are known, the planes of the barriers in reach. Most rays meet none.
    planes: Option<&'a [Barrier<D>]>,
}

impl<const D: usize> MissingBonds<D> {
    /// For a ball of this `extent`, which is at most `reach`.
    pub fn new(
        mesh: &Mesh<D>,
        kernel: &dyn ErasedKernel<D>,
        extent: Extent<'_, D>,
        reach: f64,
        progress: Progress<'_>,
    ) -> Result<Self> {
        /// The callback is asked after so many cells.
        const WAVE: usize = 2048;
        let rays = Rays::new(mesh)?;
        let is_near = |&cell: &u32| rays.has_barrier_near(cell as usize, reach);
        let cells: Vec<u32> = (0..mesh.cell_count() as u32).into_par_iter().filter(is_near).collect();
        let survey = Survey {
            rays,
            kernel,
            extent,
            points: samples(DEGREE[D - 1]),
            points_at_wall: samples(DEGREE_AT_WALL[D - 1]),
            radial: gauss_nodes(1, 2 * RADIAL_POINTS - 1),
            panels: panels_by_region(mesh, kernel, &cells, reach / kernel.horizon()),
            reach,
        };

        let mut tensors = Vec::new();
        for wave in cells.chunks(WAVE) {
            tensors.par_extend(wave.par_iter().map(|&cell| survey.tensor(cell as usize)));
            progress.report(tensors.len() as f64 / cells.len() as f64)?;
        }
        Ok(Self { cells, tensors })
    }

    /// The tensor of a cell, entry by entry of γ. It has none if no bond is missing.
    pub fn of(&self, cell: usize) -> &[Matrix<D>] {
        self.cells.binary_search(&(cell as u32)).map_or(&[], |index| &self.tensors[index])
    }

    /// Adds the form, for P1.
    pub fn add_to(&self, rows: &mut Rows, dofs: &Dofs<D>, planes: Planes) {
        let sources = planes.sources();
        rows.add_cell_matrices(dofs, &self.cells, &|index, out| {
            let cell = dofs.mesh.cell(self.cells[index] as usize);
            let gradients = cell.gradients();
            for (out, &source) in out.chunks_exact_mut((D + 1) * (D + 1)).zip(&sources) {
                let tensor = self.tensors[index][source] * cell.volume();
                for (a, b) in (0..=D).flat_map(|a| (0..=D).map(move |b| (a, b))) {
                    out[a * (D + 1) + b] = gradients[a.min(b)].dot(&(tensor * gradients[a.max(b)]));
                }
            }
        });
    }
}

/// The rule of a `degree` on a cell. Each node turns its directions further, so that their errors do not add up.
fn samples<const D: usize>(degree: usize) -> Vec<Sample<D>> {
    let rule = gauss_nodes(D, degree);
    let turn = |index: usize| (index as f64 + 0.5) / rule.len() as f64;
    (0..rule.len())
        .map(|index| Sample { node: rule[index], directions: directions(DIRECTIONS[D - 1], turn(index)) })
        .collect()
}

/// The panels that the kernel needs in each region of these `cells`, out to so many `horizons`.
fn panels_by_region<const D: usize>(
    mesh: &Mesh<D>,
    kernel: &dyn ErasedKernel<D>,
    cells: &[u32],
    horizons: f64,
) -> BTreeMap<i32, Vec<f64>> {
    let cell_of_region: BTreeMap<i32, usize> =
        cells.iter().map(|&cell| (mesh.region(cell as usize), cell as usize)).collect();
    let panels = |(region, cell): (i32, usize)| {
        let offset = skew_direction(0) * horizons * kernel.horizon_between([region; 2]);
        let longest = Bond::new(mesh.cell(cell).barycenter(), offset, [region; 2]);
        (region, panel_ends(&Profile::along(kernel, longest), RADIAL_POINTS))
    };
    cell_of_region.into_par_iter().map(panels).collect()
}

impl<const D: usize> Survey<'_, D> {
    fn tensor(&self, cell: usize) -> Vec<Matrix<D>> {
        let simplex = self.rays.mesh.cell(cell);
        let planes = self.rays.planes_near(cell, self.reach);
        let mut bonds = Vec::new();
        let mut products = Vec::new();
        let order = self.kernel.singularity_between([self.rays.mesh.region(cell); 2]);
        let is_steep = order.is_some_and(|order| order > D as f64) && self.rays.has_barrier_near(cell, 0.0);
        for Sample { node: (lambda, share), directions } in
            if is_steep { &self.points_at_wall } else { &self.points }
        {
            let start = Start { cell, origin: simplex.point(lambda), planes: planes.as_deref() };
            for Direction { unit, weight } in directions {
                let product = unit * unit.transpose() * (2.0 * weight * share);
                self.visit_missing(&start, *unit, &mut |bond, measure| {
                    bonds.push(*bond);
                    products.push(product * measure);
                });
            }
        }

        let mut tensor = vec![Matrix::zeros(); self.kernel.components().pow(2)];
        for (gamma, product) in entries(self.kernel, &bonds).chunks_exact(tensor.len()).zip(products) {
            tensor.iter_mut().zip(gamma).for_each(|(sum, gamma)| *sum += product * *gamma);
        }
        tensor
    }

    /// Calls `found` with the bonds of a rule for ∫ γ r^(d+1) c(r) dr. Of the bonds of length r through the
    /// `start`, the share c is cut.
    fn visit_missing(&self, start: &Start<'_, D>, unit: Vector<D>, found: &mut dyn FnMut(&Bond<D>, f64)) {
        let Start { cell, origin, planes } = *start;
        let mesh = self.rays.mesh;
        let regions = [mesh.region(cell); 2];
        let length = (self.extent)(&unit, self.kernel.horizon_between(regions));
        let [ahead, behind] = [unit, -unit].map(|direction| {
            let ray = Ray { origin, direction, length };
            let meets = |plane: &Barrier<D>| (0.0..=1.0).contains(&plane.meets_at(origin, ray.at(length)));
            if planes.is_some_and(|planes| !planes.iter().any(meets)) {
                return length;
            }
            let hit = self.rays.follow(&ray, cell, &mut |_| ());
            hit.filter(|hit| mesh.is_barrier(hit.side)).map_or(length, |hit| hit.distance)
        });
        let shortest = ahead.min(behind);
        if shortest == length {
            return;
        }
        let mut kinks = vec![shortest, ahead.max(behind), (ahead + behind).min(length), length];
        kinks.extend(self.panels[&regions[0]].iter().filter(|end| (shortest..length).contains(end)));
        kinks.sort_unstable_by(f64::total_cmp);
        for ends in kinks.windows(2).filter(|ends| ends[0] < ends[1]) {
            for (lambda, weight) in &self.radial {
                let r = ends[0] * lambda[0] + ends[1] * lambda[1];
                let cut = ((r - ahead).max(0.0) + (r - behind).max(0.0)).min(r);
                found(
                    &Bond::new(origin, unit * r, regions),
                    weight * (ends[1] - ends[0]) * r.powi(D as i32) * cut,
                );
            }
        }
    }
}
