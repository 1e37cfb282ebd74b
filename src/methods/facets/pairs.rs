//! The mean of G over a pair of facets, to a tolerance.

use super::{
    face::Face,
    green::Green,
    rule_choice::{MOST_POINTS, Spheres},
    table::Table,
};
use crate::{
    error::Result,
    geometry::{Point, Vector},
    kernel::Profile,
    quadrature::{
        rule::{Node, gauss_nodes},
        touching::{SharedVertices, Split, splits},
    },
};

pub(super) struct Integrals<const D: usize> {
    green: Green,
    /// For each number of shared vertices from 1 on: the integral of G along rays, and the splits.
    touching: Vec<(Table, Vec<Split>)>,
    /// Gauss rules by dimension and order.
    rules: [Vec<Vec<Node>>; 3],
    /// 1/δ.
    unit: f64,
    /// G(r) = κ δ^(2−d) G₁(r/δ).
    scale: f64,
    tolerance: f64,
}

impl<const D: usize> Integrals<D> {
    pub fn new(kernel: &Profile<'_>, kappa: f64, longest_edge: f64, tolerance: f64) -> Result<Self> {
        let green = Green::new(kernel, kappa)?;
        let unit = 1.0 / kernel.horizon;
        let touching = |shared: usize| {
            (
                green.along_rays(shared - 1, 2 * (D - 1) - shared, 2.0 * longest_edge * unit),
                splits(D - 1, shared),
            )
        };
        Ok(Self {
            touching: if D == 1 { Vec::new() } else { (1..=D).map(touching).collect() },
            green,
            rules: [0, 1, 2].map(|dimension| {
                (0..=MOST_POINTS).map(|order| gauss_nodes(dimension, (2 * order).max(1) - 1)).collect()
            }),
            unit,
            scale: kappa * unit.powi(D as i32 - 2),
            tolerance,
        })
    }

    /// The mean of G(|x − y|) over x and y in two facets, whose vertices have the numbers `nodes`.
    #[inline]
    pub fn mean(&self, [a, b]: [&Face<D>; 2], nodes: [&[u32]; 2]) -> f64 {
        if D == 1 {
            return self.scale
                * self.green.table.at(((a.vertices[0] - b.vertices[0]) * self.unit).norm_squared());
        }
        // JᵀWJ takes differences, so entries are smaller than G by (h/δ)².
        let size = (a.sphere.radius + b.sphere.radius) * self.unit;
        let error = self.tolerance * (size * size).min(1.0);
        let reach = a.sphere.radius + b.sphere.radius;
        let close = (a.sphere.centre - b.sphere.centre).norm_squared() <= reach * reach;
        let shared = close.then(|| SharedVertices::new(nodes[0], nodes[1]));
        let Some(SharedVertices { count: shared @ 1.., orders }) = shared else {
            return self.scale * self.apart(None, [a, b], error);
        };
        let ((along_rays, splits), origin) = (&self.touching[shared - 1], &a.vertices[0]);
        let split = |Split { faces, weight }: &Split| {
            let parts = [&a.part(&orders[0], &faces[0], origin), &b.part(&orders[1], &faces[1], origin)];
            weight * self.apart(Some(along_rays), parts, error)
        };
        self.scale * splits.iter().map(split).sum::<f64>()
    }

    /// The mean of G, or of its integral along rays, over two faces that do not meet.
    ///
    /// `error` is relative to the size of G at the faces' distance.
    fn apart(&self, along_rays: Option<&Table>, [a, b]: [&Face<D>; 2], error: f64) -> f64 {
        let line = (b.sphere.centre - a.sphere.centre) * self.unit;
        let distance = line.norm();
        let radii = [a.sphere.radius * self.unit, b.sphere.radius * self.unit];
        if along_rays.is_none() && distance + radii[0] + radii[1] > 1.0 && self.gap(a, b, &line) >= distance {
            return 0.0;
        }
        let spheres = Spheres { distance, radii, touching: along_rays.is_some() };
        match spheres.gauss_points(D, &self.green.variation, error) {
            [Some(for_a), Some(for_b)] => {
                self.gauss(along_rays.unwrap_or(&self.green.table), [a, b], [for_a, for_b])
            }
            // Errors on the halves partly cancel, so each may have a little more.
            _ if radii[0] >= radii[1] => {
                a.halves().iter().map(|half| self.apart(along_rays, [half, b], 1.4 * error) / 2.0).sum()
            }
            _ => b.halves().iter().map(|half| self.apart(along_rays, [a, half], 1.4 * error) / 2.0).sum(),
        }
    }

    /// The gap between the faces along `line`, in horizons, times the length of `line`.
    #[inline(always)]
    fn gap(&self, a: &Face<D>, b: &Face<D>, line: &Vector<D>) -> f64 {
        let along = |point: &Point<D>| (point - a.vertices[0]).dot(line);
        let front = a.points().iter().map(along).fold(f64::MIN, f64::max);
        (b.points().iter().map(along).fold(f64::MAX, f64::min) - front) * self.unit
    }

    #[inline(always)]
    fn gauss(&self, table: &Table, [a, b]: [&Face<D>; 2], orders: [usize; 2]) -> f64 {
        let point = |face: &Face<D>, lambda: &[f64; 4]| {
            let v = &face.vertices;
            ((v[0] - a.vertices[0]) + (1..D).map(|i| (v[i] - v[0]) * lambda[i]).sum::<Vector<D>>())
                * self.unit
        };
        let (for_a, for_b) = (&self.rules[a.dimension][orders[0]], &self.rules[b.dimension][orders[1]]);
        let mut sum = 0.0;
        for on_b in for_b.chunks(MOST_POINTS + 1) {
            let mut points = [Vector::zeros(); MOST_POINTS + 1];
            points.iter_mut().zip(on_b).for_each(|(y, node)| *y = point(b, &node.0));
            for (lambda, weight) in for_a {
                let x = point(a, lambda);
                sum += weight
                    * points
                        .iter()
                        .zip(on_b)
                        .map(|(y, node)| node.1 * table.at((y - x).norm_squared()))
                        .sum::<f64>();
            }
        }
        sum
    }
}
