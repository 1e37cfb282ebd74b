//! From a point to the cell that holds it.

use super::{cells::Mesh, conditions::Role, locator::Locator};
use crate::{compiled::compiled, geometry::Point};

/// A barycentric coordinate may be this far below zero, so that no point falls between two cells.
const MARGIN: f64 = 1e-9;

impl<const D: usize> Mesh<D> {
    /// A cell that contains `point`. On the domain's boundary that is a cell of the domain.
    pub fn locate(&self, point: &Point<D>) -> Option<usize> {
        compiled!(locate as fn(&Mesh<D>, &Point<D>) -> Option<usize>)(self, point)
    }

    /// Whether there is a `cell` of this number, and it contains `point`.
    pub(crate) fn holds(&self, cell: usize, point: &Point<D>) -> bool {
        cell < self.cell_count() && self.cell(cell).barycentric(point).iter().all(|&weight| weight > -MARGIN)
    }
}

fn locate<const D: usize>(mesh: &Mesh<D>, point: &Point<D>) -> Option<usize> {
    let locator = mesh.geometry.locator.get().unwrap_or_else(|| {
        // Not under the lock: while it sorts, a thread may take up a task that also locates.
        let locator = Locator::new(mesh.cell_count(), &|cell| mesh.cell(cell as usize));
        mesh.geometry.locator.get_or_init(|| locator)
    });
    let mut found = None;
    locator.visit(point, |cell| {
        if found.is_none_or(|earlier| mesh.role(earlier) != Role::Domain) && mesh.holds(cell, point) {
            found = Some(cell);
        }
    });
    found
}
