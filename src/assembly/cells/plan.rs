//! What is decided once for an assembly: the rules, and which shortcuts give the same result.

use std::ops::Range;

use fearless_simd::Level;

use super::{Cells, entries::KernelEntries};
use crate::{
    assembly::csr::Insets,
    ball::{ApproxBall, Placement},
    error::{Error, Result},
    mesh::boundary::Boundary,
    quadrature::{
        CapRule, InnerQuadrature, Integrand, OuterQuadrature, Pair, Rule, points::CapNodes,
        touching::TouchingRule,
    },
    simd::{LANES, Lanes},
    space::{
        dofs::Dofs,
        element::{Element, MAX_BASIS},
    },
};

/// Up to eight points of a rule. Spare lanes repeat the last point, with no weight.
pub(super) struct NodeLanes {
    pub lambda: [Lanes; 4],
    pub weight: Lanes,
    pub basis: [Lanes; MAX_BASIS],
}

pub(super) struct Plan<'a, const D: usize> {
    pub dofs: &'a Dofs<D>,
    pub kernel: &'a dyn KernelEntries<D>,
    pub ball: &'a dyn ApproxBall<D>,
    pub sees_barycenter: bool,
    outer: &'a dyn OuterQuadrature<D>,
    inner: &'a dyn InnerQuadrature<D>,
    pub integrand: Integrand,
    pub element: Element<D>,
    pub level: Level,
    /// The form is symmetric in x and y. So cutting the outer cell about the inner barycenter is the
    /// same as cutting the inner cell about the outer one, with the two quadratures exchanged.
    exchanged: bool,
    /// The points x of all rules, and which of them each rule has.
    pub outer_nodes: Vec<NodeLanes>,
    outer_rules: Vec<Range<usize>>,
    pub inner_rules: Vec<Rule<D>>,
    /// The basis functions at the nodes of each inner rule.
    pub inner_bases: Vec<Vec<[f64; MAX_BASIS]>>,
    pub caps: CapNodes,
    /// How often to halve a cell of which the ball keeps a region, to integrate that beyond degree 2.
    pub bisections: usize,
    /// For a singular kernel, the rule for each number of shared vertices from 1 on.
    pub touching: Option<Vec<TouchingRule>>,
    /// For a singular kernel, the first node at the place of each node.
    pub places: Vec<u32>,
    /// The number of entries in the value of γ.
    pub entries: usize,
    /// 1 for a symmetric kernel, and 2 if γ(y, x) must be evaluated too.
    pub directions: usize,
    /// The kernel is constant and the inner rules are exact, so closed forms give what they would.
    pub exact_inner: bool,
    /// So are the outer rules, on a pair that is whole.
    pub exact_outer: bool,
    /// The means of φₐ φᵦ and of φₐ over a cell.
    pub mass: [[f64; MAX_BASIS]; MAX_BASIS],
    pub mean: [f64; MAX_BASIS],
}

impl<'a, const D: usize> Plan<'a, D> {
    pub fn new(
        method: &'a Cells<'_, D>,
        kernel: &'a dyn KernelEntries<D>,
        dofs: &'a Dofs<D>,
        boundary: &Boundary<'_, D>,
        level: Level,
    ) -> Result<Self> {
        let (ball, outer, inner) = (&*method.ball, &*method.outer, &*method.inner);
        let (element, structure) = (dofs.element, kernel.structure());
        let integrand = Integrand {
            degree: element.degree,
            constant: structure.is_constant(),
            singularity: structure.singularity(),
            fixed_ball: ball.placement() != Placement::OuterPoint,
            longest_edge: dofs.mesh.longest_edge(),
        };
        let mut rules = [outer.rules(&integrand)?, inner.rules(&integrand)?];
        if rules.iter().any(Vec::is_empty) {
            return Err(broken_choice(0, 0));
        }
        let exchanged = ball.placement() == Placement::InnerBarycenter;
        if exchanged {
            rules.reverse();
        }
        let exact = |rules: &[Rule<D>]| {
            integrand.constant && rules.iter().all(|rule| rule.degree() >= 2 * element.degree)
        };
        let (exact_inner, exact_outer) = (exact(&rules[1]), exact(&rules[0]) && exact(&rules[1]));

        let [rules_for_x, inner_rules] = rules;
        let (mut outer_nodes, mut outer_rules) = (Vec::new(), Vec::new());
        for rule in rules_for_x {
            let first = outer_nodes.len();
            outer_nodes.extend(rule.nodes.chunks(LANES).map(|nodes| {
                let node = |lane: usize| nodes[lane.min(nodes.len() - 1)].0;
                NodeLanes {
                    lambda: std::array::from_fn(|i| Lanes::from_fn(|lane| node(lane)[i])),
                    weight: Lanes::from_fn(|lane| nodes.get(lane).map_or(0.0, |node| node.1)),
                    basis: std::array::from_fn(|a| Lanes::from_fn(|lane| element.at(&node(lane))[a])),
                }
            }));
            outer_rules.push(first..outer_nodes.len());
        }

        // Along the shared face a translation-invariant kernel is constant, and so are the differences of
        // continuous linear functions.
        let smooth_kernel = structure.is_translation_invariant() && structure.is_symmetric();
        let along_face = match smooth_kernel {
            true => [2 * element.degree.saturating_sub(1), 2 * element.degree],
            false => [2 * element.degree + 2; 2],
        };
        let touching = || {
            let rule = |shared| {
                TouchingRule::new(D, shared, inner.touching_degree(&integrand), along_face, element.degree)
            };
            (1..=D + 1).map(rule).collect::<Result<Vec<_>>>()
        };
        let (mass, cap_rule) = (element.mass(), inner.cap_rule(&integrand));
        Ok(Self {
            dofs,
            kernel,
            entries: kernel.count(),
            ball,
            sees_barycenter: ball.sees_barycenter_only(),
            outer,
            inner,
            integrand,
            element,
            level,
            exchanged,
            outer_nodes,
            outer_rules,
            inner_bases: inner_rules
                .iter()
                .map(|rule| rule.nodes.iter().map(|node| element.at(&node.0)).collect())
                .collect(),
            inner_rules,
            caps: CapNodes::new(cap_rule)?,
            bisections: match cap_rule {
                CapRule::Degree(degree) if D == 3 && !exact_inner => 3 * (degree / 3).min(3),
                _ => 0,
            },
            touching: integrand.singularity.map(|_| touching()).transpose()?,
            places: if integrand.singularity.is_some() { boundary.places() } else { Vec::new() },
            directions: if structure.is_symmetric() { 1 } else { 2 },
            exact_inner,
            exact_outer,
            mass,
            mean: mass.map(|row| row.iter().sum()),
        })
    }

    /// How far the balls' centres, and the points that they look for, stay from the sides of their cells.
    pub fn insets(&self) -> Insets {
        if self.touching.is_some() {
            // Close cells are cut in parts, whose points go anywhere.
            return [0.0; 2];
        }
        let middle = 1.0 / (D + 1) as f64;
        let lambdas =
            self.outer_nodes.iter().flat_map(|nodes| &nodes.lambda[..=D]).flat_map(|lambda| lambda.0);
        let centres =
            if self.integrand.fixed_ball { middle } else { lambdas.fold(middle, f64::min).max(0.0) };
        [centres, if self.sees_barycenter { middle } else { 0.0 }]
    }

    /// The number of planes in a block: one for each entry of γ, in each direction.
    #[inline(always)]
    pub fn planes(&self) -> usize {
        self.directions * self.entries
    }

    /// The number of basis functions on a cell, as a constant if they are `LINEAR`.
    #[inline(always)]
    pub fn basis_len<const LINEAR: bool>(&self) -> usize {
        if LINEAR { D + 1 } else { self.element.len() }
    }

    /// Whether every pair gets the same treatment, so that none needs to be looked at.
    pub fn has_no_choice(&self) -> bool {
        self.outer_rules.len() == 1 && self.inner_rules.len() == 1 && self.touching.is_none()
    }

    /// The outer nodes and the index of the inner rule for the pair.
    #[inline(always)]
    pub fn rules(&self, pair: &Pair) -> Result<(Range<usize>, usize)> {
        let mut pair = *pair;
        if self.exchanged {
            pair.radii.reverse();
        }
        let (outer, inner) =
            (self.outer.choose(&self.integrand, &pair), self.inner.choose(&self.integrand, &pair));
        let [for_x, for_y] = if self.exchanged { [inner, outer] } else { [outer, inner] };
        match (self.outer_rules.get(for_x), self.inner_rules.get(for_y)) {
            (Some(nodes), Some(_)) => Ok((nodes.clone(), for_y)),
            (None, _) => Err(broken_choice(for_x, self.outer_rules.len())),
            (_, None) => Err(broken_choice(for_y, self.inner_rules.len())),
        }
    }
}

#[cold]
fn broken_choice(index: usize, rules: usize) -> Error {
    let evidence = format!("It lists {rules}, and chose the one at index {index}");
    Error::Contract { promise: "a quadrature chooses one of the rules that it lists", evidence }
}
