//! What the bonds of a site must satisfy, so that a uniform strain is in equilibrium with its traction.
//!
//! Each condition asks that Σ k f(ξ) over the bonds meets a target, for one function f of the bond ξ = r n. Lengths are
//! in horizons here, and stiffnesses in μδᵈ⁻².

use std::{f64::consts::SQRT_2, ops::Range};

use super::sites::Site;
use crate::{
    geometry::{Vector, coords::Coords},
    simd::Real,
};

/// The number of conditions in 3D.
pub(super) const MOST: usize = 16;

/// One value for each condition, and then zeros.
pub(super) type Values<T = f64> = [T; MOST];

/// The axes of each cubic monomial. Those of the plane come first.
const CUBICS: [[usize; 3]; 10] = [
    [0, 0, 0],
    [0, 0, 1],
    [0, 1, 1],
    [1, 1, 1],
    [0, 0, 2],
    [0, 1, 2],
    [1, 1, 2],
    [0, 2, 2],
    [1, 2, 2],
    [2, 2, 2],
];

/// The root of the number of orders that each has. With these factors, no direction is special.
const FACTORS: [f64; 10] = [1.0, SQRT_3, SQRT_3, 1.0, SQRT_3, SQRT_3 * SQRT_2, SQRT_3, SQRT_3, SQRT_3, 1.0];
const SQRT_3: f64 = 1.732_050_807_568_877_2;

pub(super) struct Conditions<const D: usize>;

impl<const D: usize> Conditions<D> {
    /// Σ k r n⊗n⊗n, times a strain, is the force on the site. Its target is the traction of that strain.
    pub const FORCE: Range<usize> = 0..D * (D + 1) * (D + 2) / 6;
    /// Σ k ξ⊗ξ is a multiple of the identity, so that shear gives no dilatation.
    pub const ISOTROPY: Range<usize> = Self::FORCE.end..Self::FORCE.end + D * (D + 1) / 2 - 1;
    /// Σ k r² is that of the continuum, so that the stiffness does not drift from the surface inwards.
    pub const STIFFNESS: Range<usize> = Self::ISOTROPY.end..Self::ISOTROPY.end + 1;
    /// How many there are, rounded up to whole vectors.
    pub const COUNT: usize = Self::STIFFNESS.end.next_multiple_of(8);

    /// Each f at a `bond`. Those of the force are odd in it, and the others even.
    #[inline(always)]
    pub fn functions<T: Real>(bond: Coords<T, D>, inverse_square: T) -> Values<T> {
        let mut values = [inverse_square.zero(); MOST];
        for index in Self::FORCE {
            let [a, b, c] = CUBICS[index];
            values[index] = (bond[a] * bond[b]) * (bond[c] * inverse_square) * FACTORS[index];
        }
        let [x, y, z] = [bond[0], bond[1 % D], bond[2 % D]];
        let first = Self::ISOTROPY.start;
        values[first] = (x * x - y * y) * (1.0 / SQRT_2);
        values[first + 1] = x * y * SQRT_2;
        if D == 3 {
            values[first + 2] = (x * x + y * y - z * z * 2.0) * (1.0 / (SQRT_2 * SQRT_3));
            values[first + 3] = x * z * SQRT_2;
            values[first + 4] = y * z * SQRT_2;
        }
        values[Self::STIFFNESS.start] = bond.norm_squared();
        values
    }

    /// For a `site` with this share of the `surface`, times its outward normal.
    pub fn targets(site: &Site<D>, surface: Vector<D>, horizon: f64) -> Values {
        let surface = surface / horizon.powi(D as i32 - 1);
        let term = |a: usize, b: usize, c: usize| f64::from(a == b) * surface[c];
        let mut targets = [0.0; MOST];
        for index in Self::FORCE {
            let [a, b, c] = CUBICS[index];
            targets[index] = -(term(a, b, c) + term(a, c, b) + term(b, c, a)) * FACTORS[index];
        }
        targets[Self::STIFFNESS.start] = (2 * D * (D + 2)) as f64 * site.volume / horizon.powi(D as i32);
        targets
    }
}
