//! proptest strategies for cells, cuts and meshes.

use proptest::{array::uniform, prelude::*, sample::select};

use crate::{
    geometry::{Point, Simplex, Vector, distance::facet, mean},
    mesh::Mesh,
};

/// A cell and a ball.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cut<const D: usize> {
    /// The cell.
    pub cell: Simplex<D>,
    /// The ball's centre.
    pub centre: Point<D>,
    /// The ball's radius.
    pub horizon: f64,
}

/// A mesh with a collar that is wide enough for the horizon.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Collared<const D: usize> {
    /// The mesh.
    pub mesh: Mesh<D>,
    /// The horizon.
    pub horizon: f64,
}

/// Points in the cube of half-side `extent` about the origin.
pub fn point<const D: usize>(extent: f64) -> impl Strategy<Value = Point<D>> {
    uniform(-1.0..1.0_f64).prop_map(move |coordinates: [f64; D]| Point::from(coordinates) * extent)
}

/// Simplices of about unit size in either orientation. A third are slivers, up to 10⁴ times thinner than long.
pub fn simplex<const D: usize>() -> impl Strategy<Value = Simplex<D>> {
    let thinness = prop_oneof![2 => Just(0.0), 1 => 0.0..4.0];
    (uniform::<_, 4>(point::<D>(0.24)), point::<D>(1.0), thinness, any::<bool>()).prop_map(
        |(moves, normal, thinness, mirrored)| {
            let normal = direction(normal.coords);
            let squeeze = if D == 1 { 0.0 } else { 1.0 - 0.1_f64.powf(thinness) };
            Simplex::from_fn(|i| {
                let i = if mirrored { [1, 0, 2, 3][i] } else { i };
                let corner = Vector::from_fn(|axis, _| f64::from(axis + 1 == i))
                    + moves[i].coords * 2.0 / D as f64 * 0.9;
                (corner - normal * (squeeze * corner.dot(&normal))).into()
            })
        },
    )
}

/// A cell and a ball from 0.03 to 10 times its size, often in an awkward position: the sphere
/// through one or two vertices, tangent to an edge or a facet, or its centre in the cell or on its boundary.
pub fn cut<const D: usize>() -> impl Strategy<Value = Cut<D>> {
    let miss = select(&[0.0, 0.0, 0.0, 1e-15, -1e-15, 1e-9, -1e-9, 1e-4, -1e-4, 0.02, -0.02][..]);
    let inside = uniform::<_, 4>(0.01..1.0_f64);
    (simplex::<D>(), -1.5..1.0_f64, 0..8, 0..=D, point::<D>(1.0), inside, miss).prop_map(
        |(cell, size, position, vertex, toward, mut weights, miss)| {
            let horizon = 10_f64.powf(size);
            let toward = direction(toward.coords);
            let sum = weights[..=D].iter().sum::<f64>();
            weights.iter_mut().for_each(|weight| *weight /= sum);
            let inside = cell.point(&weights);
            let [a, b] = [vertex, (vertex + 1) % (D + 1)].map(|i| cell.vertices()[i]);
            let on_edge = a + (b - a) * weights[0];
            let across = if D == 1 {
                toward
            } else {
                direction(toward - (b - a) * (toward.dot(&(b - a)) / (b - a).norm_squared()))
            };
            let normal = cell.gradients()[vertex].normalize() * toward[0].signum();
            let centre = match position {
                0 => inside + toward * horizon,
                1 => inside,
                2 => a + toward * horizon,
                3 => on_edge + across * horizon,
                4 => mean(&facet(&cell, vertex)) + normal * horizon,
                5 => {
                    mean(&[a, b])
                        + across * (horizon * horizon - (b - a).norm_squared() / 4.0).max(0.0).sqrt()
                }
                6 => {
                    if toward[0] > 0.0 {
                        a
                    } else {
                        on_edge
                    }
                }
                _ => inside + toward * (2.0 * weights[0] * (horizon + 1.0)),
            };
            Cut { cell, centre, horizon: horizon * (1.0 + miss) }
        },
    )
}

/// The unit box in a few cells a side with its nodes moved at random, and a horizon of 0.7 to 2 sides of a cell.
/// In 3D it is at most one side.
pub fn mesh<const D: usize>() -> impl Strategy<Value = Collared<D>> {
    let (cells, ratio) = [(3..12_usize, 0.7..2.0_f64), (3..6, 0.7..2.0), (2..4, 0.7..1.0)][D - 1].clone();
    (cells, ratio, prop::collection::vec(point::<D>(0.3 / D as f64), 61)).prop_map(|(cells, ratio, moves)| {
        let horizon = ratio / cells as f64;
        let mut moves = moves.iter().cycle();
        let outermost = (ratio.ceil() - 0.5) / cells as f64 + 0.5;
        // Nodes slide along the domain's boundary and the mesh's, so the collar keeps its width.
        let jitter = |node: Point<D>| {
            let is_fixed = |x: f64| x == 0.0 || x == 1.0 || (x - 0.5).abs() > outermost;
            let step = moves.next().map_or(Vector::zeros(), |step| step.coords / cells as f64);
            node + node.coords.zip_map(&step, |x, step| if is_fixed(x) { 0.0 } else { step })
        };
        let mesh = Mesh::unit_grid(cells, horizon).and_then(|grid| grid.mapped(jitter));
        Collared { mesh: mesh.expect("moves this small flatten no cell"), horizon }
    })
}

fn direction<const D: usize>(vector: Vector<D>) -> Vector<D> {
    vector
        .try_normalize(1e-6)
        .unwrap_or_else(|| Vector::<D>::from_fn(|axis, _| 1.0 + axis as f64 * 0.7).normalize())
}
