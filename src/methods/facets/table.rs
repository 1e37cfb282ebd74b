//! Functions of r, tabulated by the bits of r².

use std::f64::consts::PI;

use nalgebra::{DMatrix, SMatrix, SVector};

use crate::simd::{LANES, Lanes, MANTISSA_BITS, Real, Simd, Wide};

/// The pieces of a table: r² goes from 2^`lowest` to 2^`highest`, and each octave has 2^`bits` of them.
#[derive(Clone, Copy)]
pub(super) struct Pieces {
    pub lowest: i32,
    pub highest: i32,
    pub bits: u32,
}

impl Pieces {
    /// The bits of r² below a piece's index.
    #[inline(always)]
    fn shift(self) -> u32 {
        MANTISSA_BITS - self.bits
    }

    fn range(self) -> [f64; 2] {
        [self.lowest, self.highest].map(|octave| 2_f64.powi(octave))
    }
}

/// A piecewise polynomial in r² with `N` coefficients. The exponent and leading bits of r² are the index,
/// so a look-up needs no root and no logarithm. It is constant below its range, and zero above.
pub(super) struct Table<const N: usize> {
    layout: Pieces,
    range: [f64; 2],
    /// The leading bits of the first piece.
    first: u64,
    /// Each is in a variable that goes from −1/2 to 1/2.
    polynomials: Vec<[f64; N]>,
}

/// With 64 pieces to an octave, it gives a logarithm or a power to 1e-14.
pub(super) type Quintic = Table<6>;
/// Its four coefficients are quick to fetch for eight lanes.
pub(super) type Cubic = Table<4>;

impl<const N: usize> Table<N> {
    /// The radii at which a table needs values, in increasing order.
    pub fn radii(layout: Pieces) -> impl Iterator<Item = f64> {
        let [first, end] = layout.range().map(|square| square.to_bits() >> layout.shift());
        let nodes = Self::nodes();
        (first..end).flat_map(move |index| {
            let [low, high] = [index, index + 1].map(|index| f64::from_bits(index << layout.shift()));
            nodes.map(|u| (low + (u + 0.5) * (high - low)).sqrt())
        })
    }

    /// The table through `values` at [`Table::radii`].
    pub fn new(layout: Pieces, values: &[f64]) -> Self {
        let nodes = Self::nodes();
        let powers = DMatrix::from_fn(N, N, |i, j| nodes[i].powi(j as i32));
        let inverse = powers.lu().try_inverse().expect("the nodes are distinct");
        let inverse = SMatrix::<f64, N, N>::from_column_slice(inverse.as_slice());
        let polynomial = |values: &[f64; N]| {
            // Differences from one value keep round-off small.
            let mut coefficients: [f64; N] = (inverse * SVector::from(*values).add_scalar(-values[0])).into();
            coefficients[0] += values[0];
            coefficients
        };
        let range = layout.range();
        Self {
            layout,
            range,
            first: range[0].to_bits() >> layout.shift(),
            polynomials: values.as_chunks().0.iter().map(polynomial).chain([[0.0; N]]).collect(),
        }
    }

    /// `function` is called with increasing radii.
    pub fn from_fn(layout: Pieces, function: impl FnMut(f64) -> f64) -> Self {
        Self::new(layout, &Self::radii(layout).map(function).collect::<Vec<f64>>())
    }

    /// The value where r² = `square`.
    #[inline(always)]
    pub fn at(&self, square: f64) -> f64 {
        let shift = self.layout.shift();
        let bits = square.clamped(self.range[0], self.range[1]).to_bits();
        let u = (bits % (1 << shift)) as f64 / (1_u64 << shift) as f64 - 0.5;
        u.polynomial(&self.polynomials[((bits >> shift) - self.first) as usize])
    }

    /// Chebyshev's nodes on [−1/2, 1/2]. A cubic is far from exact, so it takes those with both ends.
    /// It is then continuous, and round-off in r² cannot move it to another value.
    fn nodes() -> [f64; N] {
        let share = |i: f64| if N == 4 { i / 3.0 } else { (i + 0.5) / N as f64 };
        std::array::from_fn(|i| -(PI * share(i as f64)).cos() / 2.0)
    }
}

/// Eight values of r² in a table: their pieces, and the variable on each.
#[derive(Clone, Copy, Default)]
pub(super) struct Positions {
    pieces: [u64; LANES],
    variable: Lanes,
}

impl Cubic {
    #[inline(always)]
    pub fn locate<S: Simd>(&self, squares: Wide<S>) -> Positions {
        let squares = squares.clamped(self.range[0], self.range[1]);
        Positions {
            pieces: squares.leading_bits(self.layout.bits, self.first),
            variable: Lanes::store(squares.trailing_bits(self.layout.bits) - 1.5),
        }
    }

    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, positions: &Positions) -> Wide<S> {
        let u = positions.variable.load(simd);
        let [c0, c1, c2, c3] = Wide::columns(simd, &self.polynomials, &positions.pieces);
        c3.times_plus(u, c2).times_plus(u, c1).times_plus(u, c0)
    }
}
