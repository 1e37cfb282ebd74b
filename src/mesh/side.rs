//! A facet as one of its cells has it.

/// The facet of a cell that is opposite to one of its vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side(u32);

impl Side {
    pub fn new(cell: usize, opposite: usize) -> Self {
        Self((cell * 4 + opposite) as u32)
    }

    pub fn cell(self) -> usize {
        (self.0 / 4) as usize
    }

    pub fn opposite(self) -> usize {
        (self.0 % 4) as usize
    }
}
