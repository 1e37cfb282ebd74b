//! The contract of a quadrature.

use proptest::prelude::*;

use super::runner::{for_all, promise};
use crate::{
    error::Result,
    quadrature::{InnerQuadrature, Integrand, OuterQuadrature, Pair, Rule, points::CapNodes, rule::is_exact},
};

/// Checks that for every space and kind of kernel there are rules, that all are exact to `degree`, and that
/// `choose` picks one of them. A [`Rule`] is a quadrature too.
///
/// # Errors
/// With the promise that broke, or the error of `rules`.
pub fn check_outer<const D: usize>(
    quadrature: &(impl OuterQuadrature<D> + ?Sized),
    degree: usize,
) -> Result<()> {
    check(
        degree,
        |integrand| quadrature.rules(integrand),
        |integrand, pair| quadrature.choose(integrand, pair),
    )
}

/// As [`check_outer`], and that the rule on caps exists.
///
/// # Errors
/// With the promise that broke, or the error of `rules`.
pub fn check_inner<const D: usize>(
    quadrature: &(impl InnerQuadrature<D> + ?Sized),
    degree: usize,
) -> Result<()> {
    let rules = |integrand: &Integrand| {
        CapNodes::new(quadrature.cap_rule(integrand)).and_then(|_| quadrature.rules(integrand))
    };
    check(degree, rules, |integrand, pair| quadrature.choose(integrand, pair))
}

fn check<const D: usize>(
    degree: usize,
    rules: impl Fn(&Integrand) -> Result<Vec<Rule<D>>>,
    choose: impl Fn(&Integrand, &Pair) -> usize,
) -> Result<()> {
    let kernels = [(true, None), (false, None), (false, Some(D as f64 + 0.5))];
    for (basis, (constant, singularity)) in (0..=2).flat_map(|basis| kernels.map(|kernel| (basis, kernel))) {
        for (fixed_ball, cells_per_horizon) in [(false, 1.0), (false, 4.0), (true, 4.0)] {
            let integrand = Integrand {
                degree: basis,
                constant,
                singularity,
                fixed_ball,
                longest_edge: 1.0,
                cells_per_horizon,
            };
            let rules = rules(&integrand)?;
            let is_exact =
                rules.iter().all(|rule| (0..=degree).all(|degree| is_exact(D, &rule.nodes, degree)));
            let pair = (0.0..1.0, 0.01..0.6, 0.01..0.6, 0.1..10.0).prop_map(|(share, a, b, horizon)| Pair {
                distance: share * (horizon + a + b),
                radii: [a, b],
                horizon,
            });
            for_all(100, (Just(integrand), pair), |(integrand, pair)| {
                promise(
                    choose(integrand, pair) < rules.len(),
                    "a quadrature chooses one of the rules that it lists",
                )?;
                promise(is_exact, "every rule is exact to the stated degree")
            })?;
        }
    }
    Ok(())
}
