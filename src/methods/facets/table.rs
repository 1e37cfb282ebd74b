//! Functions of r, tabulated by the bits of r².

use nalgebra::{Matrix6, Vector6};

/// An octave of r² has 2^BITS pieces. A quintic on each gives a logarithm or a power to 1e-14.
const BITS: u32 = 6;
const SHIFT: u32 = 52 - BITS;

/// A piecewise quintic in r². The exponent and leading bits of r² are the index, so a look-up needs
/// no root and no logarithm.
pub(super) struct Table {
    range: [f64; 2],
    first: u64,
    pieces: Vec<[f64; 6]>,
}

impl Table {
    /// The radii at which a table over r² from 2^`octaves[0]` to 2^`octaves[1]` needs values, in increasing order.
    pub fn radii(octaves: [i32; 2]) -> Vec<f64> {
        let [first, last] = octaves.map(|octave| 2_f64.powi(octave).to_bits() >> SHIFT);
        let piece = |index: u64| {
            let (low, high) = (f64::from_bits(index << SHIFT), f64::from_bits((index + 1) << SHIFT));
            nodes().map(|u| (low + (u + 0.5) * (high - low)).sqrt())
        };
        (first..last).flat_map(piece).collect()
    }

    /// The table through `values` at [`Table::radii`]. It is constant below its range, and zero above.
    pub fn new(octaves: [i32; 2], values: &[f64]) -> Self {
        let powers = Matrix6::from_fn(|i, j| nodes()[i].powi(j as i32)).lu();
        let piece = |values: &[f64]| {
            // Differences from one value keep round-off small.
            let differences = Vector6::from_column_slice(values).add_scalar(-values[0]);
            let mut coefficients: [f64; 6] = powers.solve(&differences).unwrap_or(differences).into();
            coefficients[0] += values[0];
            coefficients
        };
        let range = octaves.map(|octave| 2_f64.powi(octave));
        Self {
            range,
            first: range[0].to_bits() >> SHIFT,
            pieces: values.chunks_exact(6).map(piece).chain([[0.0; 6]]).collect(),
        }
    }

    /// The value where r² = `square`.
    #[inline(always)]
    pub fn at(&self, square: f64) -> f64 {
        let bits = square.to_bits().clamp(self.range[0].to_bits(), self.range[1].to_bits());
        let c = &self.pieces[((bits >> SHIFT) - self.first) as usize];
        let u = f64::from_bits((bits << (12 + BITS) >> 12) | 1_f64.to_bits()) - 1.5;
        let square = u * u;
        c[0] + (c[1] * u + square * (c[2] + c[3] * u + square * (c[4] + c[5] * u)))
    }
}

/// Chebyshev's nodes on [−1/2, 1/2].
fn nodes() -> [f64; 6] {
    let [a, b, c] = [75.0_f64, 45.0, 15.0].map(|degrees| degrees.to_radians().sin() / 2.0);
    [-a, -b, -c, c, b, a]
}
