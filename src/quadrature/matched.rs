//! The default rules.

use super::{
    choice::{CapRule, InnerQuadrature, Integrand, OuterQuadrature, Pair},
    rule::Rule,
    touching,
};
use crate::error::Result;

/// Gauss rules whose degrees follow the space and the kernel. This is the default.
///
/// With basis functions of degree p, the inner rule has degree 2p for a constant kernel. For any other
/// it has 9, 2 or 1 more, in 1D, 2D and 3D. The outer rule has degree 5, or 8 for P2, and in 1D 31.
/// With a singular kernel both rise as the cells
/// come close.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Matched {
    extra: usize,
}

/// Under each of these ratios of distance to size, a singular kernel gets the next finer rule.
const SEPARATIONS: [f64; 4] = [2.51, 1.51, 1.01, 0.71];

impl Matched {
    /// The default rules with every degree raised by `extra`.
    pub const fn raised(extra: u8) -> Self {
        Self { extra: extra as usize }
    }

    fn ladder<const D: usize>(&self, integrand: &Integrand, far: usize) -> Result<Vec<Rule<D>>> {
        let near: &[usize] = match (integrand.singularity, D) {
            (None, _) => &[],
            (_, 1) => &[11, 15, 23, 39],
            (_, 2) => &[6, 8, 10, 16],
            _ => &[3, 5, 5, 8],
        };
        [far].iter().chain(near).map(|&degree| Rule::gauss(degree.max(far) + self.extra)).collect()
    }

    fn rung(integrand: &Integrand, pair: &Pair) -> usize {
        let size = 2.0 * pair.radii[0].max(pair.radii[1]);
        let closer = SEPARATIONS.iter().filter(|&&ratio| pair.distance < ratio * size);
        integrand.singularity.map_or(0, |_| closer.count())
    }
}

impl<const D: usize> OuterQuadrature<D> for Matched {
    fn rules(&self, integrand: &Integrand) -> Result<Vec<Rule<D>>> {
        // Points are cheap on an interval, and the kinks at the ball's edge need many.
        let far = if D == 1 {
            31
        } else if integrand.degree < 2 {
            5
        } else {
            8
        };
        self.ladder(integrand, far)
    }

    fn choose(&self, integrand: &Integrand, pair: &Pair) -> usize {
        Self::rung(integrand, pair)
    }
}

impl<const D: usize> InnerQuadrature<D> for Matched {
    fn rules(&self, integrand: &Integrand) -> Result<Vec<Rule<D>>> {
        let for_kernel = if integrand.constant { 0 } else { [9, 2, 1][D - 1] };
        self.ladder(integrand, 2 * integrand.degree.max(1) + for_kernel)
    }

    fn choose(&self, integrand: &Integrand, pair: &Pair) -> usize {
        Self::rung(integrand, pair)
    }

    fn cap_rule(&self, integrand: &Integrand) -> CapRule {
        CapRule::Degree(2 * integrand.degree + if integrand.constant { 0 } else { self.extra })
    }

    fn touching_degree(&self, _: &Integrand) -> usize {
        touching::DEGREE[D - 1] + self.extra
    }
}
