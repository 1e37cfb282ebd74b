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

/// How a traction goes into the body.
#[derive(Clone, Copy)]
pub(crate) struct Spreading {
    /// Each force is spread along the normal, with a density that falls linearly to zero at this depth.
    pub depth: f64,
    /// Whether the unknown is a displacement, so that the load must keep its moment too.
    pub keeps_moment: bool,
    /// The degree of the rule on a facet.
    pub degree: usize,
}

impl Spreading {
    /// A load that is spread along the normal is not smooth along the facet.
    pub const DEGREE: usize = 9;
}

pub(crate) struct SurfaceLoad {
    /// For all unknowns, and then the collar's values.
    pub values: Vec<f64>,
    /// The measure of the loaded facets.
    pub area: f64,
}

impl<const D: usize> Dofs<D> {
    /// ∫ t φᵢ over the chosen facets of the boundary outside the collar.
    pub fn surface_load(
        &self,
        choices: &[Choice<'_, D>],
        spreading: Spreading,
        components: usize,
        traction: Traction<'_, D>,
    ) -> Result<SurfaceLoad> {
        let mesh = &self.mesh;
        let rays = Rays::new(mesh)?;
        let outside: Vec<Side> =
            rays.exposed().iter().copied().filter(|side| mesh.role(side.cell()) != Role::Collar).collect();
        let rule = gauss_nodes(D - 1, spreading.degree);
        let mut load = SurfaceLoad { values: vec![0.0; self.collar().end * components], area: 0.0 };
        let mut value = vec![0.0; components];
        for side in mesh.chosen_on_boundary(choices, &outside)? {
            let cell = mesh.cell(side.cell());
            let area = mesh.area(side);
            load.area += area;
            for &(mut lambda, weight) in &rule {
                lambda[side.opposite()..].rotate_right(1);
                let ray = Ray {
                    origin: cell.point(&lambda),
                    direction: mesh.inward(side),
                    length: spreading.depth,
                };
                traction(ray.origin, -ray.direction, &mut value);
                if value.iter().any(|component| !component.is_finite()) {
                    let fix = "define it on all the selected facets";
                    return Err(Error::NotFinite { what: "the traction".into(), at: at(&ray.origin), fix });
                }
                let mut shares = self.spread(&rays, &ray, side.cell());
                if shares.is_empty() {
                    shares.push(Share { cell: side.cell(), lambda, distance: 0.0, weight: 1.0 });
                }
                let scale = area * weight / shares.iter().map(|share| share.weight).sum::<f64>();
                for share in shares.iter().map(|share| Share { weight: share.weight * scale, ..*share }) {
                    self.add_force(&mut load.values, &share, &value);
                    if spreading.keeps_moment {
                        self.add_couple(
                            &mut load.values,
                            &rays,
                            &ray,
                            &share,
                            Vector::from_column_slice(&value),
                        );
                    }
                }
            }
        }
        Ok(load)
    }

    /// Adds a `share` of a `force` to the `load`.
    fn add_force(&self, load: &mut [f64], share: &Share, force: &[f64]) {
        for (&dof, phi) in self.of_cell(share.cell).iter().zip(self.element.at(&share.lambda)) {
            let sums = &mut load[dof as usize * force.len()..];
            sums.iter_mut().zip(force).for_each(|(sum, force)| *sum += force * phi * share.weight);
        }
    }

    /// Adds the couple that a `share` of a `force` lost when it moved along the `normal`, into the body.
    ///
    /// That is its depth times the force's tangential part. Normal forces restore it, on a chord along that part, with
    /// a density that is linear and has no mean. Under a uniform traction, those of neighbouring shares cancel.
    fn add_couple(
        &self,
        load: &mut [f64],
        rays: &Rays<'_, D>,
        normal: &Ray<D>,
        share: &Share,
        force: Vector<D>,
    ) {
        /// A tangential part under this share of the force is the round-off of a pressure.
        const ROUND_OFF: f64 = 1e-15;
        let tangential = force - normal.direction * normal.direction.dot(&force);
        let couple = share.weight * share.distance * tangential.norm();
        let Some(along) = tangential.try_normalize(ROUND_OFF * force.norm()).filter(|_| couple > 0.0) else {
            return;
        };

        let mut chord = Vec::new();
        for sign in [1.0, -1.0] {
            let half =
                Ray { origin: normal.at(share.distance), direction: along * sign, length: normal.length };
            let points = self.rule_along(rays, &half, share.cell);
            chord.extend(points.into_iter().map(|point| Share { distance: sign * point.distance, ..point }));
        }
        let length: f64 = chord.iter().map(|point| point.weight).sum();
        let middle = chord.iter().map(|point| point.weight * point.distance).sum::<f64>() / length;
        let inertia: f64 = chord.iter().map(|point| point.weight * (point.distance - middle).powi(2)).sum();
        for point in &chord {
            let density = normal.direction * couple * (point.distance - middle) / inertia;
            self.add_force(load, point, density.as_slice());
        }
    }

    /// The shares of a force along a ray, with a density that falls linearly to zero at its end.
    fn spread(&self, rays: &Rays<'_, D>, ray: &Ray<D>, cell: usize) -> Vec<Share> {
        let tapered = |point: Share| Share { weight: point.weight * (ray.length - point.distance), ..point };
        self.rule_along(rays, ray, cell).into_iter().map(tapered).collect()
    }

    /// A rule along a ray, as far as it stays in the body. It is exact for a basis function times a linear one.
    fn rule_along(&self, rays: &Rays<'_, D>, ray: &Ray<D>, cell: usize) -> Vec<Share> {
        /// Two Gauss points are exact to degree 3, and lie this far from a stretch's middle, in its lengths.
        const OFF_CENTRE: f64 = 0.288_675_134_594_812_9;
        let mut points = Vec::new();
        rays.follow(ray, cell, &mut |stretch| {
            let ends = &stretch.distances;
            let length = ends.end - ends.start;
            for offset in [-OFF_CENTRE, OFF_CENTRE].into_iter().filter(|_| length > 0.0) {
                let distance = ends.start + length * (0.5 + offset);
                points.push(Share {
                    cell: stretch.cell,
                    lambda: stretch.lambda(distance),
                    distance,
                    weight: length / 2.0,
                });
            }
        });
        points
    }
}

/// A point of a ray that takes a part of a force.
#[derive(Clone, Copy)]
struct Share {
    cell: usize,
    lambda: [f64; 4],
    /// From the ray's origin.
    distance: f64,
    weight: f64,
}
