//! One patch of outer cells against the cells near it, one inner cell at a time.

use fearless_simd::{Simd, SimdMask};

use super::{
    cell::Cell,
    cloud::Cloud,
    halving::Halving,
    outer::{Outer, Picked},
    pieces::Cut,
    plan::Plan,
    singular::{NearPair, Singular},
    tally::Tally,
    whole::Whole,
};
use crate::{
    assembly::{
        csr::Block,
        patch::{Items, Patch},
    },
    ball::Batch,
    error::{Error, Result, at},
    geometry::{Point, Simplex, along_first_axis, coords::Coords, distance::Screen},
    kernel::Bond,
    quadrature::Pair,
    simd::{LANES, Lanes, Real, Wide, compiled, lanes_in, push_lanes, vectorize},
};

/// So many batches share one call to the ball, and still fit the fastest cache.
const BATCHES: usize = 8;

type Integrate<const D: usize> =
    fn(&Plan<'_, D>, &Items<'_, D>, &Patch, f64, &mut Block) -> Result<PatchTerms>;

/// What a patch gives beside its block.
pub(super) struct PatchTerms {
    /// The places of cells, and terms of L for each.
    pub places: Vec<u32>,
    pub local: Vec<f64>,
    /// A cell whose pair with another was too close for the rules.
    pub unresolved: Option<usize>,
}

pub(super) fn integrator<const D: usize>() -> Integrate<D> {
    compiled!(integrate as Integrate<D>)
}

/// Fills `block` with C for `patch`, whose own cells are the outer ones.
fn integrate<const D: usize>(
    plan: &Plan<'_, D>,
    items: &Items<'_, D>,
    patch: &Patch,
    reach: f64,
    block: &mut Block,
) -> Result<PatchTerms> {
    let (dofs, n) = (plan.dofs, plan.element.len());
    let mut places = items.near(patch, reach);
    let count = places.len();
    places.extend(patch.own.clone().map(|place| place as u32));
    let indices: Vec<usize> = places.iter().map(|&place| items.all()[place as usize] as usize).collect();
    let dofs_of = |cells: &[usize]| cells.iter().map(|&cell| dofs.of_cell(cell)).collect::<Vec<_>>().concat();
    let in_block =
        block.reset([dofs_of(&indices[..count]), dofs_of(&indices[count..])], plan.planes()).concat();

    let origin = dofs.mesh.cell(indices[count]).vertices()[0];
    let cell = |slot: usize| Cell::new(plan, &origin, indices[slot], slot, &in_block[slot * n..][..n]);
    let mut own: Vec<_> = (count..places.len()).map(cell).collect();
    own.sort_by_key(|cell| cell.region);
    let mut worker = Worker {
        plan,
        tally: Tally::new(plan, block, places.len()),
        closed_form: Vec::new(),
        groups: vec![Default::default(); plan.inner_rules.len()],
        queue: Vec::new(),
        batches: vec![Batch::new(plan.level); BATCHES],
        cloud: Cloud::default(),
        singular: Singular::default(),
        whole: Whole::default(),
    };
    for cells in own.chunk_by(|a, b| a.region == b.region) {
        let (outer, mut between) =
            (Outer::new(plan, cells, origin), Between::new(plan, [cells[0].region; 2]));
        worker.tally.open_outer(&outer);
        for inner in (0..count).map(cell) {
            if between.regions[1] != inner.region {
                between = Between::new(plan, [cells[0].region, inner.region]);
            }
            let meeting = Meeting { outer: &outer, inner: &inner, between: &between };
            vectorize!(plan.level, simd => worker.sort_cells(simd, meeting))?;
            if plan.element.degree == 1 {
                worker.integrate::<true>(meeting)
            } else {
                worker.integrate::<false>(meeting)
            }
        }
        worker.tally.close_outer(&outer);
    }

    let local = worker.tally.local;
    if let Some(term) = local.iter().position(|term| !term.is_finite()) {
        let place = dofs.mesh.cell(indices[term / (plan.entries * n * n)]).barycenter();
        let fix = "declare its singularity, or keep it finite as far as the ball reaches";
        return Err(Error::NotFinite { what: "the kernel".into(), at: at(&place), fix });
    }
    Ok(PatchTerms { places, local, unresolved: worker.singular.unresolved })
}

/// What depends on the regions of the outer and the inner cell.
struct Between {
    regions: [i32; 2],
    horizon: f64,
    whole_within: f64,
    reach: f64,
    /// Cells whose spheres are this many diameters apart need no special treatment.
    trigger: Option<f64>,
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
            trigger: plan.kernel.singularity_between(regions).map(|order| Halving::new(D, order).trigger),
            constants,
        }
    }
}

/// The outer cells, and one inner cell.
#[derive(Clone, Copy)]
struct Meeting<'a, const D: usize> {
    outer: &'a Outer<'a, D>,
    inner: &'a Cell<D>,
    between: &'a Between,
}

struct Worker<'a, const D: usize> {
    plan: &'a Plan<'a, D>,
    tally: Tally<'a, D>,
    /// The outer cells whose pair with the inner one has a closed form.
    closed_form: Vec<u32>,
    /// For each inner rule, the groups of outer points in the other pairs that are within reach.
    groups: Vec<Vec<u32>>,
    /// The points that must ask the ball.
    queue: Vec<u32>,
    batches: Vec<Batch<D>>,
    cloud: Cloud<D>,
    whole: Whole<D>,
    singular: Singular<D>,
}

impl<const D: usize> Worker<'_, D> {
    /// Sorts the outer cells by their spheres, and integrates over those that need regularising.
    #[inline(always)]
    fn sort_cells<S: Simd>(
        &mut self,
        simd: S,
        Meeting { outer, inner, between }: Meeting<'_, D>,
    ) -> Result<()> {
        let (plan, sphere, count, no_choice) =
            (self.plan, inner.sphere, outer.cells.len(), self.plan.has_no_choice());
        // What the ball sees of the inner cell, with room for round-off. Cells that touch must not be passed over.
        let is_point = plan.sees_barycenter && plan.touching.is_none();
        let seen = if is_point { 1e-9 * (between.reach + sphere.radius) } else { sphere.radius };
        self.closed_form.clear();
        self.groups.iter_mut().for_each(Vec::clear);
        for (first, (centres, spread)) in (0..).step_by(LANES).zip(&outer.spheres) {
            let (centres, spread) = (Coords::load(simd, centres), spread.load(simd));
            let square = (centres - centres.constant(&sphere.centre)).norm_squared();
            let (far, near) = (spread + (between.reach + seen), -spread + (between.whole_within - seen));
            let reached = square.below(far * far).to_bitmask();
            let whole = square.below(near * near.abs()).to_bitmask() & reached;
            let closed_form = if plan.exact_outer { whole } else { 0 };
            push_lanes(&mut self.closed_form, first as u32, closed_form);
            if no_choice {
                for nodes in 0..plan.outer_nodes.len() {
                    push_lanes(&mut self.groups[0], (nodes * count + first) as u32, reached & !closed_form);
                }
                continue;
            }
            let distances = square.sqrt();
            for lane in lanes_in(reached & !closed_form) {
                let cell = &outer.cells[first + lane];
                let pair = Pair {
                    distance: distances[lane],
                    radii: [cell.sphere.radius, sphere.radius],
                    horizon: between.horizon,
                };
                let may_be_close = |trigger: f64| {
                    let [a, b] = pair.radii;
                    pair.distance <= a + b + 2.0 * trigger * a.max(b)
                };
                let near = NearPair {
                    cells: [cell, inner],
                    origin: &outer.origin,
                    horizon: pair.horizon,
                    is_whole: whole >> lane & 1 == 1,
                };
                let is_done = between.trigger.is_some_and(may_be_close)
                    && self.singular.add(plan, &near, &mut self.tally)?;
                if !is_done {
                    let (nodes, rule) = plan.rules(&pair)?;
                    self.groups[rule].extend(nodes.map(|nodes| (nodes * count + first + lane) as u32));
                }
            }
        }
        Ok(())
    }

    /// Each step is compiled on its own, which keeps its loop in registers.
    fn integrate<const LINEAR: bool>(&mut self, meeting: Meeting<'_, D>) {
        let (plan, Meeting { outer, inner, between: Between { constants, .. } }) = (self.plan, meeting);
        let n = || plan.basis_len::<LINEAR>();
        let mut has_rank_one = !self.closed_form.is_empty();
        if has_rank_one {
            let Self { tally, closed_form, .. } = self;
            vectorize!(plan.level, _simd => tally.add_whole_pairs(n(), outer, closed_form, inner, constants));
        }
        for rule in 0..self.groups.len() {
            if self.groups[rule].is_empty() {
                continue;
            }
            vectorize!(plan.level, simd => self.sort_points(simd, meeting, rule));
            vectorize!(plan.level, simd => self.cut::<_, LINEAR>(simd, meeting, rule));
            let Self { groups, whole, cloud, tally, .. } = self;
            let group = &groups[rule];
            if plan.exact_inner && !tally.has_pieces {
                vectorize!(plan.level, simd => tally.add_whole_points(simd, n(), outer, group, inner, constants));
                has_rank_one = true;
                continue;
            }
            if !plan.exact_inner {
                vectorize!(plan.level, simd => {
                    whole.add((simd, plan, n()), (outer, group), (inner, rule), cloud, tally)
                });
            }
            vectorize!(plan.level, simd => tally.close_groups(simd, n(), outer, group, inner, constants));
        }
        if has_rank_one {
            vectorize!(plan.level, _simd => self.tally.close_whole(n(), inner, constants));
        }
        vectorize!(plan.level, simd => self.tally.close_inner(simd, n(), inner, constants));
    }

    /// Marks the points that surely keep the whole cell, and queues those that may keep a part.
    #[inline(always)]
    fn sort_points<S: Simd>(
        &mut self,
        simd: S,
        Meeting { outer, inner, between }: Meeting<'_, D>,
        rule: usize,
    ) {
        let seen =
            if self.plan.sees_barycenter { Simplex::from_fn(|_| inner.sphere.centre) } else { inner.simplex };
        let screen = Screen::new(&seen, between.whole_within, between.reach);
        self.queue.clear();
        for &index in &self.groups[rule] {
            let group = &outer.groups[index as usize];
            let ([whole, beyond], weight) =
                (screen.whole_and_beyond(Coords::load(simd, &group.centres)), group.weight.load(simd));
            self.tally.whole[index as usize] = Lanes::store(weight.constant(1.0).only(whole));
            push_lanes(
                &mut self.queue,
                index * LANES as u32,
                (weight.abs().over(0.0) & !(whole | beyond)).to_bitmask(),
            );
        }
    }

    /// Asks the ball for the queued points, and integrates over the pieces.
    #[inline(always)]
    fn cut<S: Simd, const LINEAR: bool>(
        &mut self,
        simd: S,
        Meeting { outer, inner, between }: Meeting<'_, D>,
        rule: usize,
    ) {
        let (plan, corner) = (self.plan, inner.simplex.vertices()[0]);
        let (cell, mut weights) = (inner.simplex.seen_from(&corner), [Lanes::ZERO; BATCHES]);
        let ask = |cell: &Simplex<D>, batches: &mut [Batch<D>]| {
            plan.ball.cut_batches(cell, between.horizon, batches)
        };
        for queued in self.queue.chunks(BATCHES * LANES) {
            let (batches, all_picked) = (
                &mut self.batches[..queued.len().div_ceil(LANES)],
                queued.chunks(LANES).map(|points| Picked { outer, points }),
            );
            for ((kept, weights), picked) in batches.iter_mut().zip(&mut weights).zip(all_picked.clone()) {
                kept.clear();
                picked.gather(&mut kept.centres, |group| &group.centres);
                picked.weights(weights);
            }
            for kept in &mut *batches {
                let centres = Coords::load(simd, &kept.centres);
                kept.centres = (centres - centres.constant(&corner)).store();
            }
            ask(&cell, batches);
            for ((kept, weights), picked) in batches.iter_mut().zip(&weights).zip(all_picked) {
                if D == 3 && plan.bisections > 0 && kept.has_regions() {
                    kept.cut_again(&cell.bisected(plan.bisections), ask);
                }
                if Wide::any(kept.whole.load(simd).over(0.0)) {
                    for (lane, group, place) in picked.sources() {
                        self.tally.whole[group].0[place] = kept.whole.0[lane];
                    }
                }
                let cut = Cut { simd, plan, cell: inner, picked: &picked, weights, kept };
                match kept.has_pieces() {
                    false => {}
                    true if LINEAR && plan.exact_inner => {
                        cut.add_by_moments(&between.constants, &mut self.tally)
                    }
                    true => {
                        cut.add_by_points::<LINEAR>(&plan.inner_rules[rule], &mut self.cloud, &mut self.tally)
                    }
                }
            }
        }
    }
}
