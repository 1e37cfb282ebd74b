//! One patch of outer cells against the cells near it, one inner cell at a time.

use std::ops::Range;

use fearless_simd::{Simd, SimdMask};

use super::{
    cell::Cell,
    cloud::Cloud,
    inner::Cut,
    outer::{Outer, Picked, Queue},
    plan::Plan,
    tally::Tally,
    touching::Touching,
};
use crate::{
    assembly::{csr::Block, patch::Items},
    ball::Batch,
    error::{Error, Result, at},
    geometry::{Point, along_first_axis, coords::Coords, distance::Screen},
    kernel::Bond,
    quadrature::Pair,
    simd::{LANES, Real, Wide, lanes_in, vectorize},
};

/// Fills `block` with C for the outer cells `own`. Returns the places of cells, and terms of L for each.
pub(super) fn integrate<const D: usize>(
    plan: &Plan<'_, D>,
    items: &Items<D>,
    own: Range<usize>,
    reach: f64,
    block: &mut Block,
) -> Result<(Vec<u32>, Vec<f64>)> {
    let (dofs, n) = (plan.dofs, plan.element.len());
    let mut places = items.near(&own, 0, reach);
    let count = places.len();
    places.extend(own.filter(|_| count > 0).map(|place| place as u32));
    let indices: Vec<usize> = places.iter().map(|&place| items.ids[place as usize] as usize).collect();
    let dofs_of = |cells: &[usize]| cells.iter().map(|&cell| dofs.of_cell(cell)).collect::<Vec<_>>().concat();
    let in_block =
        block.reset([dofs_of(&indices[..count]), dofs_of(&indices[count..])], plan.planes()).concat();
    let Some(&first) = indices.get(count) else { return Ok(Default::default()) };

    let origin = dofs.mesh.cell(first).vertices()[0];
    let cell = |slot: usize| Cell::new(plan, &origin, indices[slot], slot, &in_block[slot * n..][..n]);
    let mut own: Vec<_> = (count..places.len()).map(cell).collect();
    own.sort_by_key(|cell| cell.region);
    let mut worker = Worker {
        plan,
        origin,
        tally: Tally::new(plan, block, places.len()),
        queues: vec![Default::default(); plan.inner_rules.len()],
        kept: Batch::new(plan.level),
        cloud: Cloud::default(),
        touching: Touching::default(),
        integrals: Vec::new(),
    };
    for cells in own.chunk_by(|a, b| a.region == b.region) {
        let (outer, mut between) = (Outer::new(plan, cells), Between::new(plan, [cells[0].region; 2]));
        worker.tally.open_outer(&outer);
        for inner in (0..count).map(cell) {
            if between.regions[1] != inner.region {
                between = Between::new(plan, [cells[0].region, inner.region]);
            }
            vectorize!(plan.level, simd => worker.sort(simd, &outer, &inner, &between))?;
            vectorize!(plan.level, simd => worker.integrate(simd, &outer, &inner, &between));
        }
        worker.tally.close_outer(&outer);
    }

    let local = worker.tally.local;
    if let Some(term) = local.iter().position(|term| !term.is_finite()) {
        let place = dofs.mesh.cell(indices[term / (plan.entries * n * n)]).barycenter();
        let fix = "declare its singularity, or keep it finite as far as the ball reaches";
        return Err(Error::NotFinite { what: "the kernel".into(), at: at(&place), fix });
    }
    Ok((places, local))
}

/// What depends on the regions of the outer and the inner cell.
struct Between {
    regions: [i32; 2],
    horizon: f64,
    whole_within: f64,
    reach: f64,
    /// The kernel's value for each plane, if closed forms stand in for the inner rules.
    constants: Vec<f64>,
}

impl Between {
    fn new<const D: usize>(plan: &Plan<'_, D>, regions: [i32; 2]) -> Self {
        let horizon = plan.kernel.horizon_between(regions);
        let bond = Bond::new(Point::origin(), along_first_axis(horizon / 2.0), regions);
        let bonds =
            [bond, bond.reversed()].into_iter().take(if plan.exact_inner { plan.directions } else { 0 });
        let constants = bonds.flat_map(|bond| plan.kernel.value(&bond)).collect();
        Self {
            regions,
            horizon,
            whole_within: plan.ball.whole_within(horizon),
            reach: plan.ball.reach(horizon),
            constants,
        }
    }
}

struct Worker<'a, const D: usize> {
    plan: &'a Plan<'a, D>,
    origin: Point<D>,
    tally: Tally<'a, D>,
    /// For each inner rule, the points that keep the whole inner cell and those that must ask the ball.
    queues: Vec<[Queue; 2]>,
    kept: Batch<D>,
    cloud: Cloud<D>,
    touching: Touching,
    /// The constants, times the inner cell's volume.
    integrals: Vec<f64>,
}

impl<const D: usize> Worker<'_, D> {
    /// Sorts the outer cells into whole, cut and out of reach. What has no closed form is queued.
    #[inline(always)]
    fn sort<S: Simd>(
        &mut self,
        simd: S,
        outer: &Outer<'_, D>,
        inner: &Cell<D>,
        between: &Between,
    ) -> Result<()> {
        let (plan, sphere) = (self.plan, inner.sphere);
        let screen = Screen::new(&inner.simplex, between.whole_within, between.reach);
        self.integrals.clear();
        self.integrals.extend(between.constants.iter().map(|value| value * inner.volume));

        for (chunk, (centres, spread)) in outer.spheres.iter().enumerate() {
            let (centres, spread) = (Coords::load(simd, centres), spread.load(simd));
            let distance = (centres - centres.constant(&sphere.centre)).norm_squared().sqrt();
            let reached = (distance - spread).under(between.reach + sphere.radius).to_bitmask();
            let whole =
                (distance + spread).under(between.whole_within - sphere.radius).to_bitmask() & reached;
            let closed_form = if plan.exact_outer { whole } else { 0 };
            for lane in lanes_in(closed_form) {
                match plan.element.degree {
                    1 => self.tally.add_whole_pair(D + 1, outer, chunk * LANES + lane, &self.integrals),
                    _ => self.tally.add_whole_pair(
                        plan.element.len(),
                        outer,
                        chunk * LANES + lane,
                        &self.integrals,
                    ),
                }
            }
            for lane in lanes_in(reached & !closed_form) {
                let (index, whole) = (chunk * LANES + lane, whole >> lane & 1 == 1);
                let cell = &outer.cells[index];
                let pair = Pair {
                    distance: distance[lane],
                    radii: [cell.sphere.radius, sphere.radius],
                    horizon: between.horizon,
                };
                let may_touch = plan.touching.is_some() && pair.distance <= pair.radii[0] + pair.radii[1];
                let place = (&self.origin, pair.horizon, whole);
                if may_touch
                    && self.touching.add(plan, [cell, inner], place, &mut self.cloud, &mut self.tally)
                {
                    continue;
                }
                let (all_nodes, rule) = plan.rules(&pair)?;
                for nodes in all_nodes {
                    let (group, live) = (nodes * outer.cells.len() + index, plan.outer_nodes[nodes].live);
                    if whole && !plan.exact_inner {
                        self.queues[rule][0].push(group, live);
                    } else {
                        self.sort_points(simd, outer, (group, live), rule, &screen);
                    }
                }
            }
        }
        Ok(())
    }

    /// The same for the `live` points of one group.
    #[inline(always)]
    fn sort_points<S: Simd>(
        &mut self,
        simd: S,
        outer: &Outer<'_, D>,
        (group, live): (usize, u64),
        rule: usize,
        screen: &Screen<D>,
    ) {
        let (plan, centres) = (self.plan, Coords::load(simd, &outer.groups[group].centres));
        let [whole, beyond] = screen.whole_and_beyond(centres);
        self.queues[rule][1].push(group, live & !(whole | beyond).to_bitmask());
        let ones = centres[0].constant(1.0).only(whole);
        match (plan.exact_inner, plan.element.degree) {
            (false, _) => self.queues[rule][0].push(group, live & whole.to_bitmask()),
            (true, 1) => self.tally.add_whole_points(D + 1, outer, group, ones, &self.integrals),
            (true, _) => self.tally.add_whole_points(plan.element.len(), outer, group, ones, &self.integrals),
        }
    }

    /// Empties the queues, eight points at a time.
    #[inline(always)]
    fn integrate<S: Simd>(&mut self, simd: S, outer: &Outer<'_, D>, cell: &Cell<D>, between: &Between) {
        let plan = self.plan;
        for (index, Queue(queue)) in self.queues.as_flattened_mut().iter_mut().enumerate() {
            let (rule, whole) = (&plan.inner_rules[index / 2], index % 2 == 0);
            for queued in queue.chunks(LANES) {
                let picked = Picked::new(outer, queued);
                self.kept.clear();
                if whole {
                    self.kept.keep_whole([true; LANES]);
                } else {
                    self.kept.centres = picked.gather(|group| &group.centres);
                    plan.ball.cut_batch(&cell.simplex, between.horizon, &mut self.kept);
                }
                if !self.kept.has_pieces() && !Wide::any(self.kept.whole.load(simd).over(0.0)) {
                    continue;
                }
                let cut = Cut { simd, plan, cell, picked: &picked, kept: &self.kept };
                if plan.exact_inner && plan.element.degree == 1 {
                    cut.add_by_moments(&between.constants, &mut self.tally);
                } else {
                    cut.add_by_points(rule, &self.origin, &mut self.cloud, &mut self.tally);
                }
            }
            queue.clear();
        }
        self.tally.close_inner(simd, cell, &self.integrals);
    }
}
