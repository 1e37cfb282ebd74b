//! The choice of the instruction set.

use fearless_simd::Level;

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

/// Puts one aligned byte on the caller's stack. With none, the compiler leaves that stack unaligned, and
/// the vectors that it keeps there straddle cache lines.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn align_stack() {
    #[repr(align(64))]
    struct Aligned(#[expect(dead_code)] u8);
    std::hint::black_box(&mut Aligned(0));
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
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || {
            $crate::simd::align_stack();
            $body
        })
    };
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! vectorize {
    ($level:expr, $simd:ident => $body:expr) => {
        fearless_simd::dispatch!($level, $simd => $body)
    };
}

pub(crate) use vectorize;
