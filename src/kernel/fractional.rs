//! The fractional kernel with an order that varies.

use std::f64::consts::{LN_2, PI};

use nalgebra::{DMatrix, DVector};

use super::{
    bond::{Bond, Bonds, End},
    coefficient::{Coefficient, Limits},
    horizon::any_horizon,
    interface::Kernel,
    power_law::{PowerLaw, fractional_scale},
    structure::Structure,
};
use crate::{
    compiled::compiled,
    error::Result,
    geometry::coords::Coords,
    simd::{Lanes, Real, vectorize},
};

const ORDER: Limits =
    Limits { name: "the fractional order s", requirement: "strictly between 0 and 1", low: 0.0, high: 1.0 };

/// So many terms give the smooth factor of the constant to 1e-13.
const TERMS: usize = 16;

/// The kernel of the fractional Laplacian (−Δ)ˢ, for an order s that may vary: γ = ½ C(d, s) r^(−d−2s).
///
/// A bond takes the mean of the orders at its ends. A finite horizon cuts the kernel off, and leaves C as it is.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let mesh = Mesh::<1>::unit_grid(100, f64::INFINITY)?;
/// let kernel = Fractional::new(f64::INFINITY, |p: Point1| 0.5 + 0.2 * (2.0 * p.x - 1.0).tanh())?;
/// let system = Assembler::hierarchical(kernel).assemble(&mesh, |_| 1.0, |_| 0.0)?;
/// let u = system.field(&system.solve()?.values)?;
/// // Where the order is lower, the solution rises more steeply from the boundary.
/// assert!(u.value(&Point1::new(0.05)) > u.value(&Point1::new(0.95)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fractional<const D: usize> {
    horizon: f64,
    order: Coefficient<D>,
    is_pointwise: bool,
    /// The same kernel, if the order is one number.
    uniform: Option<PowerLaw<D>>,
    /// ½ C(d, s) (s + d/2)/(4ˢ s (1 − s)), which has no pole or zero near the orders, as a polynomial in 2s − 1.
    smooth_factor: [f64; TERMS],
}

impl<const D: usize> Fractional<D> {
    /// The kernel of the order `s`. The `horizon` can be infinite.
    ///
    /// # Errors
    /// If the horizon is not positive, or s is a number that is not strictly between 0 and 1. Assembly checks any other s.
    pub fn new(horizon: f64, s: impl Into<Coefficient<D>>) -> Result<Self> {
        compiled!(Fractional::of_order as fn(f64, Coefficient<D>) -> Result<Fractional<D>>)(horizon, s.into())
    }

    fn of_order(horizon: f64, order: Coefficient<D>) -> Result<Self> {
        let order = order.serving(ORDER)?;
        let uniform =
            order.constant.map(|s| PowerLaw::new(horizon, -(D as f64) - 2.0 * s, fractional_scale(D, s)));
        Ok(Self {
            horizon: any_horizon(horizon)?,
            order,
            is_pointwise: false,
            uniform: uniform.transpose()?,
            smooth_factor: smooth_factor(D),
        })
    }

    /// Makes −L the operator (−Δ)^s(x), which at each x is the fractional Laplacian of the order there:
    /// −Lu(x) = C(d, s(x)) ∫ (u(x) − u(y)) r^(−d−2s(x)) dy. Its matrix is not symmetric.
    #[must_use]
    pub fn pointwise(self) -> Self {
        Self { is_pointwise: true, ..self }
    }

    /// γ for the order `s`, where ln r² = `logarithm`.
    #[inline(always)]
    fn at<T: Real>(&self, s: T, logarithm: T) -> T {
        let half_power = s + 0.5 * D as f64;
        let exponent = s * (2.0 * LN_2) - half_power * logarithm;
        (s * 2.0 - 1.0).polynomial(&self.smooth_factor) * (s - s * s) / half_power * exponent.exp()
    }

    fn varying_values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        let ends = [End::X, if self.is_pointwise { End::X } else { End::Y }];
        // In two passes, more bonds are under way at once than in one long chain of logarithm and exponential.
        self.order.at_ends(bonds, ends, |[first, second]| {
            vectorize!(bonds.level, simd => {
                for (lanes, out) in bonds.lanes().iter().zip(&mut *out) {
                    *out = Lanes::store(log_square(Coords::load(simd, &lanes.offset).norm_squared()));
                }
                for ((first, second), out) in first.iter().zip(second).zip(&mut *out) {
                    *out = Lanes::store(self.at((first.load(simd) + second.load(simd)) * 0.5, out.load(simd)));
                }
            });
        });
    }
}

/// ln r², which is finite also for a bond of no length.
#[inline(always)]
fn log_square<T: Real>(square: T) -> T {
    square.max(square.constant(f64::MIN_POSITIVE)).ln()
}

/// The terms of [`Fractional::smooth_factor`], by interpolation at Chebyshev's points.
fn smooth_factor(dimension: usize) -> [f64; TERMS] {
    let point = |index: usize| (PI * (index as f64 + 0.5) / TERMS as f64).cos();
    let factor = |s: f64| {
        fractional_scale(dimension, s) * (s + 0.5 * dimension as f64) / (4_f64.powf(s) * s * (1.0 - s))
    };
    let powers = DMatrix::from_fn(TERMS, TERMS, |index, power| point(index).powi(power as i32));
    let values = DVector::from_fn(TERMS, |index, _| factor((point(index) + 1.0) / 2.0));
    let terms = powers.lu().solve(&values).expect("the points are distinct");
    std::array::from_fn(|power| terms[power])
}

impl<const D: usize> Kernel<D> for Fractional<D> {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    fn value(&self, bond: &Bond<D>) -> f64 {
        let [of_x, of_y] = bond.regions();
        let at_x = self.order.at(&[bond.x()], of_x)[0];
        let at_y = if self.is_pointwise { at_x } else { self.order.at(&[bond.y()], of_y)[0] };
        self.at((at_x + at_y) / 2.0, log_square(bond.length_squared()))
    }

    /// An order that varies is declared as the least that it can be, and assembly measures the true one on each cell.
    fn structure(&self) -> Structure {
        let varying =
            Structure { symmetric: !self.is_pointwise, pointwise: self.is_pointwise, ..Structure::GENERAL };
        self.uniform.map_or(varying.singular(D as f64), |uniform| uniform.structure())
    }

    fn named_regions(&self) -> Vec<i32> {
        self.order.regions.clone()
    }

    fn coefficients(&self) -> Vec<Coefficient<D>> {
        vec![self.order.clone()]
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        let varying =
            compiled!(Fractional::varying_values as fn(&Fractional<D>, &Bonds<'_, D>, &mut [Lanes]));
        match &self.uniform {
            Some(uniform) => uniform.values(bonds, out),
            None => varying(self, bonds, out),
        }
    }
}
