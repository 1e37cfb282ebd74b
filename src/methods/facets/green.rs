//! The function G of a radial kernel, with lengths in units of the horizon.

use nalgebra::Vector4;

use super::{
    settings::refusal,
    table::{Cubic, Pieces, Quintic, Square},
};
use crate::{
    error::{Error, Result},
    geometry::sphere_area,
    kernel::Profile,
    quadrature::jacobi::gauss_jacobi,
    simd::{LANES, Lanes},
};

/// The lowest value stands for G nearer to zero. A large δ/h magnifies that error as it does round-off,
/// so the table goes down to r = 2⁻⁵⁰.
const PIECES: Pieces = Pieces { lowest: -100, highest: 0, bits: 6 };
/// The variation of γ is only an estimate, and near zero it counts for nothing beside G's singularity.
const VARIATION_PIECES: Pieces = Pieces { lowest: -20, highest: 0, bits: 6 };
/// A change of γ under this share of it is round-off.
const ROUND_OFF: f64 = 1e-12;

/// G and what follows from it, for the kernel scaled to δ = 1 and κ = 1.
///
/// The fourth derivative of G is about 2γ. So G is as rough as γ is.
pub(super) struct Green {
    table: Quintic,
    /// Γ, the integral of γ from r to the horizon.
    masses: Quintic,
    /// The step of γ to zero at the horizon.
    step: f64,
    /// The total variation of γ from r to that step, if it has any beside the power that it declares.
    variation: Option<Cubic>,
}

impl Green {
    /// Integrates inward from the horizon, where all four vanish:
    /// Γ′ = −|S| γ r^(d−1),  K′ = −2Γ r^(1−d)/|S|,  M′ = −|S| K r^(d−1),  G′ = −M r^(1−d)/|S|.
    pub fn new(kernel: &Profile<'_>, kappa: f64) -> Result<Self> {
        /// A jump takes 30 halvings, so this allows some thousands.
        const MOST_HALVINGS: usize = 200_000;
        let scale = kernel.horizon.powi(kernel.dimension as i32 + 2) / kappa;
        let mut system = RadialSystem { kernel, scale, halvings_left: MOST_HALVINGS };
        let order = kernel.singularity;
        let radii: Vec<f64> = Quintic::radii(PIECES).collect();
        let mut values = vec![0.0; radii.len()];
        let mut masses = vec![0.0; radii.len()];
        let mut variations = vec![0.0; radii.len()];

        let mut state = Vector4::zeros();
        let start = 1.0 - f64::EPSILON;
        let mut from = Sample { r: start, gamma: kernel.at(start * kernel.horizon) * system.scale };
        let step = from.gamma.abs();
        let mut variation = 0.0;
        for (index, &r) in radii.iter().enumerate().rev() {
            let to = system.advance(&mut state, from, r, 0);
            let by_power = if order == 0.0 { 1.0 } else { (from.r / to.r).powf(order) };
            let change = (to.gamma - from.gamma * by_power).abs();
            variation += (change - ROUND_OFF * to.gamma.abs()).max(0.0);
            values[index] = state[3];
            masses[index] = state[0];
            variations[index] = variation;
            from = to;
            if !state[3].is_finite() {
                let fix = "it must be finite at that distance, with a second moment that is not zero";
                return Err(Error::NotFinite {
                    what: "the kernel".into(),
                    at: vec![r * kernel.horizon],
                    fix,
                });
            }
        }
        if system.halvings_left == 0 {
            return Err(refusal(
                "a kernel that is smooth but for some jumps, and this one is noisy or oscillates",
            ));
        }
        let variation_at =
            |r: f64| variations[radii.partition_point(|&other| other < r).min(radii.len() - 1)];
        Ok(Self {
            table: Quintic::new(PIECES, &values),
            masses: Quintic::new(PIECES, &masses),
            step,
            variation: (variation > 0.0).then(|| Cubic::from_fn(VARIATION_PIECES, variation_at)),
        })
    }

    /// The integral of γ over the bonds that are longer than `length`.
    pub fn mass_beyond(&self, length: f64) -> f64 {
        self.masses.at(length * length)
    }

    /// About a diagonal entry for each unit of volume, on cells of this `height`.
    ///
    /// It is ∫ γ min(r/t, 1)² for the height t, which is largely the mass beyond one of t, t/2, t/4 and so on.
    pub fn diagonal(&self, height: f64) -> f64 {
        /// Only cells that are far wider than the kernel need so many.
        const HALVINGS: i32 = 12;
        /// The sum ends with a term that adds less than this share.
        const ENOUGH: f64 = 0.25;
        let mut radius = height.min(1.0);
        let mut sum = 0.0;
        for _ in 0..HALVINGS {
            let term = self.mass_beyond(radius).abs() * (radius / height).powi(2);
            sum += term;
            if term < ENOUGH * sum {
                break;
            }
            radius /= 2.0;
        }
        sum
    }

    /// G at this `distance`.
    pub fn at(&self, distance: f64) -> f64 {
        self.table.at(distance * distance)
    }

    /// ∫ G² over the ball, roughly.
    pub fn integral_of_square(&self, dimension: usize) -> f64 {
        /// The sum takes so many steps in each of so many octaves.
        const STEPS: i32 = 4;
        const OCTAVES: i32 = 40;
        let radii = (1..=STEPS * OCTAVES).map(|step| (-f64::from(step) / f64::from(STEPS)).exp2());
        let sum: f64 = radii.map(|r| self.at(r).powi(2) * r.powi(dimension as i32)).sum();
        sum * sphere_area(dimension) * std::f64::consts::LN_2 / f64::from(STEPS)
    }

    /// How much γ varies from `nearest` to `farthest`.
    #[inline(always)]
    pub fn variation<T: Square>(&self, nearest: T, farthest: T) -> T {
        let mut variation = nearest.constant(self.step).only(farthest.over(1.0));
        if let Some(table) = &self.variation {
            variation += ((nearest * nearest).look_up(table) - (farthest * farthest).look_up(table)).abs();
        }
        variation
    }

    /// G, with 2^`bits` pieces to an octave of r², for distances that are zero or at least the `shortest`.
    /// That is positive only in 1D. With zero, the table has the full range.
    pub fn cubic(&self, bits: u32, shortest: f64) -> Cubic {
        // A table is constant below its range, so a distance of zero reads its lowest octave. A shortened table
        // therefore holds G(0) there. One more octave below the shortest distance leaves room for round-off.
        let lowest = ((2.0 * shortest.log2()).floor().min(0.0) - 2.0).max(PIECES.lowest.into()) as i32;
        let zero_below = if lowest > PIECES.lowest { 2_f64.powi(lowest + 1) } else { 0.0 };
        let value = |r: f64| self.table.at(if r * r < zero_below { 0.0 } else { r * r });
        Cubic::from_fn(Pieces { lowest, bits, ..PIECES }, value)
    }

    /// ρ ↦ ∫₀¹ (1 − ξ)ᵐ ξᵖ G(ξρ) dξ on `pieces` that start within the horizon: the radial
    /// integral for facets that touch.
    pub fn along_rays(&self, m: usize, p: usize, pieces: Pieces) -> Cubic {
        /// So many halvings of r leave out less than round-off.
        const HALVINGS: i32 = 60;
        /// Each is done in so many steps.
        const STEPS: i32 = 32;
        let gauss = gauss_jacobi(3, 0.0);
        // ∫ rᵖ⁺ʲ G from 0 to the last radius.
        let mut moments = [0.0; 3];
        let mut last = 0.0;
        let binomial = [[1.0, 0.0, 0.0], [1.0, -1.0, 0.0], [1.0, -2.0, 1.0]][m];
        let mut value = |rho: f64| {
            for (t, weight) in &gauss {
                let r = last + t * (rho - last);
                let term = self.table.at(r * r) * r.powi(p as i32) * weight * (rho - last);
                moments = [moments[0] + term, moments[1] + term * r, moments[2] + term * r * r];
            }
            last = rho;
            (0..=m).map(|j| binomial[j] * moments[j] / rho.powi((p + j + 1) as i32)).sum::<f64>()
        };
        // The moments up to the table's first radius.
        for step in -HALVINGS * STEPS..=0 {
            value((f64::from(pieces.lowest) / 2.0 + f64::from(step) / f64::from(STEPS)).exp2());
        }
        Cubic::from_fn(pieces, value)
    }
}

/// The scaled kernel at one radius.
#[derive(Clone, Copy)]
struct Sample {
    r: f64,
    gamma: f64,
}

/// The differential equations for Γ, K, M and G.
struct RadialSystem<'a> {
    kernel: &'a Profile<'a>,
    scale: f64,
    halvings_left: usize,
}

impl RadialSystem<'_> {
    /// One step of the classical fourth-order Runge–Kutta method to the radius `end`, halved where γ has a kink or a jump.
    fn advance(&mut self, state: &mut Vector4<f64>, from: Sample, end: f64, depth: u32) -> Sample {
        /// So many halvings place a jump to round-off.
        const DEEPEST: u32 = 30;
        /// γ is smooth on a step if a parabola predicts it to this share of its size, or to the floor.
        const SMOOTH: f64 = 1e-6;
        const FLOOR: f64 = 1e-12;

        let step = end - from.r;
        let mut radii = Lanes([end; LANES]);
        radii.0[0] = from.r + 0.25 * step;
        radii.0[1] = from.r + 0.5 * step;
        let gammas = (self.kernel.gamma)(&Lanes(radii.0.map(|r| r * self.kernel.horizon)));
        let [quarter, middle, to] =
            [0, 1, 2].map(|i| Sample { r: radii.0[i], gamma: gammas.0[i] * self.scale });

        let parabola = 0.375 * from.gamma + 0.75 * middle.gamma - 0.125 * to.gamma;
        let is_rough =
            (quarter.gamma - parabola).abs() > SMOOTH * (from.gamma.abs() + to.gamma.abs()) + FLOOR;
        if is_rough && depth < DEEPEST && self.halvings_left > 0 {
            self.halvings_left -= 1;
            self.advance(state, from, middle.r, depth + 1);
            return self.advance(state, middle, end, depth + 1);
        }
        let k1 = self.slope(from, *state);
        let k2 = self.slope(middle, *state + k1 * (step / 2.0));
        let k3 = self.slope(middle, *state + k2 * (step / 2.0));
        let k4 = self.slope(to, *state + k3 * step);
        *state += (k1 + (k2 + k3) * 2.0 + k4) * (step / 6.0);
        to
    }

    fn slope(&self, at: Sample, state: Vector4<f64>) -> Vector4<f64> {
        let dimension = self.kernel.dimension;
        let shell = sphere_area(dimension) * [1.0, at.r, at.r * at.r][dimension - 1];
        -Vector4::new(at.gamma * shell, 2.0 * state[0] / shell, state[1] * shell, state[2] / shell)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::Green;
    use crate::kernel::{Constant, Erased, Kernel, PowerLaw, Profile};

    fn check<const D: usize>(expected: [[f64; 2]; 2]) {
        let green = |kernel: &dyn Kernel<D>| Green::new(&Profile::of(&Erased::new(kernel)), 1.0).unwrap();
        let constant = green(&Constant::laplacian(0.3).unwrap());
        let fractional = green(&PowerLaw::fractional(7.0, 0.5).unwrap());
        for (green, [near, far]) in [constant, fractional].iter().zip(expected) {
            assert_relative_eq!(green.table.at(0.01), near, max_relative = 1e-9);
            assert_relative_eq!(green.table.at(0.25), far, max_relative = 1e-9);
            assert_eq!(green.table.at(1.0), 0.0);
        }
    }

    #[test]
    fn matches_the_closed_forms() {
        check::<1>([[8.201250000e-2, 7.812500000e-3], [4.751292546e-2, 3.310064237e-3]]);
        check::<2>([[1.764490049e-1, 8.808553008e-3], [1.049721136e-1, 3.160878511e-3]]);
        check::<3>([[5.351604856e-1, 1.119058194e-2], [3.419638695e-1, 3.625426921e-3]]);
    }
}
