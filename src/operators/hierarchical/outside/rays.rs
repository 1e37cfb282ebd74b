//! The kernel and the data on the rays from some points.

use std::collections::BTreeSet;

use super::{
    super::{
        basis::{Basis, Site},
        batch::Batch,
        own_terms::Exchange,
    },
    radial::{OnRay, Radial, Station},
    surface::{Anchored, Ray, Surface},
};
use crate::{
    error::{Error, Result, at},
    geometry::{
        Point, Vector,
        coords::{lane_of, set_lane},
    },
    kernel::{Coefficient, NO_CELL},
    mesh::outline::Outline,
    methods::Job,
    simd::{LANES, Lanes},
};

const FASTER: &str = "give it a finite horizon, or keep the weight bounded outside the mesh";
const SLOWER: &str = "with the order s, give data that grow more slowly than r^(2s)";

/// A point of the mesh at which the integrals over the outside are wanted.
#[derive(Clone, Copy)]
pub(super) struct Target<const D: usize> {
    pub site: Site<D>,
    pub place: Anchored<D>,
}

pub(in super::super) struct Outside<'a, const D: usize> {
    pub(super) job: &'a Job<'a, D>,
    pub(super) basis: &'a Basis<'a, D>,
    pub(super) surface: Surface<D>,
    /// That of the rules on cells.
    pub(super) degree: usize,
    data: Option<&'a Coefficient<D>>,
    /// A point outside has the region of the nearest cell. That needs a search if the boundary has several.
    outline: Option<Outline<D>>,
    first_region: i32,
    /// The most that one rule on the boundary may span, as its diagonal over its distance.
    pub(super) angle: f64,
    pub(super) radial: Radial,
}

/// Up to eight rays from one target, whose bonds follow each other in a batch.
struct Bundle<'a> {
    target: usize,
    weights: Lanes,
    stations: &'a [Station],
}

/// For each item of a batch, γ(x, y), and what the data at y bring to x.
struct Integrands {
    rates: Vec<Lanes>,
    inflows: Vec<Lanes>,
}

impl<'a, const D: usize> Outside<'a, D> {
    /// With rules of this `degree`, and with these along the rays and across them.
    pub(super) fn with_rules(
        job: &'a Job<'a, D>,
        basis: &'a Basis<'a, D>,
        data: Option<&'a Coefficient<D>>,
        degree: usize,
        radial: Radial,
        angle: f64,
    ) -> Self {
        let mesh = &job.dofs.mesh;
        let regions: BTreeSet<i32> =
            job.boundary.sides().iter().map(|side| mesh.region(side.cell())).collect();
        let is_uniform = job.kernel.structure().is_translation_invariant()
            && data.is_none_or(|data| data.regions.is_empty());
        Self {
            job,
            basis,
            // Points are cheap on an edge.
            surface: Surface::new(job.boundary, if D == 2 { degree + 2 } else { degree }),
            degree,
            data,
            outline: (regions.len() > 1 && !is_uniform).then(|| Outline::new(mesh)),
            first_region: regions.first().copied().unwrap_or(0),
            angle,
            radial,
        }
    }

    /// At each of the `targets`, over what lies behind some `pieces` of the boundary.
    pub(super) fn integrals(&self, targets: &[Target<D>], pieces: &[usize]) -> Result<Vec<Exchange>> {
        /// The kernel is called once so many items of eight bonds wait.
        const CALL: usize = 2048;
        let region = |target: usize| self.job.dofs.mesh.region(targets[target].site.cell as usize);
        let mut sums = vec![Exchange::default(); targets.len()];
        let mut rays = Vec::new();
        let mut batch = Batch::default();
        let mut bundles: Vec<Bundle<'_>> = Vec::new();
        for (index, target) in targets.iter().enumerate() {
            rays.clear();
            self.surface.cast(target.place, pieces, self.angle, &mut rays);
            for rays in rays.chunks(LANES) {
                if bundles
                    .first()
                    .is_some_and(|first| batch.lanes.len() >= CALL || region(first.target) != region(index))
                {
                    self.sum(&batch, &bundles, region(bundles[0].target), &mut sums)?;
                    batch.clear();
                    bundles.clear();
                }
                bundles.push(self.bundle(index, &target.site, rays, &mut batch));
            }
        }
        bundles
            .first()
            .map_or(Ok(()), |first| self.sum(&batch, &bundles, region(first.target), &mut sums))?;
        Ok(sums)
    }

    /// Adds the bonds along some `rays` to the `batch`.
    fn bundle(&self, target: usize, site: &Site<D>, rays: &[Ray<D>], batch: &mut Batch<D>) -> Bundle<'_> {
        let mut arms = [Lanes::ZERO; D];
        (0..LANES).for_each(|lane| set_lane(&mut arms, lane, &rays[lane.min(rays.len() - 1)].arm.into()));
        let shortest = rays.iter().map(|ray| ray.arm.norm_squared()).fold(f64::INFINITY, f64::min).sqrt();
        let stations = self.radial.stations(shortest);
        let offset = |station: &Station| arms.map(|arms| Lanes::from_fn(|lane| arms.0[lane] * station.t));
        batch.push(site, stations.iter().map(offset), [NO_CELL; LANES]);
        Bundle {
            target,
            weights: Lanes::from_fn(|lane| rays.get(lane).map_or(0.0, |ray| ray.weight)),
            stations,
        }
    }

    /// Adds the `bundles` to the `sums` of their targets, which lie in this `region`.
    fn sum(
        &self,
        batch: &Batch<D>,
        bundles: &[Bundle<'_>],
        region: i32,
        sums: &mut [Exchange],
    ) -> Result<()> {
        let Integrands { rates, inflows } = self.integrands(batch, region);
        let mut first = 0;
        for &Bundle { target, weights, stations } in bundles {
            let items = first..first + stations.len();
            for (lane, weight) in weights.0.into_iter().enumerate().filter(|(_, weight)| *weight != 0.0) {
                let along = |values| OnRay { stations, values, lane };
                let rates = along(&rates[items.clone()]);
                let decay = rates.decay();
                let rate = rates
                    .integral(decay)
                    .ok_or_else(|| too_slow("the kernel, with any weight that it has,", FASTER))?;
                let inflow = match inflows.get(items.clone()).map(along) {
                    Some(inflows) => {
                        let integral = inflows.integral(decay - inflows.growth_over(&rates));
                        integral.ok_or_else(|| too_slow("the kernel times the data outside", SLOWER))?
                    }
                    None => 0.0,
                };
                if !(rate + inflow).is_finite() {
                    return Err(self.fault(batch, items, lane));
                }
                sums[target].rate += weight * rate;
                sums[target].inflow += weight * inflow;
            }
            first = items.end;
        }
        Ok(())
    }

    fn integrands(&self, batch: &Batch<D>, region: i32) -> Integrands {
        if self.outline.is_none() {
            return self.between(batch, [region, self.first_region]);
        }
        let regions: Vec<i32> = batch.ends().iter().map(|end| self.region_at(end)).collect();
        let zeros = || vec![Lanes::ZERO; batch.lanes.len()];
        let mut all = Integrands { rates: zeros(), inflows: self.data.map_or(Vec::new(), |_| zeros()) };
        for other in BTreeSet::from_iter(regions.iter().copied()) {
            let Integrands { rates, inflows } = self.between(batch, [region, other]);
            for (to, from) in [(&mut all.rates, rates), (&mut all.inflows, inflows)] {
                let values =
                    to.iter_mut().flat_map(|lanes| &mut lanes.0).zip(from.iter().flat_map(|lanes| lanes.0));
                values.zip(&regions).filter(|(_, at)| **at == other).for_each(|((to, from), _)| *to = from);
            }
        }
        all
    }

    /// As if x and y had these `regions`.
    fn between(&self, batch: &Batch<D>, regions: [i32; 2]) -> Integrands {
        let rates = batch.values(self.job, regions);
        let Some(data) = self.data else { return Integrands { rates, inflows: Vec::new() } };
        let structure = self.job.kernel.structure();
        let mut inflows = match structure.is_symmetric() || structure.pointwise {
            true => rates.clone(),
            false => batch.reversed_values(self.job, regions),
        };
        let values = inflows.iter_mut().flat_map(|lanes| &mut lanes.0);
        // Where the kernel has died out, the data may overflow.
        values
            .zip(data.at(&batch.ends(), regions[1]))
            .filter(|(value, _)| **value != 0.0)
            .for_each(|(value, u)| *value *= u);
        Integrands { rates, inflows }
    }

    fn region_at(&self, point: &Point<D>) -> i32 {
        let foot = self.outline.as_ref().and_then(|outline| outline.nearest(point));
        foot.map_or(self.first_region, |foot| self.job.dofs.mesh.region(foot.cell))
    }

    /// Why the integral is not finite on the ray in one `lane` of some `items`.
    #[cold]
    fn fault(&self, batch: &Batch<D>, items: std::ops::Range<usize>, lane: usize) -> Error {
        let ends = batch.ends();
        let coefficients = self.job.kernel.coefficients();
        for end in items.clone().map(|item| ends[item * LANES + lane]) {
            let mut all = coefficients.iter().chain(self.data);
            if let Some(error) =
                all.find_map(|coefficient| coefficient.checked(&[end], self.region_at(&end)).err())
            {
                let Error::Parameter { name, value, requirement } = error else { return error };
                let requirement =
                    requirement + ". With no horizon, that holds outside the mesh too, however far away";
                return Error::Parameter { name, value, requirement };
            }
        }
        let fix = "keep it finite on the bonds from there that leave the mesh, however long they are";
        Error::NotFinite {
            what: "the kernel".into(),
            at: at(&lane_of(&batch.lanes[items.start].x, lane)),
            fix,
        }
    }
}

impl<const D: usize> From<Site<D>> for Target<D> {
    fn from(site: Site<D>) -> Self {
        Self { site, place: Anchored { origin: site.point, arm: Vector::zeros() } }
    }
}

#[cold]
fn too_slow(what: &str, fix: &'static str) -> Error {
    Error::unsupported(
        format!("{what} does not decay faster than r^(−d), so its integral over the outside is infinite"),
        fix,
    )
}
