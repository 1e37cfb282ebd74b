//! The fixed list of Gauss rules, and the sum over the product of two of them.

use super::{
    error_model::Gain,
    face::Face,
    table::{Cubic, Positions},
};
use crate::{
    geometry::{Point, coords::Coords},
    quadrature::rule::{Node, gauss_nodes},
    simd::{LANES, Lanes, Real, Simd, Wide},
};

/// The degrees of the rules on a facet, in 1D, 2D and 3D. They increase, and a rule has at most
/// [`MOST_POSITIONS`] points.
const DEGREES: [&[usize]; 3] = [&[1], &[5, 7, 9, 15, 31], &[2, 4, 5, 6, 8, 9, 10, 12, 14, 17, 20]];
/// How many of the [`DEGREES`] give short rules, which have few points. A short rule fills the lanes with eight
/// facets, and any other with eight points.
pub(super) const SHORT: [usize; 3] = [1, 3, MOST_SHORT];
pub(super) const MOST_SHORT: usize = 8;

/// The number of [`Positions`], of eight bonds each, that are held at once. They fit the fastest cache.
const MOST_POSITIONS: usize = 96;

/// One step of the ladder.
pub(super) struct Rung {
    pub gain: Gain,
    /// The rule on a face of each dimension.
    pub nodes: Vec<Vec<Node>>,
    /// The same with eight nodes side by side.
    pub side_by_side: Vec<Vec<NodeLanes>>,
    /// The rule on a facet, with each node in all lanes.
    pub repeated: Vec<NodeLanes>,
}

/// Spare lanes repeat a node, with no weight.
pub(super) struct NodeLanes {
    /// The barycentric coordinates, but for the first.
    lambda: [Lanes; 2],
    weight: Lanes,
}

impl Rung {
    /// One for each of the [`DEGREES`].
    pub fn ladder(dimension: usize) -> Vec<Self> {
        let degrees = DEGREES[dimension - 1];
        let rung = |(index, &degree): (usize, &usize)| {
            // A segment has more of its weight near its ends than a triangle, so in 3D it gets one more point.
            let on_face =
                |face: usize| gauss_nodes(face, if face + 1 < dimension { degree + 2 } else { degree });
            let nodes: Vec<Vec<Node>> = (0..dimension).map(on_face).collect();
            assert!(nodes[dimension - 1].len() <= MOST_POSITIONS, "the rule of degree {degree} is too long");
            let in_lanes = |nodes: &Vec<Node>| nodes.chunks(LANES).map(NodeLanes::new).collect();
            Self {
                gain: Gain::new(dimension, degrees[..index].last().copied(), degree),
                side_by_side: nodes.iter().map(in_lanes).collect(),
                repeated: nodes[dimension - 1].iter().map(|&node| NodeLanes::new(&[node; LANES])).collect(),
                nodes,
            }
        };
        degrees.iter().enumerate().map(rung).collect()
    }
}

impl NodeLanes {
    fn new(nodes: &[Node]) -> Self {
        Self {
            lambda: [1, 2].map(|i| Lanes::from_fn(|lane| nodes[lane.min(nodes.len() - 1)].0[i])),
            weight: Lanes::from_fn(|lane| nodes.get(lane).map_or(0.0, |node| node.1)),
        }
    }
}

/// The weighted points x of a rule on one face, and scratch space for their bonds.
pub(super) struct Points<const D: usize> {
    points: Vec<(Point<D>, f64)>,
    positions: Vec<Positions>,
    /// The number of nodes y whose bonds to all points fit in `positions`.
    nodes_at_once: usize,
}

impl<const D: usize> Points<D> {
    pub fn new() -> Self {
        Self { points: Vec::new(), positions: vec![Positions::default(); MOST_POSITIONS], nodes_at_once: 0 }
    }

    #[inline(always)]
    pub fn place(&mut self, face: &Face<D>, rung: &Rung) {
        let vertices = &face.vertices;
        self.points.clear();
        for (lambda, weight) in &rung.nodes[face.dimension] {
            let mut x = vertices[0];
            for i in 1..D {
                x += (vertices[i] - vertices[0]) * lambda[i];
            }
            self.points.push((x, *weight));
        }
        self.nodes_at_once = MOST_POSITIONS / self.points.len();
    }

    /// Σ w(x) w(y) G(|y − x|) in each lane, for the `nodes` y on the faces with these `vertices`.
    ///
    /// Finding the pieces and reading them are two loops. One would be too long a chain for the processor to overlap.
    #[inline(always)]
    pub fn sum<S: Simd>(
        &mut self,
        green: &Cubic,
        vertices: &[Coords<Wide<S>, D>; D],
        nodes: &[NodeLanes],
    ) -> Wide<S> {
        let green = green.reader();
        let points = &self.points[..];
        let positions = &mut self.positions[..];
        let mut sum = vertices[0][0].zero();
        let simd = sum.simd();
        for nodes in nodes.chunks(self.nodes_at_once) {
            for (index, node) in nodes.iter().enumerate() {
                let mut y = vertices[0];
                for i in 1..D {
                    y = y.along(vertices[i] - vertices[0], node.lambda[i - 1].load(simd));
                }
                for ((x, _), positions) in points.iter().zip(&mut positions[index * points.len()..]) {
                    *positions = green.locate((y - y.constant(x)).norm_squared());
                }
            }
            for (index, node) in nodes.iter().enumerate() {
                let mut over_x = sum.zero();
                for ((_, weight), positions) in points.iter().zip(&positions[index * points.len()..]) {
                    over_x = green.read(simd, positions).times_plus(sum.constant(*weight), over_x);
                }
                sum = over_x.times_plus(node.weight.load(simd), sum);
            }
        }
        sum
    }
}
