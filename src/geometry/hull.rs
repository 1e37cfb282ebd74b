//! The convex hull of points in a tetrahedron, as tetrahedra.
//!
//! Points are rounded to integer barycentric coordinates. Then those on a face of the cell are
//! exactly coplanar, and every orientation test is exact.

use super::{
    points::{Point, Vector, mean},
    simplex::Simplex,
};

/// Barycentric coordinates sum to this. A determinant of three differences fits an `i128`.
const UNIT: f64 = (1u64 << 41) as f64;

type Site = [i64; 3];

/// A triangle of the hull's surface, counterclockwise from outside.
struct Face {
    corners: [Site; 3],
    normal: [i128; 3],
}

impl Face {
    fn new(corners: [Site; 3]) -> Self {
        let edge = |to: usize, axis: usize| i128::from(corners[to][axis % 3] - corners[0][axis % 3]);
        let normal = [0, 1, 2].map(|i| edge(1, i + 1) * edge(2, i + 2) - edge(1, i + 2) * edge(2, i + 1));
        Self { corners, normal }
    }

    /// Six times the volume of the tetrahedron up to `site`: positive outside.
    fn height(&self, site: &Site) -> i128 {
        (0..3).map(|i| self.normal[i] * i128::from(site[i] - self.corners[0][i])).sum()
    }
}

/// A hull that grows point by point. Each point adds a tetrahedron on every face that it sees.
///
/// This is the beneath-beyond method, as in Edelsbrunner, Algorithms in Combinatorial Geometry (1987).
pub(crate) struct Hull<const D: usize> {
    cell: Simplex<D>,
    gradients: [Vector<D>; 4],
    /// The points so far, while they are all in one plane.
    flat: Vec<Site>,
    faces: Vec<Face>,
    pub tetrahedra: Vec<Simplex<D>>,
}

impl<const D: usize> Hull<D> {
    pub fn within(cell: &Simplex<D>) -> Self {
        let flat = Vec::with_capacity(8);
        let faces = Vec::with_capacity(32);
        Self { cell: *cell, gradients: cell.gradients(), flat, faces, tetrahedra: Vec::with_capacity(32) }
    }

    pub fn volume(&self) -> f64 {
        self.tetrahedra.iter().map(Simplex::volume).sum()
    }

    /// The barycenters of the surface's triangles, but for those in a face of the cell: how these
    /// are cut depends on the order of the points.
    pub fn face_centres(&self) -> Vec<Point<D>> {
        let weight = |site: &Site, vertex: usize| {
            site.get(vertex).copied().unwrap_or(UNIT as i64 - site.iter().sum::<i64>())
        };
        let is_inside =
            |face: &&Face| (0..4).all(|vertex| face.corners.iter().any(|site| weight(site, vertex) != 0));
        self.faces
            .iter()
            .filter(is_inside)
            .map(|face| mean(&face.corners.map(|site| self.point(&site))))
            .collect()
    }

    /// Adds `point`, unless it lies outside the cell.
    pub fn add(&mut self, point: &Point<D>) {
        let offset = point - self.cell.vertices()[0];
        let mut weights = self.gradients.map(|gradient| gradient.dot(&offset));
        weights[0] += 1.0;
        if weights.iter().all(|&weight| weight > -1e-9) {
            // The largest coordinate takes up the rounding, so zeros stay zero.
            let mut rounded = weights.map(|weight| (weight.max(0.0) * UNIT).round() as i64);
            let largest = (0..4).max_by_key(|&i| rounded[i]).unwrap_or(0);
            rounded[largest] += UNIT as i64 - rounded.iter().sum::<i64>();
            self.insert([rounded[1], rounded[2], rounded[3]]);
        }
    }

    fn point(&self, site: &Site) -> Point<D> {
        let [a, b, c] = site.map(|coordinate| coordinate as f64 / UNIT);
        self.cell.point(&[0.0, a, b, c])
    }

    fn insert(&mut self, site: Site) {
        if self.faces.is_empty() {
            return self.insert_while_flat(site);
        }
        let mut horizon: Vec<[Site; 2]> = Vec::with_capacity(12);
        let mut index = 0;
        while index < self.faces.len() {
            if self.faces[index].height(&site) <= 0 {
                index += 1;
                continue;
            }
            let [a, b, c] = self.faces.swap_remove(index).corners;
            self.tetrahedra.push(Simplex::from_fn(|i| self.point(&[a, b, c, site][i])));
            for [from, to] in [[a, b], [b, c], [c, a]] {
                match horizon.iter().position(|edge| *edge == [to, from]) {
                    Some(shared) => drop(horizon.swap_remove(shared)),
                    None => horizon.push([from, to]),
                }
            }
        }
        self.faces.extend(horizon.into_iter().map(|[from, to]| Face::new([from, to, site])));
    }

    /// Waits for four points that span a volume, and starts from the two sides of their base.
    fn insert_while_flat(&mut self, site: Site) {
        if self.flat.contains(&site) {
            return;
        }
        let mut bases = self.flat.iter().skip(2).map(|&c| Face::new([self.flat[0], self.flat[1], c]));
        match bases.find(|base| base.height(&site) != 0) {
            None => self.flat.push(site),
            Some(base) => {
                let [a, b, c] = base.corners;
                self.faces.extend([base, Face::new([a, c, b])]);
                self.insert(site);
                for waiting in std::mem::take(&mut self.flat) {
                    self.insert(waiting);
                }
            }
        }
    }
}
