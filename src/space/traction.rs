//! From a traction on facets to a load.

use super::dofs::Dofs;
use crate::{
    error::{Error, Result, at},
    geometry::{Point, Vector},
    mesh::{
        Role,
        facet_selection::Choice,
        rays::{Ray, Rays},
        side::Side,
    },
    quadrature::rule::gauss_nodes,
};

/// A function of a point and the outward normal there, which writes the components of its value.
pub(crate) type Traction<'a, const D: usize> = &'a dyn Fn(Point<D>, Vector<D>, &mut [f64]);

/// The degree of the rule on a facet. A load that is spread along the normal is not smooth along the facet.
const DEGREE: usize = 9;

pub(crate) struct SurfaceLoad {
    /// For all unknowns, and then the collar's values.
    pub values: Vec<f64>,
    /// The measure of the loaded facets.
    pub area: f64,
}

impl<const D: usize> Dofs<D> {
    /// ∫ t φᵢ over the chosen facets of the boundary outside the collar. With a `depth`, each force is spread
    /// along the normal, with a density that falls linearly to zero there.
    pub fn surface_load(
        &self,
        choices: &[Choice<'_, D>],
        depth: f64,
        components: usize,
        traction: Traction<'_, D>,
    ) -> Result<SurfaceLoad> {
        let mesh = &self.mesh;
        let rays = Rays::new(mesh)?;
        let outside: Vec<Side> =
            rays.exposed().iter().copied().filter(|side| mesh.role(side.cell()) != Role::Collar).collect();
        let rule = gauss_nodes(D - 1, DEGREE);
        let mut load = SurfaceLoad { values: vec![0.0; self.collar().end * components], area: 0.0 };
        let mut value = vec![0.0; components];
        for side in mesh.chosen_on_boundary(choices, &outside)? {
            let cell = mesh.cell(side.cell());
            let area = D as f64 * cell.volume() * cell.gradients()[side.opposite()].norm();
            load.area += area;
            for &(mut lambda, weight) in &rule {
                lambda[side.opposite()..].rotate_right(1);
                let ray = Ray { origin: cell.point(&lambda), direction: mesh.inward(side), length: depth };
                traction(ray.origin, -ray.direction, &mut value);
                if value.iter().any(|component| !component.is_finite()) {
                    let fix = "define it on all the selected facets";
                    return Err(Error::NotFinite { what: "the traction".into(), at: at(&ray.origin), fix });
                }
                let mut shares = self.spread(&rays, &ray, side.cell());
                if shares.is_empty() {
                    shares.push(Share { cell: side.cell(), lambda, weight: 1.0 });
                }
                let scale = area * weight / shares.iter().map(|share| share.weight).sum::<f64>();
                for Share { cell, lambda, weight } in shares {
                    for (&dof, phi) in self.of_cell(cell).iter().zip(self.element.at(&lambda)) {
                        let sums = &mut load.values[dof as usize * components..];
                        sums.iter_mut()
                            .zip(&value)
                            .for_each(|(sum, value)| *sum += value * phi * weight * scale);
                    }
                }
            }
        }
        Ok(load)
    }

    /// A rule along a ray, as far as it stays in the body.
    fn spread(&self, rays: &Rays<'_, D>, ray: &Ray<D>, cell: usize) -> Vec<Share> {
        let rule = gauss_nodes(1, self.element.degree + 1);
        let mut shares = Vec::new();
        rays.follow(ray, cell, &mut |stretch| {
            let ends = &stretch.distances;
            for (along, weight) in rule.iter().filter(|_| !ends.is_empty()) {
                let distance = ends.start * along[0] + ends.end * along[1];
                let weight = weight * (ends.end - ends.start) * (ray.length - distance);
                shares.push(Share { cell: stretch.cell, lambda: stretch.lambda(distance), weight });
            }
        });
        shares
    }
}

/// A point that takes a part of a force.
struct Share {
    cell: usize,
    lambda: [f64; 4],
    weight: f64,
}
