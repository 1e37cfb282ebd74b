//! Regularising coordinates for two simplices that share vertices, in any dimension.
//!
//! Take from the barycentric coordinates of x and y what they have in common. That gives
//! x = (1 − ξ) c + ξ x′ and y = (1 − ξ) c + ξ y′, with c in the shared face. The points x′ and y′ lie on
//! faces that do not meet, because each shared vertex goes to one of them only. So y − x = ξ (y′ − x′)
//! is singular in ξ alone. For simplices of dimension n that share a face of dimension m, the measure is
//! (1 − ξ)ᵐ ξ^(2n − m − 1) dξ dc dx′ dy′.
//!
//! This is a transformation of Duffy's type, SIAM J. Numer. Anal. 19 (1982). It plays the part of the relative
//! coordinates in Sauter and Schwab, Boundary Element Methods, chapter 5, but splits the domain in its own way.

use super::{
    parts::{Part, PartPair},
    rule::{MAX_DEGREE, Node, gauss_nodes},
};
use crate::{
    error::{Result, require},
    geometry::FACTORIAL,
    simd::{LANES, Lanes},
};

/// The default degree of the rules for x′ and y′, in one, two and three dimensions.
/// Points are cheap on an interval, and the kink where the ball ends needs many.
pub(crate) const DEGREE: [usize; 3] = [31, 9, 6];

/// One way to assign each shared vertex to the face of x′ or to that of y′.
pub(crate) struct Split {
    /// The vertices of the faces of x′ and of y′. In both simplices the shared vertices come first.
    pub faces: [Vec<usize>; 2],
    /// Turns means over c, x′ and y′ into a share of the mean over x and y.
    pub weight: f64,
}

/// All splits for two simplices of `dimension` that have `shared` ≥ 1 vertices in common.
pub(crate) fn splits(dimension: usize, shared: usize) -> Vec<Split> {
    let split = |owners: usize| {
        let face =
            |side: usize| (0..=dimension).filter(|&v| v >= shared || (owners >> v) & 1 == side).collect();
        let faces: [Vec<usize>; 2] = [face(0), face(1)];
        let measure = |vertices: usize| Some(1.0 / FACTORIAL[vertices.checked_sub(1)?]);
        let weight = measure(shared)? * measure(faces[0].len())? * measure(faces[1].len())?;
        Some(Split { faces, weight: weight * FACTORIAL[dimension].powi(2) })
    };
    (0..1 << shared).filter_map(split).collect()
}

/// Eight pairs (x′, y′), in barycentric coordinates. Spare lanes repeat a pair, with no weight.
pub(crate) struct Ends {
    pub lambda: [[Lanes; 4]; 2],
    pub weight: Lanes,
}

/// The degrees of the rules for c, where the basis functions are continuous and where they jump.
#[derive(Clone, Copy)]
pub(crate) struct CommonDegrees {
    pub continuous: usize,
    pub jumping: usize,
}

/// The rules in all coordinates, for one number of shared vertices.
pub(crate) struct TouchingRule {
    /// The faces of x′ and y′ in each split, and the points on them.
    pub faces: Vec<PartPair>,
    pub ends: Vec<Ends>,
    /// The rule for x′ or y′ on a face of each dimension.
    on_face: Vec<Vec<Node>>,
    /// The rule for c where the basis functions are continuous, and where they jump.
    pub common_continuous: Vec<Node>,
    pub common_jumping: Vec<Node>,
    /// The number of points in ξ.
    pub radial_points: usize,
}

impl TouchingRule {
    /// The rules of `degree` in x′ and y′, and `common_degrees` in c, for basis functions of `basis_degree`.
    pub fn new(
        dimension: usize,
        shared: usize,
        degree: usize,
        common_degrees: CommonDegrees,
        basis_degree: usize,
    ) -> Result<Self> {
        require("the degree for touching cells", degree as f64, degree <= MAX_DEGREE, "at most 64")?;
        // Few splits have few points, so cells that share more get a higher degree at little cost.
        let degree = degree + 2 * (shared - 1);
        let faces = |Split { faces, weight }| PartPair { parts: faces.map(|face| Part::face(&face)), weight };
        let mut rule = Self {
            faces: splits(dimension, shared).into_iter().map(faces).collect(),
            ends: Vec::new(),
            on_face: (0..=dimension).map(|dimension| gauss_nodes(dimension, degree)).collect(),
            common_continuous: gauss_nodes(shared - 1, common_degrees.continuous),
            common_jumping: gauss_nodes(shared - 1, common_degrees.jumping),
            radial_points: basis_degree + (degree + 2) / 4,
        };
        rule.ends = rule.ends_on(&rule.faces);
        Ok(rule)
    }

    /// The product of the faces' rules on each of `pairs`.
    pub fn ends_on(&self, pairs: &[PartPair]) -> Vec<Ends> {
        let mut ends: Vec<Ends> = Vec::new();
        let mut count = 0;
        for pair in pairs {
            let [on_x, on_y]: [Vec<Node>; 2] = pair.parts.map(|part| {
                self.on_face[part.dimension]
                    .iter()
                    .map(|(point, weight)| (part.embed(point), *weight))
                    .collect()
            });
            for (x, x_weight) in &on_x {
                for (y, y_weight) in &on_y {
                    let lane = count % LANES;
                    if lane == 0 {
                        let lambda = [x, y].map(|point| point.map(|value| Lanes([value; LANES])));
                        ends.push(Ends { lambda, weight: Lanes::ZERO });
                    }
                    let last = &mut ends[count / LANES];
                    for i in 0..4 {
                        last.lambda[0][i].0[lane] = x[i];
                        last.lambda[1][i].0[lane] = y[i];
                    }
                    last.weight.0[lane] = x_weight * y_weight * pair.weight;
                    count += 1;
                }
            }
        }
        ends
    }
}

/// Which vertices two simplices have in common.
#[derive(Clone, Copy)]
pub(crate) struct SharedVertices {
    pub count: usize,
    /// The vertices of each simplex, with the shared ones first.
    pub orders: [[usize; 4]; 2],
}

impl SharedVertices {
    /// Compares two simplices by the numbers of their nodes.
    #[inline]
    pub fn new(a: &[u32], b: &[u32]) -> Self {
        let mut orders = [[0, 1, 2, 3]; 2];
        let mut count = 0;
        for (i, &node) in a.iter().enumerate() {
            if let Some(j) = (count..b.len()).find(|&j| b[orders[1][j]] == node) {
                orders[0].swap(count, i);
                orders[1].swap(count, j);
                count += 1;
            }
        }
        Self { count, orders }
    }
}

#[cfg(test)]
mod tests {
    use crate::quadrature::jacobi::gauss_jacobi;

    #[test]
    fn the_splits_cover_the_product_of_the_simplices() {
        for dimension in 1..=3 {
            for shared in 1..=dimension + 1 {
                let rule = gauss_jacobi(3, (2 * dimension - shared) as f64);
                let radial: f64 =
                    rule.iter().map(|(t, weight)| weight * (1.0 - t).powi(shared as i32 - 1)).sum();
                let faces: f64 = super::splits(dimension, shared).iter().map(|split| split.weight).sum();
                approx::assert_relative_eq!(radial * faces, 1.0, max_relative = 1e-14);
            }
        }
    }
}
