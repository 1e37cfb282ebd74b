//! A rule on a cell near the boundary, for an integrand that is a power of the distance from it.

use crate::{
    geometry::{FACTORIAL, Point, Simplex, Vector, mean},
    quadrature::{
        jacobi::gauss_jacobi,
        rule::{Node, gauss_nodes},
    },
};

/// A vertex is on the boundary if it is within this share of the cell's least height.
const ON: f64 = 1e-9;
/// A part is cut while the distances of its vertices differ by more than this factor, but no more often than this.
const GRADING: f64 = 3.1;
const MOST_CUTS: usize = 20;

/// The rules that all cells share.
pub(super) struct Layer {
    /// On a simplex of each dimension.
    rules: [Vec<Node>; 4],
    /// The number of points away from the boundary.
    across: usize,
}

/// One cell, in coordinates about its first vertex.
pub(super) struct Near<'a, const D: usize> {
    pub cell: Simplex<D>,
    pub distance: &'a dyn Fn(Point<D>) -> f64,
    /// The integrand is like the distance to this power, which is over −1.
    pub power: f64,
}

/// A point, and the share of the cell that it stands for.
pub(super) struct Weighted<const D: usize> {
    pub point: Point<D>,
    pub share: f64,
}

#[derive(Clone, Copy)]
struct Vertex<const D: usize> {
    point: Point<D>,
    distance: f64,
}

impl Layer {
    pub fn new(dimension: usize, degree: usize) -> Self {
        // Points are cheap on a line.
        let degree = if dimension == 1 { 2 * degree + 2 } else { degree };
        let rule =
            |of_face: usize| if of_face <= dimension { gauss_nodes(of_face, degree) } else { Vec::new() };
        Self { rules: std::array::from_fn(rule), across: degree / 2 + 3 }
    }

    pub fn rule<const D: usize>(&self, near: &Near<'_, D>) -> Vec<Weighted<D>> {
        let mut nodes = Vec::new();
        self.add(
            near,
            &Vec::from_iter(near.cell.vertices().iter().map(|&point| near.vertex(point))),
            0,
            &mut nodes,
        );
        nodes
    }

    /// Adds the `nodes` of a `part`, which has been through so many `cuts`.
    fn add<const D: usize>(
        &self,
        near: &Near<'_, D>,
        part: &[Vertex<D>],
        cuts: usize,
        nodes: &mut Vec<Weighted<D>>,
    ) {
        let on: Vec<usize> = (0..=D).filter(|&i| part[i].distance == 0.0).collect();
        let by_distance = |a: &usize, b: &usize| part[*a].distance.total_cmp(&part[*b].distance);
        let ends = [(0..=D).min_by(by_distance), (0..=D).max_by(by_distance)].map(|end| end.unwrap_or(0));
        let [low, high] = ends.map(|end| part[end]);
        // A new vertex, and those that it replaces in turn.
        let cut = if !on.is_empty() {
            let middle = near.vertex(mean(&Vec::from_iter(on.iter().map(|&i| part[i].point))));
            (middle.distance > 0.0).then_some((middle, &on[..]))
        } else if high.distance > GRADING * low.distance && cuts < MOST_CUTS {
            let share = 1.0 / (1.0 + (high.distance / low.distance).sqrt());
            Some((near.vertex(low.point + (high.point - low.point) * share), &ends[..]))
        } else {
            None
        };
        if let Some((middle, replaced)) = cut {
            for &index in replaced {
                let mut smaller = part.to_vec();
                smaller[index] = middle;
                self.add(near, &smaller, cuts + 1, nodes);
            }
            return;
        }
        let simplex = Simplex::from_fn(|i| part[i].point);
        let share = simplex.volume() / near.cell.volume();
        match on.is_empty() {
            true => nodes.extend(
                self.rules[D]
                    .iter()
                    .map(|node| Weighted { point: simplex.point(&node.0), share: share * node.1 }),
            ),
            false => self.add_cone(near.power, part, share, nodes),
        }
    }

    /// x = (1 − t) a + t b, with a on the face that lies in the boundary and b on the opposite one. With t = τ², Gauss and
    /// Jacobi's rule for the `power` is also accurate for the integrand's smooth part.
    fn add_cone<const D: usize>(
        &self,
        power: f64,
        part: &[Vertex<D>],
        share: f64,
        nodes: &mut Vec<Weighted<D>>,
    ) {
        let (on, off): (Vec<Vertex<D>>, Vec<Vertex<D>>) =
            part.iter().partition(|vertex| vertex.distance == 0.0);
        let [k, l] = [on.len() - 1, off.len() - 1];
        let in_tau = 2.0 * (power + l as f64) + 1.0;
        let point = |face: &[Vertex<D>], node: &Node| {
            face[0].point
                + (1..face.len()).map(|i| (face[i].point - face[0].point) * node.0[i]).sum::<Vector<D>>()
        };
        for (tau, weight) in gauss_jacobi(self.across, in_tau) {
            let t = tau * tau;
            let density =
                FACTORIAL[D] / (FACTORIAL[k] * FACTORIAL[l]) * (1.0 - t).powi(k as i32) * t.powi(l as i32);
            let share = share * density * 2.0 * weight * tau.powf(1.0 - in_tau);
            for on_boundary in &self.rules[k] {
                let a = point(&on, on_boundary);
                let node = |inside: &Node| Weighted {
                    point: a + (point(&off, inside) - a) * t,
                    share: share * on_boundary.1 * inside.1,
                };
                nodes.extend(self.rules[l].iter().map(node));
            }
        }
    }
}

impl<const D: usize> Near<'_, D> {
    fn vertex(&self, point: Point<D>) -> Vertex<D> {
        let distance = (self.distance)(point);
        Vertex { point, distance: if distance > ON * self.cell.least_height() { distance } else { 0.0 } }
    }
}
