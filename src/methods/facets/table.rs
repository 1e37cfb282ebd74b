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

    /// The masks `[kept, added]` for which `bits & kept | added` turns any r² into the middle of its piece.
    #[inline(always)]
    fn middle_bits(self) -> [u64; 2] {
        [u64::MAX << self.shift(), 1 << (self.shift() - 1)]
    }

    fn range(self) -> [f64; 2] {
        [self.lowest, self.highest].map(|octave| 2_f64.powi(octave))
    }

    /// The two ends of each piece.
    fn ends(self) -> impl Iterator<Item = [f64; 2]> {
        let [first, end] = self.range().map(|square| square.to_bits() >> self.shift());
        (first..end).map(move |index| [index, index + 1].map(|index| f64::from_bits(index << self.shift())))
    }
}

/// A piecewise polynomial in r² with `N` coefficients. The exponent and leading bits of r² are the index,
/// so a look-up needs no root and no logarithm. It is constant below its range, and zero above.
pub(super) struct Table<const N: usize> {
    layout: Pieces,
    range: [f64; 2],
    /// The leading bits of the first piece.
    first: u64,
    /// Each is in r² less the middle of its piece.
    polynomials: Vec<[f64; N]>,
}

/// With 64 pieces to an octave, it gives a logarithm or a power to 1e-14.
pub(super) type Quintic = Table<6>;
/// Its four coefficients are quick to fetch for eight lanes.
pub(super) type Cubic = Table<4>;

impl<const N: usize> Table<N> {
    /// The radii at which a table needs values, in increasing order.
    pub fn radii(layout: Pieces) -> impl Iterator<Item = f64> {
        let nodes = Self::nodes();
        layout.ends().flat_map(move |[low, high]| nodes.map(|u| (low + (u + 0.5) * (high - low)).sqrt()))
    }

    /// The table through `values` at [`Table::radii`].
    pub fn new(layout: Pieces, values: &[f64]) -> Self {
        let nodes = Self::nodes();
        let powers = DMatrix::from_fn(N, N, |i, j| nodes[i].powi(j as i32));
        let inverse = powers.lu().try_inverse().expect("the nodes are distinct");
        let inverse = SMatrix::<f64, N, N>::from_column_slice(inverse.as_slice());
        let polynomial = |(values, [low, high]): (&[f64; N], [f64; 2])| {
            // Differences from one value keep round-off small.
            let mut coefficients: [f64; N] = (inverse * SVector::from(*values).add_scalar(-values[0])).into();
            coefficients[0] += values[0];
            // The width is a power of two, so this rounds nothing.
            let mut scale = 1.0;
            for coefficient in &mut coefficients {
                *coefficient *= scale;
                scale *= 1.0 / (high - low);
            }
            coefficients
        };
        let range = layout.range();
        Self {
            layout,
            range,
            first: range[0].to_bits() >> layout.shift(),
            polynomials: values
                .as_chunks()
                .0
                .iter()
                .zip(layout.ends())
                .map(polynomial)
                .chain([[0.0; N]])
                .collect(),
        }
    }

    /// `function` is called with increasing radii.
    pub fn from_fn(layout: Pieces, function: impl FnMut(f64) -> f64) -> Self {
        Self::new(layout, &Self::radii(layout).map(function).collect::<Vec<f64>>())
    }

    /// The value where r² = `square`.
    #[inline(always)]
    pub fn at(&self, square: f64) -> f64 {
        let square = square.clamped(self.range[0], self.range[1]);
        let [kept, added] = self.layout.middle_bits();
        let piece = (square.to_bits() >> self.layout.shift()) - self.first;
        (square - f64::from_bits(square.to_bits() & kept | added))
            .polynomial(&self.polynomials[piece as usize])
    }

    /// Chebyshev's nodes on [−1/2, 1/2]. A cubic is far from exact, so it takes those with both ends.
    /// It is then continuous, and round-off in r² cannot move it to another value.
    fn nodes() -> [f64; N] {
        let share = |i: f64| if N == 4 { i / 3.0 } else { (i + 0.5) / N as f64 };
        std::array::from_fn(|i| -(PI * share(i as f64)).cos() / 2.0)
    }
}

/// Eight values of r² in a table: where their coefficients start, and their variables.
#[derive(Clone, Copy, Default)]
pub(super) struct Positions {
    starts: [u64; LANES],
    variable: Lanes,
}

/// A cubic table for eight lanes. As a copy, it stays in registers through a loop that writes to memory.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    layout: Pieces,
    range: [f64; 2],
    first: u64,
    coefficients: &'a [f64],
}

impl Cubic {
    #[inline(always)]
    pub fn reader(&self) -> Reader<'_> {
        let Self { layout, range, first, .. } = *self;
        Reader { layout, range, first, coefficients: self.polynomials.as_flattened() }
    }
}

impl Reader<'_> {
    #[inline(always)]
    pub fn locate<S: Simd>(self, squares: Wide<S>) -> Positions {
        let squares = squares.clamped(self.range[0], self.range[1]);
        let [kept, added] = self.layout.middle_bits();
        let middles = squares.with_bits(kept, added);
        Positions {
            // Shifting by two bits fewer gives four times the piece's index, which is its first coefficient.
            // In the middle of a piece those two bits are 0b10, so that is subtracted.
            starts: middles.leading_bits(self.layout.shift() - 2, 4 * self.first + 0b10),
            variable: Lanes::store(squares - middles),
        }
    }

    #[inline(always)]
    pub fn read<S: Simd>(self, simd: S, positions: &Positions) -> Wide<S> {
        let last = self.coefficients.len().checked_sub(4).expect("a table has a piece");
        let mut rows = [&[0.0; 4]; LANES];
        for (row, &start) in rows.iter_mut().zip(&positions.starts) {
            // This one test covers both ends of the row.
            let start = start as u32 as usize;
            assert!(start <= last);
            *row = self.coefficients[start..].first_chunk().expect("it is not past the last");
        }
        let u = positions.variable.load(simd);
        let [c0, c1, c2, c3] = Wide::columns(simd, rows);
        c3.times_plus(u, c2).times_plus(u, c1).times_plus(u, c0)
    }
}

/// A value of r², or one a lane.
pub(super) trait Square: Real {
    fn look_up(self, table: &Cubic) -> Self;
}

impl Square for f64 {
    #[inline(always)]
    fn look_up(self, table: &Cubic) -> Self {
        table.at(self)
    }
}

impl<S: Simd> Square for Wide<S> {
    #[inline(always)]
    fn look_up(self, table: &Cubic) -> Self {
        table.reader().read(self.simd(), &table.reader().locate(self))
    }
}
