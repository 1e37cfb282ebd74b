//! Pairs of cells that share a vertex, when the kernel is singular.
//!
//! In the coordinates of [`crate::quadrature::touching`] the ball is an upper limit on ξ, and the
//! singularity a weight for Gauss–Jacobi. The differences φ(x) − φ(y) stay together, since their
//! parts diverge.

use fearless_simd::Simd;

use super::{cell::Cell, cloud::Cloud, plan::Plan, tally::Tally};
use crate::{
    geometry::{
        Point, Vector,
        coords::{Coords, lane_of},
    },
    quadrature::{
        jacobi::gauss_jacobi,
        rule::Node,
        touching::{Ends, shared_first},
    },
    simd::{Lanes, Real, Wide, total, vectorize},
    space::element::MAX_BASIS,
};

/// The basis functions of two cells, with each that they share counted once.
struct Union {
    /// Where each function of the inner cell is. Those of the outer cell come first, in their order.
    of_inner: [usize; MAX_BASIS],
    len: usize,
}

impl Union {
    fn new(outer: &[u32], inner: &[u32]) -> Self {
        let mut union = Self { of_inner: [0; MAX_BASIS], len: outer.len() };
        for (place, dof) in union.of_inner.iter_mut().zip(inner) {
            *place = outer.iter().position(|other| other == dof).unwrap_or(union.len);
            union.len = union.len.max(*place + 1);
        }
        union
    }
}

/// One pair of cells, in the regularising coordinates.
struct Contact<'a, const D: usize> {
    cells: [&'a Cell<D>; 2],
    /// The vertices of each cell, with the shared ones first.
    orders: [[usize; 4]; 2],
    shared: usize,
    union: Union,
    origin: &'a Point<D>,
    /// The horizon, unless the whole pair is within it.
    horizon: Option<f64>,
}

/// Pairs of a point in (0, 1) and its weight.
type RadialRule = Vec<(f64, f64)>;

/// What a worker keeps between touching pairs.
#[derive(Default)]
pub(super) struct Touching {
    /// Rules for ∫₀¹ f(t) dt where f is tᵖ times a smooth function, by the number of shared vertices and p.
    radial: Vec<((usize, f64), RadialRule)>,
    /// The barycentric coordinates of x and y for each bond in the cloud.
    lambdas: Vec<[[Lanes; 4]; 2]>,
    /// The pair's matrix on the union, for each entry of γ.
    sums: Vec<Lanes>,
}

impl Touching {
    /// Adds both orders of the pair at once, when its cells come in increasing order.
    /// Returns false, and adds nothing, if the pair needs no special treatment.
    #[inline(never)]
    pub fn add<const D: usize>(
        &mut self,
        plan: &Plan<'_, D>,
        cells: [&Cell<D>; 2],
        (origin, horizon, whole): (&Point<D>, f64, bool),
        cloud: &mut Cloud<D>,
        tally: &mut Tally<'_, D>,
    ) -> bool {
        let (dofs, [k, l]) = (plan.dofs, cells.map(|cell| cell.index));
        let (orders, shared) = shared_first(dofs.mesh.cell_nodes(k), dofs.mesh.cell_nodes(l));
        let order = plan.kernel.singularity_between(cells.map(|cell| cell.region));
        let (Some(rules), Some(order), 1..) = (&plan.touching, order, shared) else {
            return false;
        };
        if k > l {
            return true;
        }
        // Where the basis is continuous, each of the two differences gives a factor ξ.
        let power =
            (2 * D - shared) as f64 - order + if plan.element.continuous || k == l { 2.0 } else { 0.0 };
        let radial = self.radial.iter().position(|rule| rule.0 == (shared, power)).unwrap_or_else(|| {
            let nodes = gauss_jacobi(rules[shared - 1].radial_points, power);
            self.radial.push((
                (shared, power),
                nodes.iter().map(|(t, weight)| (*t, weight / t.powf(power))).collect(),
            ));
            self.radial.len() - 1
        });

        let union = Union::new(dofs.of_cell(k), dofs.of_cell(l));
        self.sums.clear();
        self.sums.resize(union.len.pow(2) * plan.entries, Lanes::ZERO);
        let contact = Contact { cells, orders, shared, union, origin, horizon: (!whole).then_some(horizon) };
        let rule = &rules[shared - 1];
        vectorize!(plan.level, simd => {
            for ends in &rule.ends {
                self.place_bonds(simd, plan, &contact, (ends, &rule.common, radial), cloud);
                cloud.evaluate(simd, plan, [cells[0].region, cells[1].region]);
                self.add_bonds(simd, plan, &contact.union, cloud);
            }
            self.hand_over(simd, plan, &contact, tally);
        });
        true
    }

    /// The bonds for eight pairs (x′, y′), and all c and ξ.
    #[inline(always)]
    fn place_bonds<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        plan: &Plan<'_, D>,
        contact: &Contact<'_, D>,
        (ends, common, radial): (&Ends, &[Node], usize),
        cloud: &mut Cloud<D>,
    ) {
        let zero = Coords::load(simd, &[Lanes::ZERO; D]);
        let vertex = |side: usize, i: usize| contact.cells[side].simplex.vertices()[contact.orders[side][i]];
        let pivot = vertex(0, 0).coords;
        let mut tips = [zero; 2];
        for (side, tip) in tips.iter_mut().enumerate() {
            for i in 1..=D {
                *tip = tip.along(zero.constant(&(vertex(side, i) - pivot)), ends.lambda[side][i].load(simd));
            }
        }
        let span = tips[1] - tips[0];
        let mut limit = zero[0].constant(1.0);
        if let Some(horizon) = contact.horizon {
            let inverse = span.norm_squared().sqrt().inverse();
            let directions = (span * inverse).store();
            let extent = Lanes::from_fn(|lane| plan.ball.extent(&lane_of(&directions, lane).coords, horizon));
            limit = limit.min(extent.load(simd) * inverse);
        }

        cloud.clear();
        self.lambdas.clear();
        for &(t, radial_weight) in &self.radial[radial].1 {
            let (xi, rest) = (limit * t, -(limit * t) + 1.0);
            let mut weight = ends.weight.load(simd) * limit * radial_weight;
            for factor in 1..2 * D {
                weight *= if factor < contact.shared { rest } else { xi };
            }
            for (c, common_weight) in common {
                let mut lambda = [[Lanes::ZERO; 4]; 2];
                for (side, lambda) in lambda.iter_mut().enumerate() {
                    for i in 0..=D {
                        lambda[contact.orders[side][i]] =
                            Lanes::store(ends.lambda[side][i].load(simd) * xi + rest * c[i]);
                    }
                }
                let centre: Point<D> = (0..contact.shared)
                    .map(|i| (vertex(0, i).coords - pivot) * c[i])
                    .sum::<Vector<D>>()
                    .into();
                let x = zero
                    .constant(&(contact.origin + pivot))
                    .along(zero.constant(&centre), rest)
                    .along(tips[0], xi);
                cloud.push(x, span * xi, weight * *common_weight);
                self.lambdas.push(lambda);
            }
        }
    }

    /// Adds (φₐ(x) − φₐ(y)) (γ(x, y) φᵦ(x) − γ(y, x) φᵦ(y)) for each bond.
    #[inline(always)]
    fn add_bonds<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        plan: &Plan<'_, D>,
        union: &Union,
        cloud: &Cloud<D>,
    ) {
        let (n, size, entries) = (plan.element.len(), union.len, plan.entries);
        let zero = Lanes::ZERO.load(simd);
        let (mut difference, mut at_y, mut basis) =
            ([zero; 2 * MAX_BASIS], [zero; 2 * MAX_BASIS], [zero; MAX_BASIS]);
        for (index, [x, y]) in self.lambdas.iter().enumerate() {
            plan.element.basis(&Coords::<Wide<S>, 4>::load(simd, x).0, &mut difference);
            plan.element.basis(&Coords::<Wide<S>, 4>::load(simd, y).0, &mut basis);
            difference[n..size].fill(zero);
            for (&place, &phi) in union.of_inner[..n].iter().zip(&basis) {
                (difference[place], at_y[place]) = (difference[place] - phi, phi);
            }
            for (entry, sums) in self.sums.chunks_exact_mut(size * size).enumerate() {
                let forward = cloud.weighted(simd, index, entry);
                let skew = forward - cloud.weighted(simd, index, plan.planes() - entries + entry);
                for (b, column) in sums.chunks_exact_mut(size).enumerate() {
                    let trial = forward.times_plus(difference[b], skew * at_y[b]);
                    // A symmetric kernel needs one triangle only.
                    let rows = if plan.directions == 1 { b + 1 } else { size };
                    for (sum, &test) in column[..rows].iter_mut().zip(&difference) {
                        sum.accumulate(test * trial);
                    }
                }
            }
        }
    }

    /// Splits the pair's matrix into the terms of L on each cell, and those of C between them.
    #[inline(always)]
    fn hand_over<S: Simd, const D: usize>(
        &self,
        simd: S,
        plan: &Plan<'_, D>,
        contact: &Contact<'_, D>,
        tally: &mut Tally<'_, D>,
    ) {
        let (n, Union { of_inner, len: size }, [outer, inner]) =
            (plan.element.len(), &contact.union, contact.cells);
        let (entries, length) = (plan.entries, tally.block.plane_len());
        let scale = outer.volume * inner.volume * if outer.index == inner.index { 1.0 } else { 2.0 };
        let mut matrix = [[0.0; 2 * MAX_BASIS]; 2 * MAX_BASIS];
        for (entry, sums) in self.sums.chunks_exact(size * size).enumerate() {
            for (place, sum) in sums.iter().enumerate() {
                let (a, b) = (place % size, place / size);
                matrix[a][b] = total(sum.load(simd)) * scale;
            }
            let term = |a: usize, b: usize| {
                if plan.directions == 1 { matrix[a.min(b)][a.max(b)] } else { matrix[a][b] }
            };
            for (a, b) in (0..n).flat_map(|a| (0..n).map(move |b| (a, b))) {
                let local = |cell: &Cell<D>| ((cell.slot * entries + entry) * n + a) * n + b;
                tally.local[local(outer)] += term(a, b);
                // Shared functions count with the outer cell.
                if of_inner[a].min(of_inner[b]) >= n {
                    tally.local[local(inner)] += term(of_inner[a], of_inner[b]);
                }
                if of_inner[b] >= n {
                    let place = entry * length + (outer.places[a] + inner.places[b]) as usize;
                    tally.block.planes[place] -= term(of_inner[b], a);
                    if plan.directions == 2 {
                        tally.block.planes[entries * length + place] -= term(a, of_inner[b]);
                    }
                }
            }
        }
    }
}
