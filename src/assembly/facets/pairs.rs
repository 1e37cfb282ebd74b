//! The mean of G over a pair of facets, to a tolerance.

use super::{green::Green, table::Table};
use crate::{
    error::Result,
    geometry::{Point, Vector, edges, mean},
    kernel::Kernel,
    mesh::tree::Sphere,
    quadrature::{
        rule::{Node, gauss_nodes},
        touching::{Split, shared_first, splits},
    },
};

/// The most Gauss points along a face. One that needs more is halved.
const MAX_ORDER: usize = 7;

/// A point, a segment or a triangle.
#[derive(Clone, Copy)]
pub(super) struct Face<const D: usize> {
    vertices: [Point<D>; 3],
    dimension: usize,
    pub sphere: Sphere<D>,
}

impl<const D: usize> Face<D> {
    #[inline]
    pub fn new(points: &[Point<D>]) -> Self {
        let vertices = std::array::from_fn(|i| points[if i < points.len() { i } else { 0 }]);
        Self { vertices, dimension: points.len() - 1, sphere: Sphere::around(points) }
    }

    fn points(&self) -> &[Point<D>] {
        &self.vertices[..=self.dimension]
    }

    /// The two halves, across the longest edge.
    fn halves(&self) -> [Self; 2] {
        let length = |&&[a, b]: &&[usize; 2]| (self.vertices[a] - self.vertices[b]).norm_squared();
        let longest =
            edges(self.dimension).iter().max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(&[0, 0]);
        longest.map(|moved| {
            let mut vertices = self.vertices;
            vertices[moved] = mean(&longest.map(|end| self.vertices[end]));
            Self::new(&vertices[..=self.dimension])
        })
    }

    /// The face on the vertices `which` in the `order`, in coordinates about `origin`.
    fn part(&self, order: &[usize; 4], which: &[usize], origin: &Point<D>) -> Self {
        let vertices: [Point<D>; 3] =
            std::array::from_fn(|i| self.vertices[order[which[i.min(which.len() - 1)]]] - origin.coords);
        Self::new(&vertices[..which.len()])
    }
}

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
    pub fn new(kernel: &dyn Kernel<D>, kappa: f64, longest_edge: f64, tolerance: f64) -> Result<Self> {
        let (green, unit) = (Green::new(kernel, kappa)?, 1.0 / kernel.horizon());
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
                (0..=MAX_ORDER).map(|order| gauss_nodes(dimension, (2 * order).max(1) - 1)).collect()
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
        let (orders, shared @ 1..) =
            (if close { shared_first(nodes[0], nodes[1]) } else { Default::default() })
        else {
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
        let (distance, radii) = (line.norm(), [a.sphere.radius * self.unit, b.sphere.radius * self.unit]);
        let (nearest, farthest) = (distance - radii[0] - radii[1], distance + radii[0] + radii[1]);
        if along_rays.is_none() && farthest > 1.0 && self.gap(a, b, &line) >= distance {
            return 0.0;
        }
        // How much γ varies over the pair's distances, outside what the singularity explains.
        let variation = |r: f64| self.green.variation.at(r * r);
        let nearest = nearest.max(distance / 2.0);
        // Past the horizon, the integral along rays is a sum of powers.
        let is_smooth = along_rays.is_some() && nearest > 1.0;
        let roughness =
            if is_smooth { 0.0 } else { (variation(nearest.min(0.75)) - variation(farthest)).abs() };
        let roughness = roughness
            * if D == 3 { distance.min(1.0) } else { 1.0 }
            * if along_rays.is_some() { 0.1 } else { 1.0 };
        let order = |own: usize| order(radii[own], distance - 0.7 * radii[1 - own], roughness, error);

        match [order(0), order(1)] {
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
        for on_b in for_b.chunks(MAX_ORDER + 1) {
            let mut points = [Vector::zeros(); MAX_ORDER + 1];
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

/// The fewest Gauss points along a face of `radius` that keep two errors under `error`, if there are such.
///
/// A singularity at `distance` leaves about ρ^(−2n), for Bernstein's ellipse ρ through it. A fourth
/// derivative whose total variation is `roughness` leaves about that times radius⁴/n⁵.
#[inline(always)]
fn order(radius: f64, distance: f64, roughness: f64, error: f64) -> Option<usize> {
    // Fitted so that the constant kernel, which is the hardest, keeps its tolerance for δ/h up to 11.
    const ROUGH: f64 = 0.3;
    const SINGULAR: f64 = 6.0;
    if radius == 0.0 || error > 1.0 {
        return Some(1);
    }
    let ratio = (distance / radius).max(1.0);
    let decay = 1.0 / (4.0 * ratio * ratio - 3.0);
    let rough = ROUGH * roughness * radius.powi(4);
    let mut singular = SINGULAR * decay;
    (2..=MAX_ORDER).find(|&n| {
        singular *= decay;
        singular < error * n as f64 && rough < error * (n as f64).powi(5)
    })
}
