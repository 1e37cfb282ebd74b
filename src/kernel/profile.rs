//! A scalar radial kernel as a function of r.

use super::{
    bond::{BondLanes, Bonds},
    erased::ErasedKernel,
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

/// A part of (0, 1), and how often it has been bisected.
struct Panel {
    from: f64,
    to: f64,
    depth: u32,
}

impl<'a> Profile<'a> {
    pub fn of<const D: usize>(kernel: &'a dyn ErasedKernel<D>) -> Self {
        let gamma = move |radii: &Lanes| {
            let mut bonds = BondLanes { x: [Lanes::ZERO; D], offset: [Lanes::ZERO; D] };
            bonds.offset[0] = *radii;
            let mut values = [Lanes::ZERO];
            // The baseline gives the same bits on every processor.
            kernel.values(&Bonds { level: Level::baseline(), lanes: &[bonds], regions: [0, 0] }, &mut values);
            values[0]
        };
        Self {
            dimension: D,
            horizon: kernel.horizon(),
            singularity: kernel.structure().singularity().unwrap_or(0.0),
            gamma: Box::new(gamma),
        }
    }

    pub fn at(&self, radius: f64) -> f64 {
        (self.gamma)(&Lanes([radius; LANES])).0[0]
    }

    /// κ = (1/d) ∫ r² γ over the ball: the coefficient of the Laplacian that L tends to.
    pub fn diffusivity(&self) -> f64 {
        /// Below so many octaves γ is taken as the pure power that it declares.
        const OCTAVES: i32 = 50;
        /// Bisection finds kinks and jumps. Uneven halves cannot hide one by symmetry.
        const SPLIT: f64 = 0.47;
        /// A panel is always bisected the first number of times, and never past the second.
        const DEPTHS: [u32; 2] = [4, 50];
        /// Ends the work on a kernel that is rough everywhere.
        const MOST_BISECTIONS: usize = 100_000;

        let power = self.dimension as i32 + 1;
        let gauss = gauss_jacobi(LANES, 0.0);
        let integral = |from: f64, to: f64| {
            let t = Lanes::from_fn(|i| from + gauss[i].0 * (to - from));
            let gamma = (self.gamma)(&Lanes(t.0.map(|t| t * self.horizon)));
            (0..LANES).map(|i| gauss[i].1 * gamma.0[i] * t.0[i].powi(power)).sum::<f64>() * (to - from)
        };

        let octave = |i: i32| Panel { from: 0.5_f64.powi(i), to: 0.5_f64.powi(i - 1), depth: 0 };
        let mut open: Vec<Panel> = (1..=OCTAVES).map(octave).collect();
        let size: f64 = open.iter().map(|panel| integral(panel.from, panel.to).abs()).sum();
        let least = 0.5_f64.powi(OCTAVES);
        let mut sum =
            self.at(least * self.horizon) * least.powi(power + 1) / (f64::from(power + 1) - self.singularity);
        let mut bisections = 0;
        while let Some(Panel { from, to, depth }) = open.pop() {
            let middle = from + SPLIT * (to - from);
            let fine = integral(from, middle) + integral(middle, to);
            let is_unsure = depth < DEPTHS[0] || (fine - integral(from, to)).abs() > 1e-15 * size;
            if is_unsure && depth < DEPTHS[1] && bisections < MOST_BISECTIONS {
                bisections += 1;
                open.push(Panel { from, to: middle, depth: depth + 1 });
                open.push(Panel { from: middle, to, depth: depth + 1 });
            } else {
                sum += fine;
            }
        }
        sum * sphere_area(self.dimension) / self.dimension as f64 * self.horizon.powi(power + 1)
    }
}
