//! The rules for the near pairs of a singular kernel. They need to give only the solution its digits, not each entry.

use crate::{
    error::Result,
    quadrature::{InnerQuadrature, Integrand, OuterQuadrature, Pair, Rule, matched::rung},
};

/// For 2D and 3D, from the farthest pairs to the closest. All are fitted to the fractional Laplacian's solutions.
const OUTER_DEGREES: [[usize; 5]; 2] = [[5, 5, 5, 8, 12], [2, 5, 5, 7, 10]];
const INNER_DEGREES: [[usize; 5]; 2] = [[2, 4, 5, 8, 12], [2, 3, 5, 7, 10]];
const TOUCHING_DEGREE: usize = 8;

/// For linear functions in 2D and 3D, with every degree raised by `extra`.
#[derive(Clone, Copy)]
pub(super) struct Light {
    pub extra: usize,
}

impl Light {
    fn ladder<const D: usize>(self, degrees: [[usize; 5]; 2]) -> Result<Vec<Rule<D>>> {
        degrees[usize::from(D == 3)].iter().map(|degree| Rule::gauss(degree + self.extra)).collect()
    }
}

impl<const D: usize> OuterQuadrature<D> for Light {
    fn rules(&self, _: &Integrand) -> Result<Vec<Rule<D>>> {
        self.ladder(OUTER_DEGREES)
    }

    fn choose(&self, _: &Integrand, pair: &Pair) -> usize {
        rung(pair, 1.0)
    }

    fn takes_once(&self, _: &Integrand) -> bool {
        true
    }
}

impl<const D: usize> InnerQuadrature<D> for Light {
    fn rules(&self, _: &Integrand) -> Result<Vec<Rule<D>>> {
        self.ladder(INNER_DEGREES)
    }

    fn choose(&self, _: &Integrand, pair: &Pair) -> usize {
        rung(pair, 1.0)
    }

    fn touching_degree(&self, _: &Integrand) -> usize {
        TOUCHING_DEGREE + self.extra
    }
}
