//! From a traction on facets to a load.

use super::{
    datum::{ErasedDatum, Purpose, Sample},
    dofs::Dofs,
};
use crate::{
    error::Result,
    geometry::Vector,
    mesh::{
        Role,
        facet_selection::Choice,
        rays::{Ray, Rays},
        side::Side,
    },
    quadrature::rule::{Node, gauss_nodes},
};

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
    /// For all functions, the eliminated ones too.
    pub values: Vec<f64>,
    /// The measure of the loaded facets.
    pub area: f64,
}

/// A node of the rule on a loaded facet.
struct LoadedPoint<const D: usize> {
    cell: usize,
    lambda: [f64; 4],
    /// The area that the node stands for.
    area: f64,
    /// From the node into the body, as deep as the load is spread.
    normal: Ray<D>,
}

/// What spreads the forces of one traction.
struct Spreader<'a, const D: usize> {
    dofs: &'a Dofs<D>,
    rays: Rays<'a, D>,
    /// The rule on a stretch of a ray. It is exact for a basis function times a linear one.
    along: Vec<Node>,
    keeps_moment: bool,
}

impl<const D: usize> Dofs<D> {
    /// ∫ t φᵢ over the chosen facets of the boundary outside the collar.
    pub fn surface_load(
        &self,
        choices: &[Choice<'_, D>],
        spreading: Spreading,
        traction: &ErasedDatum<'_, D>,
    ) -> Result<SurfaceLoad> {
        const TRACTION: Purpose =
            Purpose { name: "the traction", fix: "define it on all the selected facets" };
        let mesh = &self.mesh;
        let rays = Rays::new(mesh)?;
        let outside: Vec<Side> =
            rays.exposed().iter().copied().filter(|side| mesh.role(side.cell()) != Role::Collar).collect();
        let sides = mesh.chosen_on_boundary(choices, &outside)?;
        let points = self.loaded_points(&sides, spreading);

        let sample = |LoadedPoint { cell, normal, .. }: &LoadedPoint<D>| Sample {
            normal: -normal.direction,
            ..Sample::new(mesh, *cell, normal.origin)
        };
        let tractions = traction.at(&mut points.iter().map(sample));
        TRACTION.check_finite(&tractions, |index| points[index / traction.components].normal.origin)?;

        let spreader =
            Spreader { dofs: self, rays, along: gauss_nodes(1, 3), keeps_moment: spreading.keeps_moment };
        let mut values = vec![0.0; self.len() * traction.components];
        for (point, traction) in points.iter().zip(tractions.chunks_exact(traction.components)) {
            spreader.add_traction(&mut values, point, traction);
        }
        Ok(SurfaceLoad { values, area: sides.iter().map(|&side| mesh.area(side)).sum() })
    }

    fn loaded_points(&self, sides: &[Side], spreading: Spreading) -> Vec<LoadedPoint<D>> {
        let mesh = &self.mesh;
        let rule = gauss_nodes(D - 1, spreading.degree);
        let mut points = Vec::new();
        for &side in sides {
            let cell = side.cell();
            let area = mesh.area(side);
            let direction = mesh.inward(side);
            for &(mut lambda, weight) in &rule {
                // The coordinate of the opposite vertex is zero on the facet.
                lambda[side.opposite()..].rotate_right(1);
                let normal =
                    Ray { origin: mesh.cell(cell).point(&lambda), direction, length: spreading.depth };
                points.push(LoadedPoint { cell, lambda, area: area * weight, normal });
            }
        }
        points
    }
}

impl<const D: usize> Spreader<'_, D> {
    /// Adds the force that a `traction` puts on one `point` to the `load`.
    fn add_traction(&self, load: &mut [f64], point: &LoadedPoint<D>, traction: &[f64]) {
        let LoadedPoint { cell, lambda, area, ref normal } = *point;
        let mut shares = self.spread(normal, cell);
        if shares.is_empty() {
            shares.push(Share { cell, lambda, distance: 0.0, weight: 1.0 });
        }
        let scale = area / shares.iter().map(|share| share.weight).sum::<f64>();
        for share in shares.iter().map(|share| Share { weight: share.weight * scale, ..*share }) {
            self.add_force(load, &share, traction);
            if self.keeps_moment {
                self.add_couple(load, normal, &share, Vector::from_column_slice(traction));
            }
        }
    }

    /// Adds a `share` of a `force` to the `load`.
    fn add_force(&self, load: &mut [f64], share: &Share, force: &[f64]) {
        for (&dof, phi) in self.dofs.of_cell(share.cell).iter().zip(self.dofs.element.at(&share.lambda)) {
            let sums = &mut load[dof as usize * force.len()..];
            sums.iter_mut().zip(force).for_each(|(sum, force)| *sum += force * phi * share.weight);
        }
    }

    /// Adds the couple that a `share` of a `force` lost when it moved along the `normal`, into the body.
    ///
    /// That is its depth times the force's tangential part. Normal forces restore it, on a chord along that part, with
    /// a density that is linear and has no mean. Under a uniform traction, those of neighbouring shares cancel.
    fn add_couple(&self, load: &mut [f64], normal: &Ray<D>, share: &Share, force: Vector<D>) {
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
            let points = self.rule_along(&half, share.cell);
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
    fn spread(&self, ray: &Ray<D>, cell: usize) -> Vec<Share> {
        let tapered = |point: Share| Share { weight: point.weight * (ray.length - point.distance), ..point };
        self.rule_along(ray, cell).into_iter().map(tapered).collect()
    }

    /// A rule along a ray, as far as it stays in the body.
    fn rule_along(&self, ray: &Ray<D>, cell: usize) -> Vec<Share> {
        let mut points = Vec::new();
        self.rays.follow(ray, cell, &mut |stretch| {
            let ends = &stretch.distances;
            let length = ends.end - ends.start;
            for (shares, weight) in self.along.iter().filter(|_| length > 0.0) {
                let distance = ends.start + length * shares[1];
                let lambda = stretch.lambda(distance);
                points.push(Share { cell: stretch.cell, lambda, distance, weight: length * weight });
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
