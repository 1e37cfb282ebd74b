//! The rules of the cookbook paper's experiments.

use super::{
    choice::{CapRule, InnerQuadrature, Integrand, OuterQuadrature, Pair},
    rule::{Node, Rule},
};
use crate::{
    error::{Error, Result},
    geometry::SLACK,
};

/// The rules of D'Elia, Gunzburger and Vollmann, on triangles.
///
/// Inside: 3 points of degree 2, and the centroid of each cap. Outside: 4 points of degree 3 when the
/// barycenters are closer than δ − h_max or the ball is fixed, and otherwise 7 points of degree 3 that
/// include the vertices. The 4 points have a negative weight, so the matrix need not be semidefinite.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Paper;

/// The rule with `weight` at the centroid, and each orbit's weight at (a, a, 1 − 2a) and its images.
fn symmetric<const D: usize>(centroid: Option<f64>, orbits: &[(f64, f64)]) -> Result<Rule<D>> {
    if D != 2 {
        let what = format!("the paper's rules are for triangles, but the mesh has dimension {D}");
        return Err(Error::unsupported(what, "use the default rules or Gauss rules"));
    }
    let third = 1.0 / 3.0;
    let mut nodes: Vec<Node> =
        centroid.map(|weight| ([third, third, third, 0.0], weight)).into_iter().collect();
    for &(a, weight) in orbits {
        let b = 1.0 - 2.0 * a;
        nodes.extend([[b, a, a, 0.0], [a, b, a, 0.0], [a, a, b, 0.0]].map(|point| (point, weight)));
    }
    Ok(Rule::measured(nodes))
}

impl<const D: usize> OuterQuadrature<D> for Paper {
    fn rules(&self, integrand: &Integrand) -> Result<Vec<Rule<D>>> {
        let mut rules = vec![symmetric(Some(-27.0 / 48.0), &[(0.2, 25.0 / 48.0)])?];
        if !integrand.fixed_ball {
            rules.push(symmetric(Some(27.0 / 60.0), &[(0.0, 3.0 / 60.0), (0.5, 8.0 / 60.0)])?);
        }
        Ok(rules)
    }

    fn choose(&self, integrand: &Integrand, pair: &Pair) -> usize {
        let near = pair.distance + integrand.longest_edge < pair.horizon * (1.0 - SLACK);
        usize::from(!near && !integrand.fixed_ball)
    }
}

impl<const D: usize> InnerQuadrature<D> for Paper {
    fn rules(&self, _: &Integrand) -> Result<Vec<Rule<D>>> {
        Ok(vec![symmetric(None, &[(1.0 / 6.0, 1.0 / 3.0)])?])
    }

    fn cap_rule(&self, _: &Integrand) -> CapRule {
        CapRule::Centroid
    }
}
