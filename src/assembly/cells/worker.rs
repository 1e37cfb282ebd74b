//! One patch of outer cells against the cells near it.

use std::ops::Range;

use fearless_simd::{Simd, SimdMask};

use super::{
    cloud::Cloud,
    pair::Cut,
    plan::Plan,
    tally::{Cell, OuterPoints, Tally},
    touching::Touching,
};
use crate::{
    assembly::{csr::Block, patch::Items},
    ball::Batch,
    error::{Error, Result, at},
    geometry::{
        Point, along_first_axis,
        coords::{Coords, lane_of},
    },
    kernel::Bond,
    mesh::tree::Sphere,
    quadrature::Pair,
    simd::{LANES, Lanes, Real, total, vectorize},
    space::element::MAX_BASIS,
    value::{Entries, Value},
};

/// Fills `block` with C for the outer cells `own`. Returns the places of cells, and terms of L for each.
pub(super) fn integrate<const D: usize, U: Value>(
    plan: &Plan<'_, D, U>,
    items: &Items<D>,
    own: Range<usize>,
    block: &mut Block,
) -> Result<(Vec<u32>, Vec<f64>)> {
    let (dofs, n, entries) = (plan.job.dofs, plan.element.len(), U::COMPONENTS.pow(2));
    let mut places = items.near(&own, 0, plan.job.reach);
    let count = places.len();
    places.extend(own.filter(|_| count > 0).map(|place| place as u32));
    let (near, own) = places.split_at(count);
    let dofs_at = |places: &[u32]| {
        places.iter().flat_map(|&place| dofs.of_cell(items.ids[place as usize] as usize)).copied().collect()
    };
    let [rows, columns] = block.reset([dofs_at(own), dofs_at(near)], plan.planes());
    if near.is_empty() {
        return Ok(Default::default());
    }
    // Coordinates about a nearby origin keep their digits, wherever the mesh lies.
    let origin = dofs.mesh.cell(items.ids[own[0] as usize] as usize).vertices()[0];
    let cell = |slot: usize, place: u32, places: &[u32], stride: usize| {
        let index = items.ids[place as usize] as usize;
        let simplex = dofs.mesh.cell(index).seen_from(&origin);
        let places = std::array::from_fn(|i| places.get(i).map_or(0, |place| place * stride as u32));
        Cell {
            index,
            simplex,
            gradients: simplex.gradients(),
            volume: simplex.volume(),
            region: dofs.mesh.region(index),
            slot,
            places,
        }
    };
    let near = near.iter().zip(columns.chunks_exact(n)).enumerate();
    let near: Vec<_> = near.map(|(slot, (&place, columns))| cell(slot, place, columns, 1)).collect();
    let own = own.iter().zip(rows.chunks_exact(n)).enumerate();
    let own: Vec<_> =
        own.map(|(slot, (&place, rows))| cell(near.len() + slot, place, rows, block.near.len())).collect();

    let slots = (near.len() + own.len()) * entries;
    let mut worker = Worker {
        plan,
        origin,
        tally: Tally { block, local: vec![0.0; slots * n * n], uniform: vec![0.0; slots], rates: Vec::new() },
        points: Vec::new(),
        kept: Batch::new(plan.level),
        cloud: Cloud::default(),
        touching: Touching::default(),
    };
    let mut near = Neighbours::new(near);
    for outer in &own {
        near.face(plan, outer.region);
        vectorize!(plan.level, simd => worker.outer_cell(simd, outer, &near))?;
    }

    let Tally { mut local, uniform, .. } = worker.tally;
    for (matrix, multiple) in local.chunks_exact_mut(n * n).zip(uniform) {
        for (row, means) in matrix.chunks_exact_mut(n).zip(&plan.mass) {
            row.iter_mut().zip(means).for_each(|(term, mean)| *term += multiple * mean);
        }
    }
    if let Some(term) = local.iter().position(|term| !term.is_finite()) {
        let cell = near.cells.iter().chain(&own).nth(term / (entries * n * n)).unwrap_or(&own[0]);
        let fix = "declare its singularity, or keep it finite as far as the ball reaches";
        return Err(Error::NotFinite {
            what: "the kernel".into(),
            at: at(&(origin + cell.simplex.barycenter().coords)),
            fix,
        });
    }
    Ok((places, local))
}

/// The cells near a patch, with what tells near from far laid out across lanes.
struct Neighbours<const D: usize> {
    cells: Vec<Cell<D>>,
    spheres: Vec<Sphere<D>>,
    centres: Vec<[Lanes; D]>,
    /// The outer region that the following fields hold for.
    facing: Option<i32>,
    horizons: Vec<f64>,
    /// A ball centred within this distance of the barycenter keeps the whole cell.
    whole_within: Vec<Lanes>,
    /// One centred beyond this keeps nothing. Spare lanes have minus infinity.
    reach: Vec<Lanes>,
    /// A constant kernel's value for each cell and plane.
    constants: Vec<f64>,
}

impl<const D: usize> Neighbours<D> {
    fn new(cells: Vec<Cell<D>>) -> Self {
        let spheres: Vec<_> = cells.iter().map(|cell| Sphere::around(cell.simplex.vertices())).collect();
        let lanes = |spheres: &[Sphere<D>]| {
            std::array::from_fn(|i| Lanes::from_fn(|lane| spheres.get(lane).map_or(0.0, |s| s.centre[i])))
        };
        let centres: Vec<_> = spheres.chunks(LANES).map(lanes).collect();
        let nowhere = vec![Lanes([f64::NEG_INFINITY; LANES]); centres.len()];
        let (horizons, constants) = Default::default();
        Self {
            cells,
            spheres,
            centres,
            facing: None,
            horizons,
            whole_within: nowhere.clone(),
            reach: nowhere,
            constants,
        }
    }

    /// Looks up what depends on the regions, for outer cells in `region`.
    fn face<U: Value>(&mut self, plan: &Plan<'_, D, U>, region: i32) {
        if self.facing.replace(region) == Some(region) {
            return;
        }
        let (kernel, entries) = (plan.job.kernel, U::COMPONENTS.pow(2));
        self.horizons.clear();
        self.constants.clear();
        for run in self.cells.chunk_by(|a, b| a.region == b.region) {
            let regions = [region, run[0].region];
            let horizon = kernel.horizon_between(regions);
            let (whole_within, reach) = (plan.ball.whole_within(horizon), plan.ball.reach(horizon));
            let bond = Bond::new(Point::origin(), along_first_axis(horizon / 2.0), regions);
            let values = plan.exact_inner.then(|| [kernel.value(&bond), kernel.value(&bond.reversed())]);
            for cell in run {
                let (chunk, lane, radius) =
                    (cell.slot / LANES, cell.slot % LANES, self.spheres[cell.slot].radius);
                (self.whole_within[chunk].0[lane], self.reach[chunk].0[lane]) =
                    (whole_within - radius, reach + radius);
                self.horizons.push(horizon);
                if let Some(values) = &values {
                    self.constants.extend(
                        (0..plan.planes()).map(|plane| values[plane / entries].entry(plane % entries)),
                    );
                }
            }
        }
    }
}

struct Worker<'a, const D: usize, U: Value> {
    plan: &'a Plan<'a, D, U>,
    origin: Point<D>,
    tally: Tally<'a>,
    points: Vec<OuterPoints<D>>,
    kept: Batch<D>,
    cloud: Cloud<D>,
    touching: Touching,
}

impl<const D: usize, U: Value> Worker<'_, D, U> {
    /// Sorts the neighbours into whole, cut and out of reach, and integrates over each.
    #[inline(always)]
    fn outer_cell<S: Simd>(&mut self, simd: S, outer: &Cell<D>, near: &Neighbours<D>) -> Result<()> {
        let (plan, n) = (self.plan, self.plan.element.len());
        let sphere = Sphere::around(outer.simplex.vertices());
        let spread = self.place_points(simd, outer, &sphere);
        let tests = plan.mean.map(|mean| mean * outer.volume);
        let entries = U::COMPONENTS.pow(2);

        for (chunk, centres) in near.centres.iter().enumerate() {
            let centres = Coords::load(simd, centres);
            let distance = (centres - centres.constant(&sphere.centre)).norm_squared().sqrt();
            let reached = (distance - spread).below(near.reach[chunk].load(simd)).to_bitmask();
            let whole = (distance + spread).below(near.whole_within[chunk].load(simd)).to_bitmask() & reached;
            let closed_form = if plan.exact_outer { whole } else { 0 };

            for lane in lanes_in(closed_form) {
                let inner = &near.cells[chunk * LANES + lane];
                let values = &near.constants[inner.slot * plan.planes()..][..plan.planes()];
                match plan.element.degree {
                    1 => self.tally.add_rank_one((plan, D + 1), [outer, inner], &tests, values),
                    _ => self.tally.add_rank_one((plan, n), [outer, inner], &tests, values),
                }
                for (sum, value) in
                    self.tally.uniform[outer.slot * entries..][..entries].iter_mut().zip(values)
                {
                    *sum += value * outer.volume * inner.volume;
                }
            }
            for lane in lanes_in(reached & !closed_form) {
                let inner = &near.cells[chunk * LANES + lane];
                let pair = Pair {
                    distance: distance[lane],
                    radii: [sphere.radius, near.spheres[inner.slot].radius],
                    horizon: near.horizons[inner.slot],
                };
                self.pair(simd, [outer, inner], &pair, whole >> lane & 1 == 1, &near.constants)?;
            }
        }
        self.add_rates(simd, outer);
        Ok(())
    }

    /// Puts all outer rules on the cell. Returns how far a ball's centre can be from the barycenter.
    #[inline(always)]
    fn place_points<S: Simd>(&mut self, simd: S, outer: &Cell<D>, sphere: &Sphere<D>) -> f64 {
        let (plan, mut spread) = (self.plan, 0.0_f64);
        self.points.clear();
        for nodes in &plan.outer_nodes {
            let vertices = outer.simplex.coords(Coords::load(simd, &[Lanes::ZERO; D]));
            let (mut x, weight) = (vertices[0], nodes.weight.load(simd) * outer.volume);
            for i in 1..=D {
                x = x.along(vertices[i] - vertices[0], nodes.lambda[i].load(simd));
            }
            let centres = if plan.integrand.fixed_ball { x.constant(&sphere.centre) } else { x }.store();
            let mut tests = nodes.basis;
            for test in &mut tests[..plan.element.len()] {
                *test = Lanes::store(test.load(simd) * weight);
            }
            spread = (0..LANES)
                .map(|lane| (lane_of(&centres, lane) - sphere.centre).norm())
                .fold(spread, f64::max);
            self.points.push(OuterPoints { x: x.store(), centres, weight: Lanes::store(weight), tests });
        }
        self.tally.rates.clear();
        self.tally.rates.resize(self.points.len() * U::COMPONENTS.pow(2), Lanes::ZERO);
        if plan.touching.is_some() { sphere.radius } else { spread }
    }

    #[inline(always)]
    fn pair<S: Simd>(
        &mut self,
        simd: S,
        cells: [&Cell<D>; 2],
        pair: &Pair,
        whole: bool,
        constants: &[f64],
    ) -> Result<()> {
        let (plan, inner) = (self.plan, cells[1]);
        if plan.touching.is_some()
            && pair.distance <= pair.radii[0] + pair.radii[1]
            && self.touching.add(
                plan,
                cells,
                (&self.origin, pair.horizon, whole),
                &mut self.cloud,
                &mut self.tally,
            )
        {
            return Ok(());
        }
        let (batches, rule) = plan.rules(pair)?;
        for batch in batches {
            let points = &self.points[batch];
            self.kept.reset(&points.centres);
            if whole {
                self.kept.keep_whole([true; LANES]);
            } else {
                plan.ball.cut_batch(&inner.simplex, pair.horizon, &mut self.kept);
            }
            let has_pieces = self.kept.has_pieces();
            if !has_pieces && !self.kept.whole.load(simd).over(0.0).any_true() {
                continue;
            }
            let cut = Cut { simd, plan, cells, points: (batch, points), kept: &self.kept };
            let values = constants.get(inner.slot * plan.planes()..(inner.slot + 1) * plan.planes());
            match (values, has_pieces, plan.element.degree) {
                (Some(values), false, 1) => cut.add_whole_lanes(D + 1, values, &mut self.tally),
                (Some(values), false, _) => cut.add_whole_lanes(plan.element.len(), values, &mut self.tally),
                (Some(values), true, 1) => cut.add_by_moments(values, &mut self.tally),
                _ => cut.add_by_points(rule, &self.origin, &mut self.cloud, &mut self.tally),
            }
        }
        Ok(())
    }

    /// The outer cell's own term: Σ w φᵢ(x) φⱼ(x) ∫ γ(x, y) dy.
    #[inline(always)]
    fn add_rates<S: Simd>(&mut self, simd: S, outer: &Cell<D>) {
        let (n, entries) = (self.plan.element.len(), U::COMPONENTS.pow(2));
        for (index, rate) in self.tally.rates.iter().enumerate() {
            let (tests, basis): (_, &[Lanes; MAX_BASIS]) =
                (&self.points[index / entries].tests, &self.plan.outer_nodes[index / entries].basis);
            let local = &mut self.tally.local[(outer.slot * entries + index % entries) * n * n..][..n * n];
            for (place, term) in local.iter_mut().enumerate() {
                let (i, j) = (place / n, place % n);
                *term += total(tests[i.max(j)].load(simd) * basis[i.min(j)].load(simd) * rate.load(simd));
            }
        }
    }
}

/// The positions of the ones in `mask`.
#[inline(always)]
fn lanes_in(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}
