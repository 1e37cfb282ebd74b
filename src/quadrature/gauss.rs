//! One Gauss rule for every pair of cells.

use super::{
    choice::{CapRule, InnerQuadrature, Integrand, OuterQuadrature},
    rule::Rule,
    touching,
};
use crate::error::Result;

/// [`Rule::gauss`] of one degree on every pair of cells, and on caps.
///
/// The set known as gauss7 is `Gauss::new(5)` outside, which is Radon's 7 points on a triangle,
/// and `Gauss::new(2)` inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gauss {
    degree: usize,
}

impl Gauss {
    /// The rule that is exact to `degree`. Assembly refuses a degree over 64.
    pub const fn new(degree: usize) -> Self {
        Self { degree }
    }
}

impl<const D: usize> OuterQuadrature<D> for Gauss {
    fn rules(&self, _: &Integrand) -> Result<Vec<Rule<D>>> {
        Ok(vec![Rule::gauss(self.degree)?])
    }
}

impl<const D: usize> InnerQuadrature<D> for Gauss {
    fn rules(&self, integrand: &Integrand) -> Result<Vec<Rule<D>>> {
        OuterQuadrature::rules(self, integrand)
    }

    fn cap_rule(&self, _: &Integrand) -> CapRule {
        CapRule::Degree(self.degree)
    }

    fn touching_degree(&self, _: &Integrand) -> usize {
        self.degree.max(touching::DEGREE[D - 1])
    }
}
