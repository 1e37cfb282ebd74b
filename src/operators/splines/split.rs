//! γ = near + far, where the far part is smooth on the scale of the grid.
//!
//! The far part is γ beyond a radius ρ, and within it a polynomial in r² that continues γ smoothly.

use super::grid::SplineGrid;
use crate::{
    kernel::{ErasedKernel, Profile, Truncated, Weight},
    simd::{Lanes, Real},
};

/// The polynomial goes through γ at so many values of (r/ρ)², which start at one and are this far apart.
const TERMS: usize = 4;
const SPACING: f64 = 0.03;

/// The two parts of a kernel. One of them can be missing.
pub(crate) struct Parts<'a, const D: usize> {
    /// γ less the polynomial, within ρ.
    pub near: Option<Box<dyn ErasedKernel<D> + 'a>>,
    pub far: Option<Profile<'a>>,
}

/// The polynomial, by its forward differences.
#[derive(Clone, Copy)]
struct Core {
    radius: f64,
    differences: [f64; TERMS],
}

impl<'a, const D: usize> Parts<'a, D> {
    /// For a ρ of so many `sizes` of the median cell. The near part gets the `weight`.
    pub fn new(
        kernel: &'a dyn ErasedKernel<D>,
        grid: &SplineGrid<D>,
        sizes: f64,
        weight: Weight<'a, D>,
    ) -> Self {
        let profile = Profile::of(kernel);
        let near = |core: Core| -> Box<dyn ErasedKernel<D>> {
            Box::new(Truncated { kernel, radius: core.radius, less: move |square| core.at(square), weight })
        };
        let radius = sizes * grid.cell_size.max(grid.step);
        if kernel.structure().singularity().is_none() && !is_peaked(&profile, grid.step) {
            return Self { near: None, far: Some(profile) };
        } else if radius * (1.0 + SPACING * TERMS as f64) >= profile.horizon {
            let core = Core { radius: profile.horizon, differences: [0.0; TERMS] };
            return Self { near: Some(near(core)), far: None };
        }
        let core = Core::new(&profile, radius);
        let Profile { gamma, .. } = profile;
        let far = move |radii: &Lanes| {
            let beyond = gamma(&Lanes(radii.0.map(|r| Real::max(r, radius))));
            Lanes::from_fn(|i| if radii.0[i] < radius { core.at(radii.0[i].powi(2)) } else { beyond.0[i] })
        };
        let far = Profile { singularity: 0.0, gamma: Box::new(far), ..profile };
        Self { near: Some(near(core)), far: Some(far) }
    }
}

/// Whether the splines are too coarse for γ, since much of its integral lies within one `step`.
fn is_peaked(profile: &Profile<'_>, step: f64) -> bool {
    const MUCH: f64 = 0.25;
    let mut integrals = [0.0; 2];
    profile.visit_nodes(&[0.0, (step / profile.horizon).min(0.5), 1.0], &mut |panel, t, weight| {
        integrals[panel] += weight.abs() * t.powi(profile.dimension as i32 - 1);
    });
    step > 0.5 * profile.horizon || integrals[0] >= MUCH * (integrals[0] + integrals[1])
}

impl Core {
    /// The polynomial of the highest degree that leaves both parts positive. That can be none.
    fn new(profile: &Profile<'_>, radius: f64) -> Self {
        /// It is compared with γ at so many radii.
        const SAMPLES: usize = 16;
        let mut differences: [f64; TERMS] =
            std::array::from_fn(|i| profile.at(radius * (1.0 + SPACING * i as f64).sqrt()));
        for order in 1..TERMS {
            (order..TERMS).rev().for_each(|i| differences[i] -= differences[i - 1]);
        }
        let mut core = Self { radius, differences };
        for last in (0..TERMS).rev() {
            let mut radii = (0..SAMPLES).map(|i| radius * (i as f64 + 0.5) / SAMPLES as f64);
            if radii.all(|r| (0.0..profile.at(r)).contains(&core.at(r * r))) {
                break;
            }
            core.differences[last] = 0.0;
        }
        core
    }

    /// The value where r² = `square`.
    #[inline(always)]
    fn at(&self, square: f64) -> f64 {
        let t = (square * self.radius.powi(-2) - 1.0) * (1.0 / SPACING);
        (0..TERMS)
            .rev()
            .fold(0.0, |sum, i| self.differences[i] + sum * (t - i as f64) * (1.0 / (i + 1) as f64))
    }
}
