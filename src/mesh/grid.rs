//! Uniform grids with their collar.

use std::sync::Arc;

use super::{
    cells::{Mesh, Origin},
    conditions::{Conditions, Role},
    labels::{Group, Labels},
    lattice::Lattice,
};
use crate::{
    compiled::compiled,
    error::{Error, Result, positive, require},
    geometry::{Point, SLACK, Vector},
    memory,
};

/// A uniform grid on an interval, a rectangle or a box, with whole layers of collar around it.
///
/// Boxes are split along their rising diagonal, into `D`! simplices. The domain is the group
/// "domain" with tag 1, and the collar is "collar" with tag 2.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let strip = Grid::new([40, 10], 0.1).between(Point2::new(-2.0, 0.0), Point2::new(2.0, 1.0)).mesh()?;
/// assert_eq!(strip.cell_count(), 2 * 42 * 12);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Grid<const D: usize> {
    cells: [usize; D],
    collar: f64,
    corners: [Point<D>; 2],
    memory_limit: u64,
}

impl<const D: usize> Grid<D> {
    /// The unit box in `cells` along each axis, and a collar that is at least `collar` wide.
    /// An infinite horizon needs none, and gets none.
    pub fn new(cells: [usize; D], collar: f64) -> Self {
        Self { cells, collar, corners: [Point::origin(), Point::from([1.0; D])], memory_limit: 1_000_000_000 }
    }

    /// The box between these corners in place of the unit box.
    pub fn between(self, lower: Point<D>, upper: Point<D>) -> Self {
        Self { corners: [lower, upper], ..self }
    }

    /// Refuses a mesh of more than `bytes`. The default is 1 GB.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Builds the mesh.
    ///
    /// # Errors
    /// If a count, a side or the collar's width is not positive, or the mesh would pass the memory limit.
    pub fn mesh(&self) -> Result<Mesh<D>> {
        compiled!(Grid::checked_mesh as fn(&Grid<D>) -> Result<Mesh<D>>)(self)
    }

    fn checked_mesh(&self) -> Result<Mesh<D>> {
        let collar = match self.collar {
            f64::INFINITY => 0.0,
            width => positive("the horizon, which is the collar's width,", width)?,
        };
        let size = self.corners[1] - self.corners[0];
        let mut layers = [0; D];
        let mut nodes = 1.0;
        for axis in 0..D {
            let cells = positive("the number of cells along a side", self.cells[axis] as f64)?;
            let count = (collar * cells / positive("a side of the box", size[axis])? * (1.0 - SLACK)).ceil();
            layers[axis] = count as usize;
            nodes *= cells + 2.0 * count + 1.0;
        }
        let cells = nodes * orders::<D>().len() as f64;
        let bytes = (nodes * 8.0 * D as f64 + cells * (4 * D + 9) as f64) as u64;
        if bytes > self.memory_limit {
            return Err(Error::TooLarge { what: "the grid", bytes, limit: self.memory_limit });
        }
        require("the number of cells", cells, cells < f64::from(1 << 28), "under 2²⁸")?;
        // Its lists double as they grow.
        memory::check("the grid", 2 * bytes)?;
        Lattice { cells: self.cells, layers, size }.mesh(&self.corners[0])
    }
}

impl<const D: usize> Mesh<D> {
    /// The unit interval, square or cube in `cells` a side, with ⌈`horizon` · `cells`⌉ layers of collar,
    /// or none if the horizon is infinite.
    ///
    /// # Errors
    /// As for [`Grid::mesh`].
    pub fn unit_grid(cells: usize, horizon: f64) -> Result<Self> {
        Grid::new([cells; D], horizon).mesh()
    }
}

/// The orders in which a path can take the axes from a box's lowest corner to its highest.
fn orders<const D: usize>() -> Vec<[usize; 3]> {
    let all = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]];
    all.into_iter().filter(|order| order[..D].iter().all(|&axis| axis < D)).take([1, 2, 6][D - 1]).collect()
}

impl<const D: usize> Lattice<D> {
    pub fn mesh(&self, lower: &Point<D>) -> Result<Mesh<D>> {
        let shape = self.shape();
        let orders = orders::<D>();
        let mut nodes = Vec::new();
        let mut corners = Vec::new();
        let mut roles = Vec::new();
        for node in 0..shape.iter().product() {
            let position = self.position(node);
            let fraction =
                |axis: usize| (position[axis] as f64 - self.layers[axis] as f64) / self.cells[axis] as f64;
            nodes.push(lower + Vector::from_fn(|axis, _| fraction(axis) * self.size[axis]));
            if (0..D).any(|axis| position[axis] + 1 == shape[axis]) {
                continue;
            }
            let inside = (0..D).all(|axis| (0.0..1.0).contains(&fraction(axis)));
            for order in &orders {
                let mut corner = node;
                corners.push(corner as u32);
                for &axis in &order[..D] {
                    corner += shape[..axis].iter().product::<usize>();
                    corners.push(corner as u32);
                }
                roles.push(if inside { Role::Domain } else { Role::Collar });
            }
        }
        let labels = Labels {
            regions: roles.iter().map(|&role| if role == Role::Domain { 1 } else { 2 }).collect(),
            groups: vec![Group::named(1, "domain"), Group::named(2, "collar")],
            ..Labels::default()
        };
        Ok(Mesh {
            labels: Arc::new(labels),
            conditions: Arc::new(Conditions { roles, ..Conditions::default() }),
            origin: Origin { lattice: Some(*self), ..Origin::default() },
            ..Mesh::from_corners(nodes, corners)?
        })
    }
}
