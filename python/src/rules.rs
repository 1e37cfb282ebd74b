//! Balls and quadrature rules from their recipes.

use nonlocal_fem::{
    ball::GlobalRule,
    prelude::*,
    quadrature::{InnerQuadrature, OuterQuadrature, Rule},
};

use crate::{
    dimension::{cast, in_dimension, planar, points},
    error::{Outcome, refusal},
    recipe::Recipe,
};

pub fn ball<const D: usize>(recipe: &Recipe) -> Outcome<Box<dyn ApproxBall<D>>> {
    Ok(match (recipe.name.as_str(), &recipe.numbers[..], &recipe.parts[..]) {
        ("exactcaps", ..) => Box::new(ExactCaps),
        ("approxcaps", ..) => Box::new(ApproxCaps::default()),
        ("nocaps", ..) => Box::new(NoCaps),
        ("barycenter", ..) => Box::new(Barycenter),
        ("overlap", ..) => Box::new(Overlap),
        ("ApproxCaps", &[triangles], _) => Box::new(ApproxCaps::new(triangles as u16)),
        ("Shifted", _, [inner]) => Box::new(Shifted(ball(inner)?)),
        ("BarycenterWith", _, [inner]) => Box::new(BarycenterWith(ball(inner)?)),
        (name, ..) => planar(name, planar_ball(recipe)?)?,
    })
}

fn planar_ball(recipe: &Recipe) -> Outcome<Box<dyn ApproxBall<2>>> {
    Ok(match (recipe.name.as_str(), &recipe.numbers[..]) {
        ("Polygon", vertices) => Box::new(Polygon::new(&points(vertices))?),
        ("Polygon.square", _) => Box::new(Polygon::square()),
        ("Polygon.diamond", _) => Box::new(Polygon::diamond()),
        ("Polygon.regular", &[sides]) => Box::new(Polygon::regular(sides as u16)?),
        ("Ellipse", &[first, second, angle]) => Box::new(Ellipse::new([first, second], angle)?),
        ("GlobalRule", &[rings]) => Box::new(GlobalRule::new(rings as usize)?),
        _ => return Err(recipe.is_no("ball")),
    })
}

/// Rules for either integral.
pub trait Rules<const D: usize>: OuterQuadrature<D> + InnerQuadrature<D> {}

impl<const D: usize, Q: OuterQuadrature<D> + InnerQuadrature<D>> Rules<D> for Q {}

pub fn rules<const D: usize>(recipe: &Recipe) -> Outcome<Box<dyn Rules<D>>> {
    Ok(match (recipe.name.as_str(), &recipe.numbers[..]) {
        ("Paper", _) => Box::new(Paper),
        ("Gauss", &[degree]) => Box::new(Gauss::new(degree as usize)),
        ("Matched", &[raised]) => Box::new(Matched::raised(raised as u8)),
        ("Rule", &[width, ref rows @ ..]) => {
            let rule = in_dimension!(width as usize - 1, OWN => {
                let rows = rows.as_chunks::<{ OWN + 2 }>().0;
                let points: Vec<[f64; OWN + 1]> = rows.iter().map(|&[point @ .., _]| point).collect();
                let weights: Vec<f64> = rows.iter().map(|&[.., weight]| weight).collect();
                cast::<Rule<D>>(Rule::<OWN>::new(&points, &weights)?)
            });
            let needed = D + 1;
            Box::new(rule.ok_or_else(|| {
                refusal(format!(
                    "the rule's points have {width} barycentric coordinates: this mesh needs {needed}"
                ))
            })?)
        }
        _ => return Err(recipe.is_no("rule")),
    })
}
