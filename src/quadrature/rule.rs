//! Weighted points on a simplex.

use super::jacobi::gauss_jacobi;
use crate::{
    error::{Result, length, require},
    geometry::{Point, Simplex},
};

/// The highest degree of a Gauss rule.
pub(crate) const MAX_DEGREE: usize = 64;

/// Barycentric coordinates, padded with zeros, and a weight. The weights of a rule sum to one.
pub(crate) type Node = ([f64; 4], f64);

/// A quadrature rule on a simplex: ∫ f ≈ volume · Σ wᵢ f(xᵢ).
///
/// ```
/// use nonlocal_fem::quadrature::Rule;
///
/// let midsides = [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5]];
/// assert_eq!(Rule::<2>::new(&midsides, &[1.0 / 3.0; 3])?.degree(), 2);
/// assert_eq!(Rule::<2>::gauss(5)?.weights().len(), 7);
/// # Ok::<(), nonlocal_fem::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Rule<const D: usize> {
    pub(crate) nodes: Vec<Node>,
    degree: usize,
}

impl<const D: usize> Rule<D> {
    /// A rule from points in `N` = `D` + 1 barycentric coordinates, and their weights.
    ///
    /// # Errors
    /// If the lists differ in length, a point is outside the simplex, or the weights do not sum to one.
    pub fn new<const N: usize>(points: &[[f64; N]], weights: &[f64]) -> Result<Self> {
        const { assert!(N == D + 1, "a point has D + 1 barycentric coordinates") };
        length("weights", weights.len(), points.len())?;
        let sums_to_one = |name, terms: &[f64]| {
            let sum: f64 = terms.iter().sum();
            require(name, sum, (sum - 1.0).abs() < 1e-12, "1")
        };
        sums_to_one("the sum of the weights", weights)?;
        let mut nodes = Vec::new();
        for (point, &weight) in points.iter().zip(weights) {
            sums_to_one("the sum of a point's barycentric coordinates", point)?;
            let least = point.iter().copied().fold(1.0, f64::min);
            require("a barycentric coordinate", least, least > -1e-12, "zero or more")?;
            nodes.push((std::array::from_fn(|i| if i < N { point[i] } else { 0.0 }), weight));
        }
        Ok(Self::measured(nodes))
    }

    /// A rule with positive weights and interior points that is exact to `degree`.
    ///
    /// On triangles up to degree 20 and tetrahedra up to 10 these are the fully symmetric rules of
    /// Witherden and Vincent, Comput. Math. Appl. 69 (2015). Beyond that they are collapsed products of
    /// Gauss–Jacobi rules.
    ///
    /// # Errors
    /// If `degree` is over 64.
    pub fn gauss(degree: usize) -> Result<Self> {
        require("the degree of a Gauss rule", degree as f64, degree <= MAX_DEGREE, "at most 64")?;
        Ok(Self { nodes: gauss_nodes(D, degree), degree })
    }

    /// The degree up to which polynomials are integrated exactly. [`Rule::new`] measures it.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The weights, which sum to one.
    pub fn weights(&self) -> impl ExactSizeIterator<Item = f64> {
        self.nodes.iter().map(|node| node.1)
    }

    /// The points on `simplex`, with weights that sum to its volume.
    pub fn on(&self, simplex: &Simplex<D>) -> impl ExactSizeIterator<Item = (Point<D>, f64)> {
        let volume = simplex.volume();
        self.nodes.iter().map(move |(weights, weight)| (simplex.point(weights), weight * volume))
    }

    pub(crate) fn measured(nodes: Vec<Node>) -> Self {
        let degree = (1..=MAX_DEGREE).take_while(|&degree| is_exact(D, &nodes, degree)).count();
        Self { nodes, degree }
    }
}

/// Whether the nodes give the mean of each λ^α with |α| = `degree`, which is d! α!/(d + |α|)!.
pub(crate) fn is_exact(dimension: usize, nodes: &[Node], degree: usize) -> bool {
    let factorial = |n: usize| (1..=n).map(|i| i as f64).product::<f64>();
    (0..(degree + 1).pow(dimension as u32)).all(|code| {
        let power = |axis: usize| code / (degree + 1).pow(axis as u32) % (degree + 1);
        if (0..dimension).map(power).sum::<usize>() != degree {
            return true;
        }
        let monomial =
            |node: &Node| (0..dimension).map(|i| node.0[i + 1].powi(power(i) as i32)).product::<f64>();
        let sum: f64 = nodes.iter().map(|node| node.1 * monomial(node)).sum();
        let top: f64 = (0..dimension).map(|axis| factorial(power(axis))).product();
        (sum * factorial(dimension + degree) / (factorial(dimension) * top) - 1.0).abs() < 1e-11
    })
}

/// The nodes of [`Rule::gauss`], on a simplex of any `dimension` from 0 to 3.
pub(crate) fn gauss_nodes(dimension: usize, degree: usize) -> Vec<Node> {
    use fenris_quadrature::polyquad::{tetrahedron, triangle};
    let tabulated = match dimension {
        0 => Some(vec![([1.0, 0.0, 0.0, 0.0], 1.0)]),
        2 => triangle(degree.max(1)).ok().map(from_table),
        3 => tetrahedron(degree.max(1)).ok().map(from_table),
        _ => None,
    };
    tabulated.unwrap_or_else(|| {
        // The conical product rule of Stroud, Approximate Calculation of Multiple Integrals (1971).
        // A simplex is a cone over its base, whose section at t from the tip scales as t^(d − 1).
        let base = gauss_nodes(dimension - 1, degree);
        let mut nodes = Vec::new();
        for (t, weight) in gauss_jacobi(degree / 2 + 1, (dimension - 1) as f64) {
            nodes.extend(base.iter().map(|(point, base_weight)| {
                let mut point = point.map(|coordinate| t * coordinate);
                point[dimension] = 1.0 - t;
                (point, weight * base_weight * dimension as f64)
            }));
        }
        nodes
    })
}

/// Converts a rule on the simplex with the corner (−1, …, −1) and legs of length 2.
fn from_table<const D: usize>((weights, points): fenris_quadrature::Rule<D>) -> Vec<Node> {
    let total: f64 = weights.iter().sum();
    let node = |(point, weight): (&[f64; D], f64)| {
        let mut barycentric = [1.0, 0.0, 0.0, 0.0];
        for axis in 0..D {
            barycentric[axis + 1] = (point[axis] + 1.0) / 2.0;
            barycentric[0] -= barycentric[axis + 1];
        }
        (barycentric, weight / total)
    };
    points.iter().zip(weights).map(node).collect()
}
