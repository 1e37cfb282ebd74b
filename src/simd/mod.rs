//! Vector instructions, chosen at run time.
//!
//! Hot formulas are written once over [`Real`], which is `f64` or eight of them. They and their
//! callers are `#[inline(always)]`: code gets wide instructions only inside [`vectorize!`].

mod cost;
mod functions;
mod real;

use fearless_simd::{Level, Simd, f64x8, prelude::*};

pub(crate) use cost::{compiled, with_enough_stack};
pub(crate) use functions::odd_reciprocals;
pub(crate) use real::Real;

/// The number of values that a batch holds side by side.
pub const LANES: usize = 8;

/// One number for each lane of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub(crate) fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..LANES {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub(crate) fn accumulate<S: Simd>(&mut self, term: Wide<S>) {
        *self = Self::store(self.load(term.simd) + term);
    }

    #[inline(always)]
    pub(crate) fn add_product<S: Simd>(&mut self, a: Wide<S>, b: Wide<S>) {
        *self = Self::store(a.mul_add(b, self.load(a.simd)));
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> Wide<S> {
        Wide::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(value: Wide<S>) -> Self {
        Self(value.to_array())
    }
}

/// [`Lanes`] in registers.
pub(crate) type Wide<S> = f64x8<S>;

/// The sum over the lanes.
#[inline(always)]
pub(crate) fn total<S: Simd>(value: Wide<S>) -> f64 {
    value.reduce_sum()
}

/// The positions of the ones in `mask`.
#[inline(always)]
pub(crate) fn lanes_in(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then_some(mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// Appends `first` plus the position of each one in `mask`, with no branch on them.
#[inline(always)]
pub(crate) fn push_lanes(list: &mut Vec<u32>, first: u32, mask: u64) {
    static POSITIONS: [[u32; LANES]; 1 << LANES] = {
        let (mut table, mut index) = ([[0; LANES]; 1 << LANES], 0);
        while index < LANES << LANES {
            let (mask, lane) = (index / LANES, index % LANES);
            // A later lane overwrites one whose bit is not set.
            table[mask][(mask % (1 << lane)).count_ones() as usize] = lane as u32;
            index += 1;
        }
        table
    };
    let (mask, mut items) = (mask as u8, [first; LANES]);
    items.iter_mut().zip(&POSITIONS[usize::from(mask)]).for_each(|(item, lane)| *item += lane);
    list.extend_from_slice(&items);
    list.truncate(list.len() - mask.count_zeros() as usize);
}

/// The widest vector instructions that assembly may use. It never exceeds what the processor has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every processor of the target has: SSE2 on x86-64, Neon on aarch64.
    Baseline,
    /// AVX2 with fused multiply-add.
    Avx2,
    /// The widest available: AVX-512 on x86-64.
    #[default]
    Widest,
}

impl InstructionSet {
    pub(crate) fn level(self) -> Level {
        let widest = Level::new();
        match self {
            Self::Baseline => Level::baseline(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => widest.as_avx2().map_or(widest, Level::Avx2),
            _ => widest,
        }
    }
}

/// Runs `$body` with `$simd` bound to the token of `$level`, compiled once for each level.
#[cfg(target_arch = "x86_64")]
macro_rules! vectorize {
    // SSE4.2 adds little for `f64`, so it shares the SSE2 code.
    ($level:expr, $simd:ident => $body:expr) => {
        match $level {
            fearless_simd::Level::Avx512($simd) => $crate::simd::vectorize!(@ $simd, $body),
            fearless_simd::Level::Avx2($simd) => $crate::simd::vectorize!(@ $simd, $body),
            level => {
                let $simd = level.as_sse2().expect("x86-64 includes SSE2");
                $crate::simd::vectorize!(@ $simd, $body)
            }
        }
    };
    (@ $simd:ident, $body:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
    };
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! vectorize {
    ($level:expr, $simd:ident => $body:expr) => {
        fearless_simd::dispatch!($level, $simd => $body)
    };
}

pub(crate) use vectorize;
