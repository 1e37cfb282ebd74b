//! A kernel as a function of r.

use super::{
    bond::{Bond, BondLanes, Bonds},
    erased::{ErasedKernel, sizes},
    length_scale::length_scale,
};
use crate::{
    geometry::sphere_area,
    quadrature::jacobi::gauss_jacobi,
    simd::{LANES, Lanes, Level},
};

pub(crate) struct Profile<'a> {
    pub dimension: usize,
    pub horizon: f64,
    /// γ grows like r to minus this power.
    pub singularity: f64,
    /// γ at eight radii.
    pub gamma: Box<dyn Fn(&Lanes) -> Lanes + Sync + 'a>,
}

/// A part of (0, 1), the panel that it came from, and how often that was bisected.
#[derive(Clone, Copy)]
struct Part {
    from: f64,
    to: f64,
    panel: usize,
    depth: u32,
}

/// Eight values of r/δ, and their weights times γ.
struct Nodes {
    radii: Lanes,
    weights: Lanes,
}

impl<'a> Profile<'a> {
    /// For a scalar radial kernel.
    pub fn of<const D: usize>(kernel: &'a dyn ErasedKernel<D>) -> Self {
        let gamma = move |radii: &Lanes| {
            let mut bonds = BondLanes { x: [Lanes::ZERO; D], offset: [Lanes::ZERO; D] };
            bonds.offset[0] = *radii;
            let mut values = [Lanes::ZERO];
            // The baseline gives the same bits on every processor.
            kernel.values(&Bonds::new(Level::baseline(), &[bonds], [0, 0]), &mut values);
            values[0]
        };
        Self {
            dimension: D,
            horizon: kernel.horizon(),
            singularity: kernel.structure().singularity().unwrap_or(0.0),
            gamma: Box::new(gamma),
        }
    }

    /// The size of any kernel on the bonds that start as `longest` does, and point the same way.
    pub fn along<const D: usize>(kernel: &'a dyn ErasedKernel<D>, longest: Bond<D>) -> Self {
        let direction = longest.offset().normalize();
        let gamma = move |radii: &Lanes| {
            let sizes =
                sizes(kernel, &radii.0.map(|r| Bond::new(longest.x(), direction * r, longest.regions())));
            Lanes::from_fn(|lane| sizes[lane])
        };
        Self {
            dimension: D,
            horizon: longest.length(),
            singularity: kernel.singularity_between(longest.regions()).unwrap_or(0.0),
            gamma: Box::new(gamma),
        }
    }

    pub fn at(&self, radius: f64) -> f64 {
        (self.gamma)(&Lanes([radius; LANES])).0[0]
    }

    pub fn at_each(&self, radii: &[f64]) -> Vec<f64> {
        let at_eight =
            |radii: &[f64]| (self.gamma)(&Lanes::from_fn(|lane| radii[lane.min(radii.len() - 1)])).0;
        radii.chunks(LANES).flat_map(at_eight).take(radii.len()).collect()
    }

    /// The same γ with another `horizon`.
    pub fn within(&self, horizon: f64) -> Profile<'_> {
        Profile { horizon, gamma: Box::new(&self.gamma), ..*self }
    }

    /// κ = (1/d) ∫ r² γ over the ball: the coefficient of the Laplacian that L tends to. It can be infinite.
    pub fn diffusivity(&self) -> f64 {
        /// Below so many octaves γ is taken as a pure power.
        const OCTAVES: i32 = 50;
        if self.horizon == f64::INFINITY {
            let split =
                length_scale(&[self.dimension], &mut |radii| radii.iter_mut().for_each(|r| *r = self.at(*r)));
            let beyond = self.moment_beyond(split, 2).unwrap_or(f64::INFINITY);
            return self.within(split).diffusivity() + beyond / self.dimension as f64;
        }
        let power = self.dimension as i32 + 1;
        let ends: Vec<f64> = (-OCTAVES..=0).map(|octave| 2_f64.powi(octave)).collect();
        let mut sum = self.moment_below(ends[0]);
        self.visit_nodes(&ends, &mut |_, t, weight| sum += weight * t.powi(power));
        sum * sphere_area(self.dimension) / self.dimension as f64 * self.horizon.powi(power + 1)
    }

    /// ∫ γ(tδ) t^(d+1) dt from zero to `end`, for the pure power that γ follows just above there.
    fn moment_below(&self, end: f64) -> f64 {
        /// The power is measured over so many octaves.
        const BASE: i32 = 8;
        /// A measured power is known to about this, also from a table.
        const NOISE: f64 = 1e-9;
        let [inner, outer] = [0, BASE].map(|octave| self.at(end * 2_f64.powi(octave) * self.horizon));
        let measured = (inner / outer).log2() / f64::from(BASE);
        let is_other = measured.is_finite() && (measured - self.singularity).abs() > NOISE;
        let power = self.dimension as i32 + 2;
        let spare = f64::from(power) - if is_other { measured } else { self.singularity };
        if spare > NOISE { inner * end.powi(power) / spare } else { f64::INFINITY }
    }

    /// ∫ r^`power` γ over all r > `radius`, if that converges.
    pub fn moment_beyond(&self, radius: f64, power: i32) -> Option<f64> {
        /// Past so many octaves γ is taken as a pure power, so that the rest is a geometric series.
        const OCTAVES: i32 = 30;
        /// A series with a larger ratio cannot be told from one that diverges.
        const SLOWEST: f64 = 1.0 - 1e-10;
        let power = power + self.dimension as i32 - 1;
        let end = |octave: i32| radius * 2_f64.powi(octave);
        let term = |octave: i32| {
            let mut sum = 0.0;
            self.within(end(octave))
                .visit_nodes(&[0.5, 1.0], &mut |_, t, weight| sum += weight * t.powi(power));
            sum * end(octave).powi(power + 1)
        };
        let mut sum: f64 = (1..=OCTAVES).map(term).sum();
        if self.at(end(OCTAVES)).is_normal() {
            let ratio = Some(term(OCTAVES) / term(OCTAVES - 1)).filter(|ratio| ratio.abs() < SLOWEST)?;
            sum += term(OCTAVES) * ratio / (1.0 - ratio);
        }
        sum.is_finite().then_some(sum * sphere_area(self.dimension))
    }

    /// A rule for ∫ γ(tδ) p(t) dt, where p is smooth on the panels between these `ends`. It follows γ's kinks and jumps.
    ///
    /// `found` gets the panel, the point t and the weight of each node.
    pub fn visit_nodes(&self, ends: &[f64], found: &mut dyn FnMut(usize, f64, f64)) {
        /// Uneven halves cannot hide a jump by symmetry.
        const SPLIT: f64 = 0.47;
        /// Panels are bisected until there are so many parts, so that no narrow feature is missed.
        const FEWEST_PARTS: usize = 800;
        const DEEPEST: u32 = 50;
        /// Ends the work on a kernel that is rough everywhere.
        const MOST_BISECTIONS: usize = 100_000;
        /// What a part may miss, as a share of the whole.
        const TOLERANCE: f64 = 1e-15;
        /// The relative round-off of an exponential that nearly underflows. No bisection gets under it.
        const NOISE: f64 = 2e-13;

        let gauss = gauss_jacobi(LANES, 0.0);
        let nodes = |Part { from, to, .. }: Part| {
            let radii = Lanes::from_fn(|i| from + gauss[i].0 * (to - from));
            let gamma = (self.gamma)(&Lanes(radii.0.map(|t| t * self.horizon)));
            Nodes { radii, weights: Lanes::from_fn(|i| gauss[i].1 * gamma.0[i] * (to - from)) }
        };
        // The second moment judges the rule, since it is finite for every kernel.
        let moment = |Nodes { radii, weights }: &Nodes| {
            (0..LANES).map(|i| weights.0[i] * radii.0[i].powi(self.dimension as i32 + 1)).sum::<f64>()
        };

        let whole = |(panel, ends): (usize, &[f64])| Part { from: ends[0], to: ends[1], panel, depth: 0 };
        let mut open: Vec<Part> = ends.windows(2).enumerate().map(whole).collect();
        let size: f64 = open.iter().map(|&part| moment(&nodes(part)).abs()).sum();
        open.reverse();
        let least_depth = FEWEST_PARTS.div_ceil(open.len()).next_power_of_two().ilog2();
        let mut bisections = 0;
        while let Some(part @ Part { from, to, depth, .. }) = open.pop() {
            let middle = from + SPLIT * (to - from);
            let halves = [
                Part { to: middle, depth: depth + 1, ..part },
                Part { from: middle, depth: depth + 1, ..part },
            ];
            if depth < least_depth {
                open.extend(halves);
                continue;
            }
            let fine = halves.map(nodes);
            let sum = moment(&fine[0]) + moment(&fine[1]);
            let is_unsure = (sum - moment(&nodes(part))).abs() > (TOLERANCE * size).max(NOISE * sum.abs());
            if is_unsure && depth < DEEPEST && bisections < MOST_BISECTIONS {
                bisections += 1;
                open.extend(halves);
                continue;
            }
            for Nodes { radii, weights } in fine {
                (0..LANES).for_each(|i| found(part.panel, radii.0[i], weights.0[i]));
            }
        }
    }
}
