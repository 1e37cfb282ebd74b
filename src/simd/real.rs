//! One arithmetic for a single number and for a vector of them.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// Adding this rounds to an integer, and leaves that integer in the low bits.
pub(super) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// `f64`, or one `f64` a lane. Branches become masks and [`Real::pick`].
pub(crate) trait Real:
    Copy
    + Neg<Output = Self>
    + AddAssign
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask> + Not<Output = Self::Mask>;

    /// `value` in every lane. `self` only lends its instruction set.
    fn constant(self, value: f64) -> Self;
    /// `self · factor + term`, fused where the processor can.
    fn times_plus(self, factor: Self, term: Self) -> Self;
    fn below(self, other: Self) -> Self::Mask;
    fn pick(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn any(mask: Self::Mask) -> bool;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn exp(self) -> Self;
    /// For positive arguments.
    fn ln(self) -> Self;
    fn atan2(self, x: Self) -> Self;
    /// Applies `f` lane by lane, for what is too rare to deserve a vector form.
    fn each(self, f: impl Fn(f64) -> f64) -> Self;

    #[inline(always)]
    fn zero(self) -> Self {
        self.constant(0.0)
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        self.constant(1.0) / self
    }

    #[inline(always)]
    fn under(self, bound: f64) -> Self::Mask {
        self.below(self.constant(bound))
    }

    #[inline(always)]
    fn over(self, bound: f64) -> Self::Mask {
        self.constant(bound).below(self)
    }

    #[inline(always)]
    fn clamped(self, low: f64, high: f64) -> Self {
        self.max(self.constant(low)).min(self.constant(high))
    }

    /// The nearest integer, for values under 2⁵¹.
    #[inline(always)]
    fn rounded(self) -> Self {
        self + ROUNDER - ROUNDER
    }

    /// `self` where `mask` holds, and zero elsewhere.
    #[inline(always)]
    fn only(self, mask: Self::Mask) -> Self {
        Self::pick(mask, self, self.zero())
    }

    /// Σ `coefficients[i]` · `self`ⁱ, for three or more. The even and the odd powers do not wait for each other.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let square = self * self;
        let mut higher = self.constant(coefficients[N - 1]);
        let mut lower = self.constant(coefficients[N - 2]);
        for i in (1..N - 2).rev() {
            [higher, lower] = [lower, higher.times_plus(square, self.constant(coefficients[i]))];
        }
        higher.times_plus(self, lower).times_plus(self, self.constant(coefficients[0]))
    }
}

/// The array of `$value` for each of the indices. Unlike `map`, it is sure to be inlined and unrolled.
macro_rules! unrolled {
    ($index:ident in [$($each:literal),*] => $value:expr) => {
        [$({
            let $index: usize = $each;
            $value
        }),*]
    };
}

pub(crate) use unrolled;

/// Defines always-inlined methods from one-line bodies.
macro_rules! methods {
    ($(fn $name:ident($($parameters:tt)*) -> $result:ty = $body:expr;)*) => {
        $(#[inline(always)] fn $name($($parameters)*) -> $result { $body })*
    };
}

pub(super) use methods;

impl Real for f64 {
    type Mask = bool;

    methods! {
        fn constant(self, value: f64) -> Self = value;
        fn times_plus(self, factor: Self, term: Self) -> Self = self * factor + term;
        fn below(self, other: Self) -> bool = self < other;
        fn pick(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no };
        fn any(mask: bool) -> bool = mask;
        fn sqrt(self) -> Self = f64::sqrt(self);
        fn abs(self) -> Self = f64::abs(self);
        fn min(self, other: Self) -> Self = if self < other { self } else { other };
        fn max(self, other: Self) -> Self = if self > other { self } else { other };
        fn exp(self) -> Self = f64::exp(self);
        fn ln(self) -> Self = f64::ln(self);
        fn atan2(self, x: Self) -> Self = f64::atan2(self, x);
        fn each(self, f: impl Fn(f64) -> f64) -> Self = f(self);
    }
}
