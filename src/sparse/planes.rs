//! Which entry of a matrix-valued term is stored where.

/// A term between two basis functions is a small matrix, with a row and a column for each component.
/// Each of its entries has a plane for the bond from x to y, and one for the bond back from y to x.
/// A symmetric form stores one set of planes for both. Symmetric terms store only their lower triangle.
#[derive(Clone, Copy)]
pub(crate) struct Planes {
    pub components: usize,
    /// The number of planes in one set.
    pub entries: usize,
    /// Zero for a symmetric form, or else `entries`.
    first_backward: usize,
    is_triangle: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Symmetry {
    /// Whether a bond and its reverse have the same term.
    pub of_form: bool,
    /// Whether each term is a symmetric matrix.
    pub of_terms: bool,
}

impl Planes {
    pub fn new(components: usize, symmetry: Symmetry) -> Self {
        let entries =
            if symmetry.of_terms { components * (components + 1) / 2 } else { components * components };
        let first_backward = if symmetry.of_form { 0 } else { entries };
        Self { components, entries, first_backward, is_triangle: symmetry.of_terms }
    }

    /// For each entry, its index in a whole matrix that is written row by row.
    pub fn sources(self) -> Vec<usize> {
        let mut sources = vec![0; self.entries];
        for index in 0..self.components.pow(2) {
            sources[self.entry(index / self.components, index % self.components)] = index;
        }
        sources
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
        if self.is_triangle {
            let last = row.max(column);
            last * (last + 1) / 2 + row.min(column)
        } else {
            row * self.components + column
        }
    }

    #[inline(always)]
    pub fn backward_plane(self, entry: usize) -> usize {
        self.first_backward + entry
    }

    /// The entry from y to x that `plane` holds, if it holds one.
    #[inline(always)]
    pub fn backward_entry(self, plane: usize) -> Option<usize> {
        plane.checked_sub(self.first_backward)
    }
}
