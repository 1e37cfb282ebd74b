//! The forces of the bonds at a finite displacement. This is the loop in which a run spends its time.
//!
//! A site has the energy Σ K s²/4 + c m s̄²/2 over its bonds, with m = Σ K and the mean stretch s̄ = Σ K s/m. The second
//! term is the dilatation's, which sets Poisson's ratio. It all depends on lengths alone, so a rotation costs nothing.

use rayon::prelude::*;

use super::{
    network::{Bundle, Link, Network},
    sites::Sites,
};
use crate::{
    geometry::{Vector, coords::Coords},
    simd::{InstructionSet, Lanes, Real, Simd, Wide, unrolled, vectorize},
};

/// The sites that one thread takes at a time.
const CHUNK: usize = 256;

/// What the bonds do to one site.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pull<const D: usize> {
    pub force: Vector<D>,
    /// The square of the largest effective stretch among them.
    pub peak: f64,
}

/// What the loop needs of a [`Site`](super::sites::Site), in little memory.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    function: usize,
    coupling: f64,
    unit: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Springs<const D: usize> {
    pub network: Network,
    anchors: Vec<Anchor>,
    has_dilatation: bool,
    /// For each site, its place at rest, its displacement and its mean stretch. They fill one line of the cache.
    poses: Vec<Lanes>,
    pub pulls: Vec<Pull<D>>,
}

/// The entries of one pose, or of eight.
#[derive(Clone, Copy)]
struct Pose<T, const D: usize> {
    point: Coords<T, D>,
    displacement: Coords<T, D>,
    mean_stretch: T,
}

/// One bond as it is now, or eight. Its length is t times that at rest.
pub(super) struct Deformed<T, const D: usize> {
    /// From the site to the other end.
    pub chord: Coords<T, D>,
    /// t² − 1. It keeps its digits however small it is.
    growth: T,
    /// 1/(t + t²).
    inverse: T,
}

impl<T: Real, const D: usize> Deformed<T, D> {
    #[inline(always)]
    fn new(chord: Coords<T, D>, growth: T) -> Self {
        /// The binomial series of (1 − 1/t)/(t² − 1). Up to this growth it has all digits, and needs no root.
        const SERIES: [f64; 8] = [
            0.5,
            -3.0 / 8.0,
            5.0 / 16.0,
            -35.0 / 128.0,
            63.0 / 256.0,
            -231.0 / 1024.0,
            429.0 / 2048.0,
            -6435.0 / 32768.0,
        ];
        const SMALL: f64 = 0.01;
        /// Keeps a bond that is crushed to a point from dividing by zero.
        const SHORTEST: f64 = 1e-30;
        let inverse = if T::any(growth.abs().over(SMALL)) {
            let square = (growth + 1.0).max(growth.constant(SHORTEST));
            (square.sqrt() + square).inverse()
        } else {
            growth.polynomial(&SERIES)
        };
        Self { chord, growth, inverse }
    }

    /// t − 1.
    #[inline(always)]
    fn stretch(&self) -> T {
        self.shrinkage().times_plus(-self.growth - 1.0, self.growth)
    }

    /// 1 − 1/t, which is the stretch over t.
    #[inline(always)]
    fn shrinkage(&self) -> T {
        self.growth * self.inverse
    }
}

impl<T: Real, const D: usize> Pose<T, D> {
    #[inline(always)]
    fn new(entries: [T; 8]) -> Self {
        let mut point = Coords([entries[0]; D]);
        let mut displacement = point;
        for axis in 0..D {
            point[axis] = entries[axis];
            displacement[axis] = entries[D + axis];
        }
        Self { point, displacement, mean_stretch: entries[2 * D] }
    }

    #[inline(always)]
    fn bond_to(&self, other: &Self, inverse_square: T) -> Deformed<T, D> {
        let at_rest = other.point - self.point;
        let change = other.displacement - self.displacement;
        let chord = at_rest + change;
        Deformed::new(chord, change.dot(at_rest + chord) * inverse_square)
    }

    /// The square of the stretch at which a plain bond has the energy that the body loses with this one.
    /// It is zero for a bond that is not stretched.
    #[inline(always)]
    fn effective_square(&self, other: &Self, stretch: T, coupling: f64) -> T {
        let share = |mean: T| mean * (stretch + stretch - mean);
        let dilatation = share(self.mean_stretch) + share(other.mean_stretch);
        stretch.times_plus(stretch, dilatation * coupling).only(stretch.over(0.0))
    }
}

impl<const D: usize> Springs<D> {
    /// At rest.
    pub fn new(network: Network, sites: &Sites<D>) -> Self {
        let anchor = |site: usize| Anchor {
            function: sites.all[site].function,
            coupling: sites.all[site].coupling(),
            unit: sites.unit(site),
        };
        let anchors: Vec<Anchor> = (0..sites.len()).map(anchor).collect();
        let poses = sites.all.iter().map(|site| Lanes::from_fn(|i| if i < D { site.point[i] } else { 0.0 }));
        Self {
            network,
            has_dilatation: anchors.iter().any(|anchor| anchor.coupling != 0.0),
            anchors,
            poses: poses.collect(),
            pulls: vec![Pull { force: Vector::zeros(), peak: 0.0 }; sites.len()],
        }
    }

    /// Takes the `displacement` of each function.
    pub fn displace(&mut self, displacement: &[Vector<D>]) {
        for (pose, anchor) in self.poses.iter_mut().zip(&self.anchors) {
            pose.0[D..2 * D].copy_from_slice(displacement[anchor.function].as_slice());
        }
        self.update(&|_| true);
    }

    /// Runs a `change` of the bonds of some `sites`, which are distinct, and returns the energy that it took away.
    pub fn weaken(&mut self, sites: &[usize], change: &mut dyn FnMut(&mut Network)) -> f64 {
        let before = self.energies(sites);
        change(&mut self.network);
        let mut is_stale = vec![false; self.poses.len()];
        for &site in sites {
            is_stale[site] = true;
            if self.anchors[site].coupling != 0.0 {
                self.network.links(site).for_each(|link| is_stale[link.end] = true);
            }
        }
        self.update(&|site| is_stale[site]);
        before.iter().zip(self.energies(sites)).map(|(before, after)| before - after).sum()
    }

    /// The force of the bonds on each function.
    pub fn forces(&self) -> Vec<Vector<D>> {
        let mut forces = vec![Vector::zeros(); self.anchors.last().map_or(0, |last| last.function + 1)];
        self.pulls.iter().zip(&self.anchors).for_each(|(pull, anchor)| forces[anchor.function] += pull.force);
        forces
    }

    /// The elastic energy of each of some `sites`.
    pub fn energies(&self, sites: &[usize]) -> Vec<f64> {
        let level = InstructionSet::default().level();
        let energy = |&site: &usize| {
            let Anchor { coupling, unit, .. } = self.anchors[site];
            let [weight, first, second] = vectorize!(level, simd => self.moments(simd, site));
            unit * (second / 4.0 + if weight > 0.0 { coupling * first * first / (2.0 * weight) } else { 0.0 })
        };
        sites.par_iter().with_min_len(CHUNK).map(energy).collect()
    }

    pub fn deformed(&self, site: usize, link: &Link) -> Deformed<f64, D> {
        self.pose(site).bond_to(&self.pose(link.end), link.inverse_square)
    }

    /// The stretch at which a plain bond would pull as this one does.
    pub fn tension(&self, site: usize, link: &Link) -> f64 {
        let means = self.pose(site).mean_stretch + self.pose(link.end).mean_stretch;
        self.deformed(site, link).stretch() + self.anchors[site].coupling * means
    }

    /// The stretch that a law sees.
    pub fn effective_stretch(&self, site: usize, link: &Link) -> f64 {
        let stretch = self.deformed(site, link).stretch();
        let square =
            self.pose(site).effective_square(&self.pose(link.end), stretch, self.anchors[site].coupling);
        square.max(0.0).sqrt()
    }

    #[inline]
    fn pose(&self, site: usize) -> Pose<f64, D> {
        Pose::new(self.poses[site].0)
    }

    fn update(&mut self, is_stale: &(dyn Fn(usize) -> bool + Sync)) {
        let level = InstructionSet::default().level();
        if self.has_dilatation {
            let mean = |site: usize| {
                let is_needed = self.anchors[site].coupling != 0.0 && is_stale(site);
                let [weight, first, _] =
                    is_needed.then(|| vectorize!(level, simd => self.moments(simd, site)))?;
                Some(if weight > 0.0 { first / weight } else { 0.0 })
            };
            let means: Vec<_> = (0..self.poses.len()).into_par_iter().with_min_len(CHUNK).map(mean).collect();
            for (pose, mean) in self.poses.iter_mut().zip(means) {
                pose.0[2 * D] = mean.unwrap_or(pose.0[2 * D]);
            }
        }
        let mut pulls = std::mem::take(&mut self.pulls);
        let stale = pulls.par_iter_mut().enumerate().with_min_len(CHUNK).filter(|(site, _)| is_stale(*site));
        stale.for_each(|(site, pull)| {
            *pull = match self.anchors[site].coupling {
                0.0 => vectorize!(level, simd => self.pull::<_, false>(simd, site)),
                _ => vectorize!(level, simd => self.pull::<_, true>(simd, site)),
            };
        });
        self.pulls = pulls;
    }

    /// Σ K, Σ K s and Σ K s² over the bonds of a `site`.
    #[inline(always)]
    fn moments<S: Simd>(&self, simd: S, site: usize) -> [f64; 3] {
        let own = self.repeated(simd, site);
        let mut sums = [Wide::splat(simd, 0.0); 3];
        for bundle in self.network.row(site) {
            let weight = Wide::widened(simd, &bundle.weights);
            let inverse_square = Wide::widened(simd, &bundle.inverse_squares);
            let stretch = own.bond_to(&self.ends(simd, bundle), inverse_square).stretch();
            sums[0] += weight;
            sums[1] += weight * stretch;
            sums[2] += weight * stretch * stretch;
        }
        [sums[0].total(), sums[1].total(), sums[2].total()]
    }

    #[inline(always)]
    fn pull<S: Simd, const DILATATION: bool>(&self, simd: S, site: usize) -> Pull<D> {
        let Anchor { coupling, unit, .. } = self.anchors[site];
        let own = self.repeated(simd, site);
        let zero = Wide::splat(simd, 0.0);
        let mut sum = Coords([zero; D]);
        let mut peak = zero;
        for bundle in self.network.row(site) {
            let ends = self.ends(simd, bundle);
            let inverse_square = Wide::widened(simd, &bundle.inverse_squares);
            let bond = own.bond_to(&ends, inverse_square);
            // The bond pulls with K (s + c s̄ᵢ + c s̄ⱼ)/r along chord/(rt).
            let mut tension = bond.shrinkage();
            if DILATATION {
                let added = (own.mean_stretch + ends.mean_stretch) * coupling;
                tension = tension.times_plus(-added + 1.0, added);
                peak = peak.max(own.effective_square(&ends, bond.stretch(), coupling));
            } else {
                peak = peak.max(bond.growth);
            }
            sum = sum.along(bond.chord, Wide::widened(simd, &bundle.weights) * inverse_square * tension);
        }
        let mut force = Vector::zeros();
        for axis in 0..D {
            force[axis] = unit * sum[axis].total();
        }
        let peak = peak.largest();
        Pull { force, peak: if DILATATION { peak } else { (peak / (1.0 + (1.0 + peak).sqrt())).powi(2) } }
    }

    /// The pose of one `site` in every lane.
    #[inline(always)]
    fn repeated<S: Simd>(&self, simd: S, site: usize) -> Pose<Wide<S>, D> {
        let mut entries = [Wide::splat(simd, 0.0); 8];
        for (entry, &value) in entries.iter_mut().zip(&self.poses[site].0) {
            *entry = Wide::splat(simd, value);
        }
        Pose::new(entries)
    }

    #[inline(always)]
    fn ends<S: Simd>(&self, simd: S, bundle: &Bundle) -> Pose<Wide<S>, D> {
        let poses = bundle.gathered(&self.poses);
        Pose::new(Wide::columns(simd, unrolled!(lane in [0, 1, 2, 3, 4, 5, 6, 7] => &poses[lane].0)))
    }
}
