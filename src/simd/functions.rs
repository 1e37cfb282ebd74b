//! exp, ln and atan2 across lanes, to a few units in the last place.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

use super::real::{ROUNDER, Real};

/// ln 2 = `LN_2_HEAD` + `LN_2_TAIL`, where the head times a small integer is exact.
const LN_2_HEAD: f64 = f64::from_bits(LN_2.to_bits() & !0xff_ffff);
const LN_2_TAIL: f64 = (LN_2 - LN_2_HEAD) + 2.319_046_813_846_299_6e-17;

/// What the functions need of a number's bits. An integer n is passed as n + [`ROUNDER`].
pub(super) trait Binary: Real {
    /// 2ⁿ.
    fn power_of_two(rounded: Self) -> Self;
    /// The n with 2ⁿ ≤ `self` < 2ⁿ⁺¹.
    fn exponent(self) -> Self;
    fn with_sign_of(self, other: Self) -> Self;
}

/// The coefficients 1/first, 1/(first + 2), 1/(first + 4), … of the series of atan and atanh.
pub(crate) const fn odd_reciprocals<const N: usize>(first: usize) -> [f64; N] {
    let mut terms = [0.0; N];
    let mut i = 0;
    while i < N {
        terms[i] = 1.0 / (first + 2 * i) as f64;
        i += 1;
    }
    terms
}

/// `N` coefficients that do the work of a longer `series` between zero and `end`.
///
/// This is Chebyshev economisation, as in Lanczos, Applied Analysis (1956). The highest power is removed by
/// subtracting a multiple of that interval's Chebyshev polynomial, until `N` are left.
const fn economised<const M: usize, const N: usize>(mut series: [f64; M], end: f64) -> [f64; N] {
    let mut degree = M - 1;
    while degree >= N {
        let mut term = series[degree];
        let mut power = degree;
        while power > 0 {
            let ratio =
                (power * (2 * power - 1)) as f64 / (2 * (degree + power - 1) * (degree - power + 1)) as f64;
            term *= -end * ratio;
            power -= 1;
            series[power] -= term;
        }
        degree -= 1;
    }
    *series.first_chunk().expect("the series is the longer")
}

/// eˣ = 2ⁿ eʳ, with |r| ≤ (ln 2)/2. The reduction to r takes ln 2 in two parts, as in Cody and Waite,
/// Software Manual for the Elementary Functions (1980).
#[inline(always)]
pub(super) fn exp<T: Binary>(x: T) -> T {
    const TAYLOR: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut i = 1;
        while i < 14 {
            terms[i] = terms[i - 1] / i as f64;
            i += 1;
        }
        terms
    };
    let x = x.clamped(-708.0, 709.0);
    let rounded = x * LOG2_E + ROUNDER;
    let n = rounded - ROUNDER;
    let r = x - n * LN_2_HEAD - n * LN_2_TAIL;
    r.polynomial(&TAYLOR) * T::power_of_two(rounded)
}

/// ln x = n ln 2 + 2 atanh((m − 1)/(m + 1)), where x = 2ⁿ m and 1/√2 ≤ m < √2.
#[inline(always)]
pub(super) fn ln<T: Binary>(x: T) -> T {
    const ATANH: [f64; 10] = odd_reciprocals(1);
    let n = (x * SQRT_2).exponent() - ROUNDER;
    let m = x * T::power_of_two(-n + ROUNDER);
    let t = (m - 1.0) / (m + 1.0);
    n * LN_2 + (t + t) * (t * t).polynomial(&ATANH)
}

/// Folds the angle into [0, π/4], then about π/4 into [−π/8, π/8], where the series is short.
#[inline(always)]
pub(super) fn atan2<T: Binary>(y: T, x: T) -> T {
    const TAN: f64 = SQRT_2 - 1.0;
    const ATAN: [f64; 11] = economised(odd_reciprocals::<22>(1), -TAN * TAN);
    let small = x.abs().min(y.abs());
    let large = x.abs().max(y.abs());
    let steep = (large * TAN).below(small);
    let run = Real::pick(steep, small + large, large.max(x.constant(f64::MIN_POSITIVE)));
    let t = Real::pick(steep, small - large, small) / run;
    let angle = t.times_plus((-(t * t)).polynomial(&ATAN), x.constant(FRAC_PI_4).only(steep));
    let angle = Real::pick(x.abs().below(y.abs()), -angle + FRAC_PI_2, angle);
    Real::pick(x.under(0.0), -angle + PI, angle).with_sign_of(y)
}
