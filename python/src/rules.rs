//! Balls and quadrature rules from their descriptions.

use nonlocal_fem::{
    ball::GlobalRule,
    prelude::*,
    quadrature::{InnerQuadrature, OuterQuadrature, Rule},
};

use crate::{
    described::described,
    dimension::{cast, in_dimension, planar, points},
    error::{Outcome, refusal},
};

described! {
    pub enum Ball {
        ExactCaps,
        NoCaps,
        Barycenter,
        Overlap,
        Square,
        Diamond,
        ApproxCaps { triangles: u16 },
        Shifted { ball: Box<Ball> },
        BarycenterWith { ball: Box<Ball> },
        Polygon { coordinates: Vec<f64> },
        RegularPolygon { sides: u16 },
        Ellipse { semi_axes: [f64; 2], angle: f64 },
        GlobalRule { rings: usize },
    }
}

impl Ball {
    pub fn build<const D: usize>(&self) -> Outcome<Box<dyn ApproxBall<D>>> {
        let in_plane = |name, ball: Box<dyn ApproxBall<2>>| planar(name, ball);
        Ok(match self {
            Self::ExactCaps => Box::new(ExactCaps),
            Self::NoCaps => Box::new(NoCaps),
            Self::Barycenter => Box::new(Barycenter),
            Self::Overlap => Box::new(Overlap),
            Self::ApproxCaps { triangles } => Box::new(ApproxCaps::new(*triangles)),
            Self::Shifted { ball } => Box::new(Shifted(ball.build()?)),
            Self::BarycenterWith { ball } => Box::new(BarycenterWith(ball.build()?)),
            Self::Square => in_plane("Polygon.square", Box::new(Polygon::square()))?,
            Self::Diamond => in_plane("Polygon.diamond", Box::new(Polygon::diamond()))?,
            Self::Polygon { coordinates } => {
                in_plane("Polygon", Box::new(Polygon::new(&points(coordinates))?))?
            }
            Self::RegularPolygon { sides } => {
                in_plane("Polygon.regular", Box::new(Polygon::regular(*sides)?))?
            }
            Self::Ellipse { semi_axes, angle } => {
                in_plane("Ellipse", Box::new(Ellipse::new(*semi_axes, *angle)?))?
            }
            Self::GlobalRule { rings } => in_plane("GlobalRule", Box::new(GlobalRule::new(*rings)?))?,
        })
    }
}

described! {
    /// A `Rule` has so many barycentric coordinates for each point as its `width` says.
    pub enum Rules {
        Paper,
        Lean,
        Gauss { degree: usize },
        Matched { raised: u8 },
        Rule { width: usize, coordinates: Vec<f64>, weights: Vec<f64> },
    }
}

/// Rules for either integral.
pub trait Quadrature<const D: usize>: OuterQuadrature<D> + InnerQuadrature<D> {}

impl<const D: usize, Q: OuterQuadrature<D> + InnerQuadrature<D>> Quadrature<D> for Q {}

impl Rules {
    pub fn build<const D: usize>(&self) -> Outcome<Box<dyn Quadrature<D>>> {
        Ok(match self {
            Self::Paper => Box::new(Paper),
            Self::Lean => Box::new(Matched::lean()),
            Self::Gauss { degree } => Box::new(Gauss::new(*degree)),
            Self::Matched { raised } => Box::new(Matched::raised(*raised)),
            Self::Rule { width, coordinates, weights } => {
                let rule = in_dimension!(width - 1, OWN => {
                    cast::<Rule<D>>(Rule::<OWN>::new(coordinates.as_chunks::<{ OWN + 1 }>().0, weights)?)
                });
                let needed = D + 1;
                Box::new(rule.ok_or_else(|| {
                    refusal(format!(
                        "the rule's points have {width} barycentric coordinates: this mesh needs {needed}"
                    ))
                })?)
            }
        })
    }
}
