//! T, the kernel's coefficients in the splines of x and of y.
//!
//! Two splines k steps apart have the integral aᵈ β(k), for the step a and the centred spline β of twice
//! the order. With γ between them it is aᵈ t(k), where t(k) = ∫ γ(z) β(z/a − k) dz. So T̂ = t̂ / (aᵈ β̂²).

use std::f64::consts::FRAC_PI_2;

use super::{
    basis::{ORDER, SplinesAt, Window},
    grid::SplineGrid,
};
use crate::{
    error::{Error, Result},
    geometry::{Vector, sphere_area},
    kernel::Profile,
    operators::{convolution::Convolution, fourier::Fft},
    quadrature::jacobi::gauss_jacobi,
};

/// So many Gauss points for a step along a radius make t's second moment exact.
const RADIAL_POINTS: usize = 4;

/// The convolution with T, for the kernel with this `profile`.
pub(super) fn convolution<const D: usize>(
    grid: &SplineGrid<D>,
    profile: &Profile<'_>,
) -> Result<Convolution> {
    let fft = Fft::at_least(grid.shape());
    let mut kernel = Orthant::new(grid.reach);
    let radius = profile.horizon.min(grid.reach.norm() * grid.step);
    for (r, weight) in radial_rule(profile, radius, grid.step)? {
        kernel.add_sphere(Vector::zeros(), D - 1, r / grid.step, weight);
    }
    let mut point = Orthant::<D>::new(Vector::zeros());
    point.add(&Vector::zeros(), 0.5_f64.powi(D as i32));

    let volume = grid.step.powi(D as i32);
    let mut symbol = fft.forward(kernel.mirrored(&fft));
    for (t, beta) in symbol.iter_mut().zip(fft.forward(point.mirrored(&fft))) {
        // Both are even, so their transforms are real.
        *t = (t.re / (volume * beta.re * beta.re)).into();
    }
    Ok(Convolution { fft, spectra: vec![symbol] })
}

/// ∫ γ over the whole ball, by the rule that T has for this `step`.
pub(super) fn integral(profile: &Profile<'_>, step: f64) -> Result<f64> {
    let weights = radial_rule(profile, profile.horizon, step)?.into_iter().map(|node| node.1);
    Ok(weights.sum::<f64>() * sphere_area(profile.dimension))
}

/// Radii and weights for ∫ γ r^(d−1) p(r) dr up to `end`. They are exact if p is a cubic on each `step`,
/// wherever γ jumps.
fn radial_rule(profile: &Profile<'_>, end: f64, step: f64) -> Result<Vec<(f64, f64)>> {
    let count = (end / step).ceil() as usize;
    let width = end / count as f64;
    let shares: Vec<f64> = gauss_jacobi(RADIAL_POINTS, 0.0).iter().map(|node| node.0).collect();
    let radii = (0..count).flat_map(|panel| shares.iter().map(move |share| (panel as f64 + share) * width));
    let mut rule: Vec<(f64, f64)> = radii.map(|r| (r, 0.0)).collect();

    let ends: Vec<f64> = (0..=count).map(|panel| panel as f64 * width / profile.horizon).collect();
    profile.visit_nodes(&ends, &mut |panel, t, weight| {
        let r = t * profile.horizon;
        let weight = weight * profile.horizon * r.powi(profile.dimension as i32 - 1);
        let share = r / width - panel as f64;
        for (node, own) in rule[panel * RADIAL_POINTS..].iter_mut().zip(&shares) {
            let others = shares.iter().filter(|&other| other != own);
            node.1 += weight * others.map(|other| (share - other) / (own - other)).product::<f64>();
        }
    });
    match rule.iter().find(|node| !node.1.is_finite()) {
        None => Ok(rule),
        Some(&(r, _)) => Err(Error::NotFinite {
            what: "the kernel".into(),
            at: vec![r],
            fix: "it must be finite at that distance",
        }),
    }
}

/// Σ w β(z − k), over points z with no negative coordinate. Lengths are in steps.
struct Orthant<const D: usize> {
    /// Points past this are left out.
    reach: Vector<D>,
    window: Window,
    sums: Vec<f64>,
}

impl<const D: usize> Orthant<D> {
    fn new(reach: Vector<D>) -> Self {
        let window =
            Window::whole([0, 1, 2].map(|axis| reach.get(axis).map_or(1, |&end| end as usize + 2 * ORDER)));
        Self { reach, window, sums: vec![0.0; window.len()] }
    }

    fn add(&mut self, z: &Vector<D>, weight: f64) {
        SplinesAt::<D, { 2 * ORDER }>::new(z).add_to(&mut self.sums, self.window, weight);
    }

    /// Adds the sphere of this `radius` about `centre` in the axes up to `last`, with a `weight` for each unit of angle.
    fn add_sphere(&mut self, mut centre: Vector<D>, last: usize, radius: f64, weight: f64) {
        if last == 0 {
            centre[0] = radius;
            if centre <= self.reach {
                self.add(&centre, weight);
            }
            return;
        }
        // β is so smooth that equal steps in angle integrate it to 1e-7, if they are under a step of the grid.
        const LONGEST: f64 = 0.8;
        const FEWEST: usize = 3;
        let count = (FRAC_PI_2 * radius / LONGEST) as usize + FEWEST;
        let width = FRAC_PI_2 / count as f64;
        for angle in (0..count).map(|index| (index as f64 + 0.5) * width) {
            let (sine, cosine) = angle.sin_cos();
            centre[last] = radius * cosine;
            if centre[last] <= self.reach[last] {
                let measure = if last == 1 { width } else { width * sine_series(angle, count) };
                self.add_sphere(centre, last - 1, radius * sine, weight * measure);
            }
        }
    }

    /// The sum over all mirror images, on the periodic grid.
    fn mirrored(&self, fft: &Fft) -> Vec<f64> {
        let mut values = fft.zeros();
        let mut add = |sum: f64, node: [usize; 3], signs: usize| {
            // The first spline that meets the origin is centred ORDER − 1 steps before it.
            let offset = |axis: usize| if axis < D { node[axis] as isize - (ORDER as isize - 1) } else { 0 };
            let position =
                [0, 1, 2].map(|axis| if signs >> axis & 1 == 0 { offset(axis) } else { -offset(axis) });
            values[fft.index(position)] += sum;
        };
        for signs in 0..1 << D {
            self.window.visit_lines(self.window, |[y, z], start| {
                (0..self.window.sides[0] as usize).for_each(|x| add(self.sums[start + x], [x, y, z], signs));
            });
        }
        values
    }
}

/// The cosine series of |sin| to so many `terms`. In its place, equal steps in a polar angle are Fejér's rule.
fn sine_series(angle: f64, terms: usize) -> f64 {
    let term = |m: f64| (2.0 * m * angle).cos() / (4.0 * m * m - 1.0);
    (1.0 - 2.0 * (1..terms).map(|m| term(m as f64)).sum::<f64>()) / FRAC_PI_2
}
