//! The default rules.

use super::{
    choice::{CapRule, InnerQuadrature, Integrand, OuterQuadrature, Pair},
    rule::Rule,
    touching,
};
use crate::{error::Result, simd::Real};

/// Gauss rules whose degrees follow the space and the kernel. An assembler starts with their [lean](Self::lean) form.
///
/// With basis functions of degree p, the inner rule has degree 2p for a constant kernel. For any other
/// it has 9, 2 or 1 more, in 1D, 2D and 3D. The outer rule has degree 5, or 8 for P2, and in 1D 31.
/// With a singular kernel both rise as the cells come close.
///
/// In 2D and 3D a kernel that grows no faster than 1/r needs less. Its rules rise later, its touching rule has
/// two degrees fewer, and far cells get an inner rule of degree 2p. Raised rules take none of these savings.
///
/// In 2D, where the horizon spans under two cells, linear functions need more. The rules of a singular kernel are then
/// raised by at least 3, and the inner ones of a smooth kernel by at least 2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Matched {
    extra: usize,
    is_lean: bool,
}

/// Under each of these ratios of distance to size, a singular kernel gets the next finer rule.
const SEPARATIONS: [f64; 4] = [2.51, 1.51, 1.01, 0.71];

/// For a mild singularity the [`SEPARATIONS`] shrink by `MILD_SHARE`. Beyond the ratio `MILD_FAR`, in 1D, 2D and 3D,
/// the kernel is nearly constant. With both, the error of the matrix is still that of the outer rule on the ball's rim.
const MILD_SHARE: f64 = 0.45;
const MILD_FAR: [f64; 3] = [f64::INFINITY, 3.01, 1.51];

/// From so many tetrahedra in a horizon on, which on a grid is δ/h = 2.8, the errors at the ball's rim mostly cancel.
const MANY_CELLS: f64 = 1.6;

/// Under so many cells in a horizon, which on a grid is δ/h = 2.75, the rules are raised by at least so many degrees.
const FEW_CELLS: f64 = 1.95;
const EXTRA_IF_SINGULAR: usize = 3;
const EXTRA_IF_SMOOTH: usize = 2;

impl Matched {
    /// These rules with every degree raised by `extra`.
    pub const fn raised(extra: u8) -> Self {
        Self { extra: extra as usize, is_lean: false }
    }

    /// The default of an assembler: these rules, with two savings for linear functions.
    ///
    /// In 3D, where the horizon spans over 1.6 cells, a kernel that is constant or grows no faster than 1/r gets an
    /// outer rule of degree 3. In 2D, one that grows faster has whole pairs [taken once](OuterQuadrature::takes_once).
    pub const fn lean() -> Self {
        Self { extra: 0, is_lean: true }
    }

    /// The lean rules, with every degree raised by `extra`.
    pub(crate) const fn lean_and_raised(extra: usize) -> Self {
        Self { extra, is_lean: true }
    }

    #[inline]
    fn outer_extra<const D: usize>(&self, integrand: &Integrand) -> usize {
        let needs_more = has_few_cells::<D>(integrand) && integrand.singularity.is_some();
        self.extra.max(if needs_more { EXTRA_IF_SINGULAR } else { 0 })
    }

    fn inner_extra<const D: usize>(&self, integrand: &Integrand) -> usize {
        let needs_more = has_few_cells::<D>(integrand) && !integrand.constant;
        self.outer_extra::<D>(integrand).max(if needs_more { EXTRA_IF_SMOOTH } else { 0 })
    }

    fn ladder<const D: usize>(integrand: &Integrand, far: usize, extra: usize) -> Result<Vec<Rule<D>>> {
        let near: &[usize] = match (integrand.singularity, D) {
            (None, _) => &[],
            (_, 1) => &[11, 15, 23, 39],
            (_, 2) => &[6, 8, 10, 16],
            _ => &[3, 5, 5, 8],
        };
        [far].iter().chain(near).map(|&degree| Rule::gauss(degree.max(far) + extra)).collect()
    }

    #[inline]
    fn is_mild<const D: usize>(&self, integrand: &Integrand) -> bool {
        D > 1
            && self.outer_extra::<D>(integrand) == 0
            && integrand.singularity.is_some_and(|order| order <= 1.0)
    }

    fn needs_few_points<const D: usize>(&self, integrand: &Integrand) -> bool {
        self.is_lean
            && D == 3
            && integrand.degree == 1
            && integrand.cells_per_horizon >= MANY_CELLS
            && (integrand.constant || self.is_mild::<D>(integrand))
    }

    #[inline]
    fn rung<const D: usize>(&self, integrand: &Integrand, pair: &Pair) -> usize {
        let share = if self.is_mild::<D>(integrand) { MILD_SHARE } else { 1.0 };
        integrand.singularity.map_or(0, |_| rung(pair, share))
    }
}

/// The number of [`SEPARATIONS`] that a `pair` is within, if those shrink to this `share`.
#[inline]
pub(crate) fn rung(pair: &Pair, share: f64) -> usize {
    let size = size(pair) * share;
    SEPARATIONS.iter().take_while(|&&ratio| pair.distance < ratio * size).count()
}

#[inline]
fn has_few_cells<const D: usize>(integrand: &Integrand) -> bool {
    D == 2 && integrand.degree == 1 && integrand.cells_per_horizon < FEW_CELLS
}

#[inline]
fn size(pair: &Pair) -> f64 {
    2.0 * Real::max(pair.radii[0], pair.radii[1])
}

impl<const D: usize> OuterQuadrature<D> for Matched {
    fn rules(&self, integrand: &Integrand) -> Result<Vec<Rule<D>>> {
        // Points are cheap on an interval, and the kinks at the ball's edge need many.
        let far = if D == 1 {
            31
        } else if self.needs_few_points::<D>(integrand) {
            3
        } else if integrand.degree < 2 {
            5
        } else {
            8
        };
        Self::ladder(integrand, far, self.outer_extra::<D>(integrand))
    }

    fn choose(&self, integrand: &Integrand, pair: &Pair) -> usize {
        self.rung::<D>(integrand, pair)
    }

    fn takes_once(&self, integrand: &Integrand) -> bool {
        // A mild singularity has a much lower inner degree than outer one on far cells, so its two orders differ.
        self.is_lean
            && D == 2
            && integrand.degree == 1
            && integrand.singularity.is_some_and(|order| order > 1.0)
    }
}

impl<const D: usize> InnerQuadrature<D> for Matched {
    fn rules(&self, integrand: &Integrand) -> Result<Vec<Rule<D>>> {
        let for_kernel = if integrand.constant { 0 } else { [9, 2, 1][D - 1] };
        let for_basis = 2 * integrand.degree.max(1);
        let mut rules = Self::ladder(integrand, for_basis + for_kernel, self.inner_extra::<D>(integrand))?;
        if self.is_mild::<D>(integrand) {
            rules.push(Rule::gauss(for_basis)?);
        }
        Ok(rules)
    }

    fn choose(&self, integrand: &Integrand, pair: &Pair) -> usize {
        let is_far = self.is_mild::<D>(integrand) && pair.distance > MILD_FAR[D - 1] * size(pair);
        // The rule for far cells follows the ladder.
        if is_far { SEPARATIONS.len() + 1 } else { self.rung::<D>(integrand, pair) }
    }

    fn cap_rule(&self, integrand: &Integrand) -> CapRule {
        CapRule::Degree(
            2 * integrand.degree + if integrand.constant { 0 } else { self.inner_extra::<D>(integrand) },
        )
    }

    fn touching_degree(&self, integrand: &Integrand) -> usize {
        touching::DEGREE[D - 1] + self.inner_extra::<D>(integrand)
            - if self.is_mild::<D>(integrand) { 2 } else { 0 }
    }
}
