//! Nodes that lie at one place.

use super::tree::{Bounds, Sphere, Tree};
use crate::geometry::Point;

/// Nodes are at one place if they are closer than this share of the shortest distance within their cells.
const SAME_PLACE: f64 = 1e-6;

/// For each node, the first one at its place. Only the nodes of `cells` are compared.
pub(crate) fn first_at_place<const D: usize>(
    nodes: &[Point<D>],
    cells: &mut dyn Iterator<Item = &[u32]>,
) -> Vec<u32> {
    let distance = |a: u32, b: u32| (nodes[a as usize] - nodes[b as usize]).norm();
    let mut least_squares = vec![f64::INFINITY; nodes.len()];
    for corners in cells {
        for &node in corners {
            // A collapsed cell has corners at one place, which say nothing of its size.
            let squares =
                corners.iter().map(|&other| (nodes[node as usize] - nodes[other as usize]).norm_squared());
            let least = &mut least_squares[node as usize];
            *least = squares.filter(|&square| square > 0.0).fold(*least, f64::min);
        }
    }
    let tolerances: Vec<f64> = least_squares.iter().map(|square| SAME_PLACE * square.sqrt()).collect();

    let mut first: Vec<u32> = (0..nodes.len() as u32).collect();
    let compared: Vec<u32> =
        first.iter().copied().filter(|&node| tolerances[node as usize].is_finite()).collect();
    let mut in_tree = compared.clone();
    let tree = Tree::sorting(&mut in_tree, |node| Sphere::point(nodes[node as usize]));
    for node in compared {
        let tolerance = tolerances[node as usize];
        tree.visit(&Bounds::of_points([nodes[node as usize]]), tolerance, 0..usize::MAX, |item| {
            let other = in_tree[item];
            if other < node && distance(node, other) < tolerance.min(tolerances[other as usize]) {
                first[node as usize] = first[node as usize].min(first[other as usize]);
            }
        });
    }
    first
}
