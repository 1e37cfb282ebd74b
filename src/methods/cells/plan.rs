//! What is decided once for an assembly: the rules, and which shortcuts give the same result.

use std::{ops::Range, sync::Arc};

use super::{
    recipe::Cells,
    rehearsal::{Rehearsal, Spares},
};
use crate::{
    ball::{ApproxBall, Placement},
    error::{Error, Result},
    kernel::{Bonds, ErasedKernel, Fitted, Structure},
    measure::PairOrders,
    mesh::barriers::Barriers,
    methods::job::Job,
    quadrature::{
        CapRule, InnerQuadrature, Integrand, Pair, Rule,
        points::CapNodes,
        rule::Node,
        touching::{CommonDegrees, TouchingRule},
    },
    simd::{LANES, Lanes, Level},
    space::element::{Element, MAX_BASIS},
    sparse::Planes,
};

/// Up to eight nodes of an outer rule. Spare lanes repeat the last, with no weight.
#[derive(Clone)]
pub(super) struct NodeLanes {
    pub lambda: [Lanes; 4],
    pub weight: Lanes,
    pub basis: [Lanes; MAX_BASIS],
}

/// An inner rule, and the basis functions at each of its nodes.
#[derive(Clone)]
pub(super) struct InnerRule<const D: usize> {
    pub rule: Rule<D>,
    pub bases: Vec<[f64; MAX_BASIS]>,
}

/// The rules for one pair of cells, as indices into the plan's.
pub(super) struct PairRules {
    pub outer_nodes: Range<usize>,
    pub inner_rule: usize,
}

#[derive(Clone)]
pub(super) struct Plan<'a, const D: usize> {
    pub job: &'a Job<'a, D>,
    pub kernel: &'a dyn ErasedKernel<D>,
    pub fits: &'a [Fitted<D>],
    rehearsal: Option<&'a Rehearsal<'a, D>>,
    pub spares: Arc<Spares<D>>,
    pub ball: &'a dyn ApproxBall<D>,
    recipe: &'a Cells<'a, D>,
    pub level: Level,
    pub planes: Planes,
    /// The index in the kernel's value of each entry of the planes.
    pub sources: Vec<usize>,
    pub integrand: Integrand,

    pub element: Element<D>,
    /// The means of φₐ φᵦ and of φₐ over a cell.
    pub mass: [[f64; MAX_BASIS]; MAX_BASIS],
    pub mean: [f64; MAX_BASIS],

    /// The form is symmetric in x and y. So cutting the outer cell about the inner barycenter is the
    /// same as cutting the inner cell about the outer one, with the two quadratures exchanged.
    is_exchanged: bool,
    /// The nodes of all distinct outer rules, and which of them each choice has.
    pub outer_nodes: Vec<NodeLanes>,
    outer_choices: Vec<Range<usize>>,
    /// The distinct inner rules, and which of them each choice is.
    pub inner_rules: Vec<InnerRule<D>>,
    inner_choices: Vec<usize>,
    pub caps: CapNodes,
    /// How often to halve a cell of which the ball keeps a region, to integrate that beyond degree 2.
    pub bisections: usize,
    /// For a singular kernel: the rule for each number of shared vertices from 1 on.
    pub touching_rules: Option<Arc<[TouchingRule]>>,
    /// For a singular kernel: the first node at the place of each node.
    pub places: Arc<[u32]>,
    /// For a singular kernel: its order on each pair of cells that touch.
    pub orders: Option<Arc<PairOrders>>,
    pub barriers: Option<Arc<Barriers<D>>>,

    /// The ball's distances hold for a cell's barycenter.
    pub sees_barycenter: bool,
    /// The kernel is constant and the inner rules are exact, so closed forms give what they would.
    pub inner_is_exact: bool,
    /// The outer rules are exact too, so a pair in which every ball keeps the whole cell has a closed form.
    pub outer_is_exact: bool,
    /// A pair that is whole in both of its orders is integrated in one of them.
    pub takes_once: bool,
}

impl<'a, const D: usize> Plan<'a, D> {
    pub fn new(recipe: &'a Cells<'a, D>, job: &'a Job<'a, D>) -> Result<Self> {
        let element = job.dofs.element;
        let structure = job.kernel.structure();
        let integrand = Integrand {
            degree: element.degree,
            constant: structure.is_constant(),
            singularity: structure.singularity(),
            fixed_ball: recipe.ball.placement() != Placement::OuterPoint,
            longest_edge: job.dofs.mesh.longest_edge(),
            cells_per_horizon: job.kernel.horizon() / job.dofs.mesh.mean_diameter(),
        };
        let mut outer_rules = recipe.outer.rules(&integrand)?;
        let mut inner_rules = recipe.inner.rules(&integrand)?;
        if outer_rules.is_empty() || inner_rules.is_empty() {
            return Err(broken_choice(0, 0));
        }
        let is_exchanged = recipe.ball.placement() == Placement::InnerBarycenter;
        if is_exchanged {
            std::mem::swap(&mut outer_rules, &mut inner_rules);
        }
        let are_exact = |rules: &[Rule<D>]| {
            integrand.constant && rules.iter().all(|rule| rule.degree() >= 2 * element.degree)
        };
        let inner_is_exact = are_exact(&inner_rules);
        let outer_is_exact = inner_is_exact && are_exact(&outer_rules);

        let outer_choices = merge_equal(&mut outer_rules);
        let inner_choices = merge_equal(&mut inner_rules);
        let mut outer_nodes = Vec::new();
        let in_lanes = |rule: &Rule<D>| {
            let first = outer_nodes.len();
            outer_nodes.extend(rule.nodes.chunks(LANES).map(|nodes| NodeLanes::new(nodes, element)));
            first..outer_nodes.len()
        };
        let nodes_of_rules: Vec<Range<usize>> = outer_rules.iter().map(in_lanes).collect();
        let with_bases = |rule: Rule<D>| InnerRule {
            bases: rule.nodes.iter().map(|node| element.at(&node.0)).collect(),
            rule,
        };
        let cap_rule = recipe.inner.cap_rule(&integrand);
        let is_singular = integrand.singularity.is_some();
        let touching_rules = || touching_rules(&*recipe.inner, &integrand, structure);
        let places: Arc<[u32]> = if is_singular { job.boundary.places().into() } else { Arc::default() };
        let orders = || {
            PairOrders::new(job.kernel, &job.dofs.mesh, &places, &|cell| job.is_active(cell)).map(Arc::new)
        };
        let barriers = Barriers::new(job.boundary, job.reach + 2.0 * integrand.longest_edge).map(Arc::new);
        let takes_once = recipe.outer.takes_once(&integrand)
            && job.planes().is_symmetric()
            && !(inner_is_exact || integrand.fixed_ball || barriers.is_some());
        let mass = element.mass();
        Ok(Self {
            job,
            kernel: job.kernel,
            fits: job.kernel.fits(),
            rehearsal: None,
            spares: Arc::default(),
            ball: &*recipe.ball,
            recipe,
            level: job.level,
            planes: job.planes(),
            sources: job.planes().sources(),
            integrand,
            element,
            mass,
            mean: mass.map(|row| row.iter().sum()),
            is_exchanged,
            outer_nodes,
            outer_choices: outer_choices.iter().map(|&rule| nodes_of_rules[rule].clone()).collect(),
            inner_rules: inner_rules.into_iter().map(with_bases).collect(),
            inner_choices,
            caps: CapNodes::new(cap_rule)?,
            bisections: if D == 3 && !inner_is_exact { bisections(cap_rule) } else { 0 },
            touching_rules: is_singular.then(touching_rules).transpose()?,
            orders: is_singular.then(orders).transpose()?,
            places,
            barriers,
            sees_barycenter: recipe.ball.sees_barycenter_only(),
            inner_is_exact,
            outer_is_exact,
            takes_once,
        })
    }

    /// The same plan, with a `rehearsal` in the kernel's place.
    pub fn with_rehearsal(&self, rehearsal: &'a Rehearsal<'a, D>) -> Self {
        Self { rehearsal: Some(rehearsal), ..self.clone() }
    }

    /// The kernel's values on `bonds`.
    pub fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        match self.rehearsal {
            Some(rehearsal) => rehearsal.values(bonds, out),
            None => self.kernel.values(bonds, out),
        }
    }

    /// The number of basis functions on a cell. If they are `LINEAR` it is a constant, and loops unroll.
    #[inline(always)]
    pub fn basis_count<const LINEAR: bool>(&self) -> usize {
        if LINEAR { D + 1 } else { self.element.len() }
    }

    /// The number of Gauss points that the rules have along a cell, for bonds that start in it. Rules that are
    /// coarser than the default count as the default, since a user who chooses them accepts their error.
    pub fn points_along_cell(&self) -> usize {
        /// The number of points that the default rules for P1 amount to, in 1D, 2D and 3D.
        const FEWEST: [usize; 3] = [6, 3, 3];
        let points = match &self.touching_rules {
            Some(rules) => rules[D].radial_points,
            None => self.inner_rules[0].rule.degree() / 2 + 1,
        };
        points.max(FEWEST[D - 1])
    }

    /// The length of one cell's own terms: a matrix between its functions, for each entry of γ.
    pub fn own_terms_len(&self) -> usize {
        self.planes.entries * self.element.len().pow(2)
    }

    /// Whether every pair gets the same rules, so that none needs to be looked at.
    pub fn has_no_choice(&self) -> bool {
        self.outer_choices.len() == 1
            && self.inner_choices.len() == 1
            && self.touching_rules.is_none()
            && !self.takes_once
    }

    /// The rules that the outer and the inner quadrature choose for `pair`.
    #[inline(always)]
    pub fn rules(&self, mut pair: Pair) -> Result<PairRules> {
        if self.is_exchanged {
            pair.radii.reverse();
        }
        let mut outer = self.recipe.outer.choose(&self.integrand, &pair);
        let mut inner = self.recipe.inner.choose(&self.integrand, &pair);
        if self.is_exchanged {
            std::mem::swap(&mut outer, &mut inner);
        }
        match (self.outer_choices.get(outer), self.inner_choices.get(inner)) {
            (None, _) => Err(broken_choice(outer, self.outer_choices.len())),
            (_, None) => Err(broken_choice(inner, self.inner_choices.len())),
            (Some(nodes), Some(&inner_rule)) => Ok(PairRules { outer_nodes: nodes.clone(), inner_rule }),
        }
    }
}

impl NodeLanes {
    fn new<const D: usize>(nodes: &[Node], element: Element<D>) -> Self {
        let lambda = |lane: usize| nodes[lane.min(nodes.len() - 1)].0;
        Self {
            lambda: std::array::from_fn(|i| Lanes::from_fn(|lane| lambda(lane)[i])),
            weight: Lanes::from_fn(|lane| nodes.get(lane).map_or(0.0, |node| node.1)),
            basis: std::array::from_fn(|a| Lanes::from_fn(|lane| element.at(&lambda(lane))[a])),
        }
    }
}

/// Keeps one of each of `rules`, so that their pairs share batches. Returns the new index of each.
fn merge_equal<const D: usize>(rules: &mut Vec<Rule<D>>) -> Vec<usize> {
    let all = std::mem::take(rules);
    let index = |rule: Rule<D>| {
        rules.iter().position(|other| *other == rule).unwrap_or_else(|| {
            rules.push(rule);
            rules.len() - 1
        })
    };
    all.into_iter().map(index).collect()
}

fn touching_rules<const D: usize>(
    inner: &dyn InnerQuadrature<D>,
    integrand: &Integrand,
    structure: Structure,
) -> Result<Arc<[TouchingRule]>> {
    // Along the shared face a translation-invariant kernel is constant, and the differences of continuous
    // functions lose a degree.
    let degree = integrand.degree;
    let common = match structure.is_translation_invariant() && structure.is_symmetric() {
        true => CommonDegrees { continuous: 2 * degree.saturating_sub(1), jumping: 2 * degree },
        false => CommonDegrees { continuous: 2 * degree + 2, jumping: 2 * degree + 2 },
    };
    (1..=D + 1)
        .map(|shared| TouchingRule::new(D, shared, inner.touching_degree(integrand), common, degree))
        .collect()
}

/// As [`CapRule::Degree`] promises: 8, 64 or 512 parts from degree 3, 6 or 9 on.
fn bisections(rule: CapRule) -> usize {
    match rule {
        CapRule::Degree(degree) => 3 * (degree / 3).min(3),
        CapRule::Centroid => 0,
    }
}

#[cold]
fn broken_choice(index: usize, rules: usize) -> Error {
    let evidence = format!("It lists {rules}, and chose the one at index {index}");
    Error::Contract { promise: "a quadrature chooses one of the rules that it lists", evidence }
}
