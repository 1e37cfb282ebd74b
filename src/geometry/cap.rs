//! The region between a chord and its arc.

use super::{coords::Coords, moments::Lump};
use crate::simd::{Real, odd_reciprocals};

/// Up to this bulge a cap is thin: its closed forms cancel, and series converge fast.
pub(crate) const THIN: f64 = 0.2;

/// The cap to the right of the chord `from` → `to`, in the plane.
///
/// The bulge τ is its height over half its chord, or tan(θ/2) for the half-angle θ.
/// A half disc has τ = 1, and an empty lane τ = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Arc<T, const D: usize> {
    pub from: Coords<T, D>,
    pub to: Coords<T, D>,
    pub bulge: T,
}

/// A cap's area, centroid and standard deviations, as vectors along its two axes.
pub(crate) struct Spread<T, const D: usize> {
    pub area: T,
    pub centroid: Coords<T, D>,
    pub axes: [Coords<T, D>; 2],
    /// The variance along each axis, in units of the axis.
    pub variances: [T; 2],
}

impl<T: Real, const D: usize> Arc<T, D> {
    /// The arc that runs counterclockwise from `from` to `to` on a circle, where `present`.
    #[inline(always)]
    pub fn on_circle(
        centre: Coords<T, D>,
        radius: f64,
        [from, to]: [Coords<T, D>; 2],
        present: T::Mask,
    ) -> Self {
        // With the chord c and the half-angle θ: sine = c δ sin θ and cosine = c δ cos θ.
        let square = (to - from).norm_squared();
        let sine = square * 0.5;
        let cosine = (from - centre).cross(to - from);
        let sum = square.sqrt() * radius + cosine.abs();
        let major = cosine.under(0.0);
        let bulge = T::pick(major, sum, sine) / T::pick(major, sine, sum);
        Self { from, to, bulge: bulge.only(present) }
    }

    /// The chord's midpoint, half the chord, and that turned toward the arc.
    #[inline(always)]
    pub fn frame(&self) -> [Coords<T, D>; 3] {
        let half = (self.to - self.from).scaled(0.5);
        [self.from + half, half, half.to_right()]
    }

    /// The arc's midpoint.
    #[inline(always)]
    pub fn apex(&self) -> Coords<T, D> {
        let [middle, _, up] = self.frame();
        middle.along(up, self.bulge)
    }

    /// The arc in its frame, for −1 ≤ g ≤ 1: ((1 + τ²) g, τ (1 − g²))/(1 + τ² g²).
    #[inline(always)]
    pub fn profile(&self, g: T) -> [T; 2] {
        let square = self.bulge * self.bulge;
        let scale = (square * g * g + 1.0).inverse();
        [(square + 1.0) * g * scale, self.bulge * (-(g * g) + 1.0) * scale]
    }

    /// The point at `fraction` of the arc's length.
    #[inline(always)]
    pub fn point(&self, fraction: f64) -> Coords<T, D> {
        if fraction == 0.5 {
            return self.apex();
        }
        let turn = 2.0 * fraction - 1.0;
        let g = self.bulge.each(|bulge| if bulge > 0.0 { (turn * bulge.atan()).tan() / bulge } else { -1.0 });
        let [middle, along, up] = self.frame();
        let [t, height] = self.profile(g);
        middle.along(along, t).along(up, height)
    }

    /// The caps on the two halves of the arc. The triangle between them has its tip at the apex.
    #[inline(always)]
    pub fn halves(&self) -> [Self; 2] {
        let bulge = self.bulge / ((self.bulge * self.bulge + 1.0).sqrt() + 1.0);
        let apex = self.apex();
        [Self { to: apex, bulge, ..*self }, Self { from: apex, bulge, ..*self }]
    }

    #[inline(always)]
    pub fn spread(&self) -> Spread<T, D> {
        let mut integrals = thin_integrals(self.bulge);
        let thick = self.bulge.over(THIN);
        if T::any(thick) {
            for (integral, value) in integrals.iter_mut().zip(thick_integrals(self.bulge)) {
                *integral = T::pick(thick, value, *integral);
            }
        }
        let [area, height, width_squared, height_squared] = integrals;
        let [middle, along, up] = self.frame();
        let inverse = area.inverse();
        let height = height * inverse;
        Spread {
            area: area * self.bulge * along.norm_squared(),
            centroid: middle.along(up, height),
            axes: [along, up],
            variances: [width_squared * inverse, height_squared * inverse - height * height],
        }
    }

    #[inline(always)]
    pub fn lump(&self) -> Lump<T, D> {
        let Spread { area, centroid, axes: [along, up], variances } = self.spread();
        let mut covariance = [centroid; D];
        for (i, row) in covariance.iter_mut().enumerate() {
            *row = (along * (along[i] * variances[0])).along(up, up[i] * variances[1]);
        }
        Lump { volume: area, centroid, covariance }
    }
}

/// The integrals of 1, η, t² and η² over the cap on the chord −1 ≤ t ≤ 1, η = 0, divided by τ.
///
/// The circle has the radius δ, and its centre is at η = −s.
#[inline(always)]
fn thick_integrals<T: Real>(bulge: T) -> [T; 4] {
    let inverse = bulge.inverse();
    let radius = (inverse + bulge) * 0.5;
    let s = (inverse - bulge) * 0.5;
    let area = radius * radius * s.constant(1.0).atan2(s) - s;
    let quarter = radius * radius * 0.25;
    [
        area * inverse,
        (-(s * area) + 2.0 / 3.0) * inverse,
        (quarter * area - s * (1.0 / 6.0)) * inverse,
        ((quarter + s * s) * area - s * (5.0 / 6.0)) * inverse,
    ]
}

/// The same, with the terms that cancel removed by hand.
///
/// With u = τ², the angle enters through the tail of atan(τ)/τ = 1 − u/3 + u²/5 − u³ T(u).
#[inline(always)]
fn thin_integrals<T: Real>(bulge: T) -> [T; 4] {
    const TAIL: [f64; 10] = odd_reciprocals(7);
    let u = bulge * bulge;
    let p = (u + 1.0) * (u + 1.0);
    let gamma = u * 0.1 + 1.0 / 30.0 - p * (-u).polynomial(&TAIL) * 0.5;
    let beta = u * gamma + 4.0 / 15.0;
    [
        u * beta + 4.0 / 3.0,
        bulge * ((u - 1.0) * beta * 0.5 + 2.0 / 3.0),
        p * beta * (1.0 / 16.0) + u * (1.0 / 12.0) + 0.25,
        u * (u.polynomial(&[5.0 / 16.0, -6.0 / 16.0, 5.0 / 16.0]) * gamma + u * (1.0 / 12.0) + 19.0 / 60.0),
    ]
}
