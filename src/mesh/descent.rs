//! How the cells of a refined or a reduced mesh descend from those of another.

use std::ops::Range;

use super::side::Side;

pub(super) struct Descent<'a> {
    /// The parent of each new cell. The list never decreases.
    pub parents: &'a [usize],
    /// The number of sides that a cell has.
    pub sides_per_cell: usize,
    /// Whether a side of a child lies on a side of its parent.
    pub lies_on: &'a dyn Fn(Side, Side) -> bool,
    /// Whether a side of a child is opposite to the same point as a side of its parent.
    pub shares_corner: &'a dyn Fn(Side, Side) -> bool,
}

impl Descent<'_> {
    /// Gives each child its parent's value. If the list ends before the last parent, so does the result.
    pub fn values<T: Copy>(&self, of_parents: &[T]) -> Vec<T> {
        self.parents.iter().map_while(|&parent| of_parents.get(parent).copied()).collect()
    }

    /// The children of some cells.
    pub fn cells(&self, parents: &[u32]) -> Vec<u32> {
        parents.iter().flat_map(|&parent| self.children(parent as usize)).map(|child| child as u32).collect()
    }

    /// The children's sides that lie on some sides of the parents, in order.
    pub fn sides(&self, of_parents: &[Side]) -> Vec<Side> {
        self.heirs(of_parents, self.lies_on)
    }

    /// The same for sides that stand for their opposite corners.
    pub fn corners(&self, of_parents: &[Side]) -> Vec<Side> {
        self.heirs(of_parents, self.shares_corner)
    }

    fn heirs(&self, of_parents: &[Side], inherits: &dyn Fn(Side, Side) -> bool) -> Vec<Side> {
        let mut sides = Vec::new();
        for &of_parent in of_parents {
            for child in self.children(of_parent.cell()) {
                let of_child = (0..self.sides_per_cell).map(|opposite| Side::new(child, opposite));
                sides.extend(of_child.filter(|&side| inherits(side, of_parent)));
            }
        }
        sides.sort_unstable();
        sides
    }

    fn children(&self, parent: usize) -> Range<usize> {
        let first_of = |parent: usize| self.parents.partition_point(|&other| other < parent);
        first_of(parent)..first_of(parent + 1)
    }
}
