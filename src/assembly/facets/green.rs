//! The function G of a radial kernel, with lengths in units of the horizon.

use nalgebra::Vector4;

use super::table::Table;
use crate::{
    error::{Error, Result},
    geometry::sphere_area,
    kernel::{Kernel, radial::profile},
    quadrature::jacobi::gauss_jacobi,
};

/// The range of r² in the tables. The lowest value stands for G nearer to zero. A large δ/h magnifies
/// that error as it does round-off, so the range goes down to r = 2⁻⁵⁰.
const OCTAVES: [i32; 2] = [-100, 0];

/// G and what follows from it, for the kernel scaled to δ = 1 and κ = 1.
pub(super) struct Green {
    pub table: Table,
    /// The total variation of γ from r outward. The fourth derivative of G is about 2γ.
    pub variation: Table,
}

impl Green {
    /// Integrates inward from the horizon, where all four vanish:
    /// Γ′ = −|S| γ r^(d−1),  K′ = −2Γ r^(1−d)/|S|,  M′ = −|S| K r^(d−1),  G′ = −M r^(1−d)/|S|.
    pub fn new<const D: usize>(kernel: &dyn Kernel<D>, kappa: f64) -> Result<Self> {
        let horizon = kernel.horizon();
        let gamma = |r: f64| profile(kernel, r * horizon) * horizon.powi(D as i32 + 2) / kappa;
        let radii = Table::radii(OCTAVES);
        let (mut values, mut variations) = (vec![0.0; radii.len()], vec![0.0; radii.len()]);

        let start = 1.0 - f64::EPSILON;
        let (mut state, mut from) = (Vector4::zeros(), (start, gamma(start)));
        let mut variation = from.1.abs();
        for (index, &r) in radii.iter().enumerate().rev() {
            let to = (r, gamma(r));
            state = advance::<D>(&gamma, state, [from, to], 0);
            variation += (to.1 - from.1).abs();
            (values[index], variations[index], from) = (state[3], variation, to);
            if !state[3].is_finite() {
                let (what, fix) = (
                    "the kernel".into(),
                    "it must be finite at that distance, with a second moment that is not zero",
                );
                return Err(Error::NotFinite { what, at: vec![r * horizon], fix });
            }
        }
        Ok(Self { table: Table::new(OCTAVES, &values), variation: Table::new(OCTAVES, &variations) })
    }

    /// ρ ↦ ∫₀¹ (1 − ξ)ᵐ ξᵖ G(ξρ) dξ up to ρ = `longest`: the radial integral for facets that touch.
    pub fn along_rays(&self, m: usize, p: usize, longest: f64) -> Table {
        let octaves = [OCTAVES[0], (2.0 * longest.log2()).ceil().max(0.0) as i32 + 1];
        let (radii, gauss) = (Table::radii(octaves), gauss_jacobi(3, 0.0));
        // ∫ rᵖ⁺ʲ G from 0 to the last radius.
        let mut last = radii[0];
        let mut moments = [0, 1, 2]
            .map(|j| self.table.at(last * last) * last.powi((p + j + 1) as i32) / (p + j + 1) as f64);
        let binomial = [[1.0, 0.0, 0.0], [1.0, -1.0, 0.0], [1.0, -2.0, 1.0]][m];
        let value = |&rho: &f64| {
            for (t, weight) in &gauss {
                let r = last + t * (rho - last);
                let term = self.table.at(r * r) * r.powi(p as i32) * weight * (rho - last);
                moments = [moments[0] + term, moments[1] + term * r, moments[2] + term * r * r];
            }
            last = rho;
            (0..=m).map(|j| binomial[j] * moments[j] / rho.powi((p + j + 1) as i32)).sum()
        };
        Table::new(octaves, &radii.iter().map(value).collect::<Vec<f64>>())
    }
}

/// One step of Runge and Kutta between two pairs (r, γ), halved where γ has a kink or a jump.
fn advance<const D: usize>(
    gamma: &impl Fn(f64) -> f64,
    state: Vector4<f64>,
    [from, to]: [(f64, f64); 2],
    depth: u32,
) -> Vector4<f64> {
    let step = to.0 - from.0;
    let sample = |share: f64| (from.0 + share * step, gamma(from.0 + share * step));
    let (middle, quarter) = (sample(0.5), sample(0.25));
    let parabola = 0.375 * from.1 + 0.75 * middle.1 - 0.125 * to.1;
    if depth < 30 && (quarter.1 - parabola).abs() > 1e-6 * (from.1.abs() + to.1.abs()) + 1e-12 {
        return advance::<D>(
            gamma,
            advance::<D>(gamma, state, [from, middle], depth + 1),
            [middle, to],
            depth + 1,
        );
    }
    let slope = |(r, gamma): (f64, f64), y: Vector4<f64>| {
        let shell = sphere_area(D) * r.powi(D as i32 - 1);
        -Vector4::new(gamma * shell, 2.0 * y[0] / shell, y[1] * shell, y[2] / shell)
    };
    let k1 = slope(from, state);
    let k2 = slope(middle, state + k1 * (step / 2.0));
    let k3 = slope(middle, state + k2 * (step / 2.0));
    let k4 = slope(to, state + k3 * step);
    state + (k1 + (k2 + k3) * 2.0 + k4) * (step / 6.0)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::Green;
    use crate::kernel::{Constant, PowerLaw};

    fn check<const D: usize>(expected: [[f64; 2]; 2]) {
        let constant = Green::new::<D>(&Constant::laplacian(0.3).unwrap(), 1.0).unwrap();
        let fractional = Green::new::<D>(&PowerLaw::fractional(7.0, 0.5).unwrap(), 1.0).unwrap();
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
