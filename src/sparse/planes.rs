//! Which entry of a matrix-valued term is stored where.

/// A term between two basis functions is a small matrix, with a row and a column for each component.
/// Each of its entries has a plane for the bond from x to y, and one for the bond back from y to x.
/// A symmetric form stores one set of planes for both.
#[derive(Clone, Copy)]
pub(crate) struct Planes {
    pub components: usize,
    /// The number of planes in one set.
    pub entries: usize,
    /// Zero for a symmetric form, or else `entries`.
    first_backward: usize,
}

impl Planes {
    pub fn new(components: usize, is_symmetric: bool) -> Self {
        let entries = components * components;
        Self { components, entries, first_backward: if is_symmetric { 0 } else { entries } }
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.first_backward + self.entries
    }

    #[inline(always)]
    pub fn is_symmetric(self) -> bool {
        self.first_backward == 0
    }

    /// The entry between two components. It is also the number of its forward plane.
    #[inline(always)]
    pub fn entry(self, row: usize, column: usize) -> usize {
        row * self.components + column
    }

    #[inline(always)]
    pub fn backward_plane(self, entry: usize) -> usize {
        self.first_backward + entry
    }

    /// The entry from x to y that `plane` holds, if it holds one.
    #[inline(always)]
    pub fn forward_entry(self, plane: usize) -> Option<usize> {
        (plane < self.entries).then_some(plane)
    }

    /// The entry from y to x that `plane` holds, if it holds one.
    #[inline(always)]
    pub fn backward_entry(self, plane: usize) -> Option<usize> {
        plane.checked_sub(self.first_backward)
    }
}
