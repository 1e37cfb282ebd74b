//! The arguments of a kernel.

use super::fitted::Fitted;
use crate::{
    geometry::{Point, Vector, coords::lane_of},
    simd::{LANES, Lanes, Level, vectorize},
    value::{Entries, Value},
};

/// Two points x and y, with their regions.
///
/// It holds x and y − x, so short bonds keep their digits far from the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bond<const D: usize> {
    x: Point<D>,
    offset: Vector<D>,
    regions: [i32; 2],
}

impl<const D: usize> Bond<D> {
    /// The bond from `x` to `x + offset`.
    #[inline(always)]
    pub fn new(x: Point<D>, offset: Vector<D>, regions: [i32; 2]) -> Self {
        Self { x, offset, regions }
    }

    /// The first point.
    #[inline(always)]
    pub fn x(&self) -> Point<D> {
        self.x
    }

    /// The second point.
    #[inline(always)]
    pub fn y(&self) -> Point<D> {
        self.x + self.offset
    }

    /// y − x.
    #[inline(always)]
    pub fn offset(&self) -> Vector<D> {
        self.offset
    }

    /// |y − x|.
    #[inline(always)]
    pub fn length(&self) -> f64 {
        self.length_squared().sqrt()
    }

    /// |y − x|².
    #[inline(always)]
    pub fn length_squared(&self) -> f64 {
        (1..D).fold(self.offset[0] * self.offset[0], |sum, i| sum + self.offset[i] * self.offset[i])
    }

    /// The regions of x and of y.
    #[inline(always)]
    pub fn regions(&self) -> [i32; 2] {
        self.regions
    }

    /// The bond from y to x.
    #[must_use]
    pub fn reversed(&self) -> Self {
        Self::new(self.y(), -self.offset, [self.regions[1], self.regions[0]])
    }
}

/// One bond a lane, axis by axis.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BondLanes<const D: usize> {
    /// The first points.
    pub x: [Lanes; D],
    /// y − x.
    pub offset: [Lanes; D],
}

/// One of a bond's two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    X,
    Y,
}

/// Consecutive items of eight bonds that end in the same cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub items: usize,
    /// Those of x and of y, for each lane.
    pub cells: [[u32; LANES]; 2],
    /// The end that is at the same points in all of the items.
    pub fixed: Option<End>,
}

impl Run {
    /// For the bonds from y to x.
    pub fn reversed(self) -> Self {
        let other = |end: End| if end == End::X { End::Y } else { End::X };
        Self { cells: [self.cells[1], self.cells[0]], fixed: self.fixed.map(other), ..self }
    }
}

/// Stands for the cell of a point outside the mesh. Then that end of all bonds in the call lies outside.
pub(crate) const NO_CELL: u32 = u32::MAX;

/// Many bonds between the same two regions. Lanes that are not needed hold any bond, even one of
/// no length, and what the kernel returns for them is ignored.
#[derive(Debug)]
pub struct Bonds<'a, const D: usize> {
    pub(crate) level: Level,
    pub(crate) lanes: &'a [BondLanes<D>],
    pub(crate) regions: [i32; 2],
    /// The kernel's coefficients on the mesh, and where the bonds end. Both may be empty.
    pub(crate) fits: &'a [Fitted<D>],
    pub(crate) runs: &'a [Run],
}

impl<'a, const D: usize> Bonds<'a, D> {
    /// Bonds whose cells are not known.
    pub(crate) fn new(level: Level, lanes: &'a [BondLanes<D>], regions: [i32; 2]) -> Self {
        Self { level, lanes, regions, fits: &[], runs: &[] }
    }

    /// The bonds.
    pub fn lanes(&self) -> &[BondLanes<D>] {
        self.lanes
    }

    /// The regions of every x and of every y.
    pub fn regions(&self) -> [i32; 2] {
        self.regions
    }

    #[inline(always)]
    pub(super) fn evaluate<U: Value>(&self, out: &mut [Lanes], value: impl Fn(&Bond<D>) -> U::Coupling) {
        let entries = U::COMPONENTS * U::COMPONENTS;
        vectorize!(self.level, _simd => {
            for (bonds, out) in self.lanes.iter().zip(out.chunks_exact_mut(entries)) {
                // The copy tells the compiler that writing `out` cannot change the bonds.
                let BondLanes { x, offset } = *bonds;
                let values: [U::Coupling; LANES] = std::array::from_fn(#[inline(always)] |lane| {
                    value(&Bond::new(lane_of(&x, lane), lane_of(&offset, lane).coords, self.regions))
                });
                for (entry, slot) in out.iter_mut().enumerate() {
                    *slot = Lanes(std::array::from_fn(#[inline(always)] |lane| values[lane].entry(entry)));
                }
            }
        });
    }
}
