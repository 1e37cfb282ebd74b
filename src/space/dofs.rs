//! The numbering of degrees of freedom.

use std::ops::Range;

use super::{
    constraints::{Constraints, Exterior, Numbering},
    datum::{ErasedDatum, Sample},
    element::Element,
};
use crate::{
    error::{Result, require},
    geometry::Point,
    mesh::{Mesh, Role, boundary::Boundary, buckets::Buckets, side::Side, tree::sort_in_space},
};

/// The basis functions of a space on a mesh: first the free ones, then those that constraints eliminate.
///
/// With n components, number i stands for the unknowns n i to n i + n − 1.
#[derive(Debug)]
pub(crate) struct Dofs<const D: usize> {
    pub mesh: Mesh<D>,
    pub element: Element<D>,
    /// Where each basis function is one.
    pub points: Vec<Point<D>>,
    /// The number of free functions.
    pub free: usize,
    pub exterior: Exterior,
    pub constraints: Constraints<D>,
    /// The site of each function, which is its number before sorting. In a continuous space the nodes come first.
    sites: Vec<u32>,
    by_cell: Vec<u32>,
}

/// What becomes of a site. One that several cells have takes the greatest status that they give it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Unused,
    Free,
    Eliminated,
}

/// The order within the free and within the eliminated functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// Ranges are compact in space.
    Spatial,
    /// As in the mesh.
    #[cfg_attr(not(feature = "fft"), expect(dead_code))]
    Given,
}

impl<const D: usize> Dofs<D> {
    /// For a mesh that no bond leaves.
    pub fn new(mesh: &Mesh<D>, element: Element<D>, order: Order) -> Result<Self> {
        Self::numbered(mesh, element, order, Exterior::Absent, &[])
    }

    /// For the mesh of a `boundary`. In a continuous space, any `exterior` holds the functions on it.
    pub fn within(boundary: &Boundary<'_, D>, exterior: Exterior, element: Element<D>) -> Result<Self> {
        let held_sides =
            if exterior != Exterior::Absent && element.continuous { boundary.sides() } else { &[] };
        Self::numbered(boundary.mesh, element, Order::Spatial, exterior, held_sides)
    }

    fn numbered(
        mesh: &Mesh<D>,
        element: Element<D>,
        order: Order,
        exterior: Exterior,
        held_sides: &[Side],
    ) -> Result<Self> {
        let (places, mut by_cell) = element.sites(mesh);

        let mut held_sites = Vec::new();
        for side in held_sides {
            let on_side = (0..element.len()).filter(|&index| element.site(index)[side.opposite()] == 0.0);
            held_sites.extend(on_side.map(|index| by_cell[side.cell() * element.len() + index]));
        }

        // A site is eliminated if a cell of the collar has it, or the exterior holds it.
        let mut statuses = vec![Status::Unused; places.len()];
        for (cell, sites) in by_cell.chunks_exact(element.len()).enumerate() {
            let status = if mesh.role(cell) == Role::Collar { Status::Eliminated } else { Status::Free };
            sites.iter().for_each(|&site| statuses[site as usize] = statuses[site as usize].max(status));
        }
        held_sites.iter().for_each(|&site| statuses[site as usize] = Status::Eliminated);

        let mut sites: Vec<u32> = sites_with(&statuses, Status::Free).collect();
        let free = sites.len();
        sites.extend(sites_with(&statuses, Status::Eliminated));
        if order == Order::Spatial {
            sort_in_space(&mut sites, free, &|site| places[site as usize]);
        }
        require("the number of basis functions", sites.len() as f64, sites.len() < 1 << 30, "under 2³⁰")?;

        let mut numbers = vec![0; places.len()];
        sites.iter().enumerate().for_each(|(dof, &site)| numbers[site as usize] = dof as u32);
        by_cell.iter_mut().for_each(|site| *site = numbers[*site as usize]);
        let points: Vec<_> = sites.iter().map(|&site| places[site as usize]).collect();
        let on_boundary: Vec<u32> = held_sites.iter().map(|&site| numbers[site as usize]).collect();
        let numbering = Numbering { element, by_cell: &by_cell, points: &points, free };
        let constraints = Constraints::new(mesh, &numbering, &on_boundary);
        Ok(Self { mesh: mesh.clone(), element, points, free, exterior, constraints, sites, by_cell })
    }

    /// The functions that are held in all their components, and so have no rows.
    pub fn eliminated(&self) -> Range<usize> {
        self.free..self.len()
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    #[inline]
    pub fn of_cell(&self, cell: usize) -> &[u32] {
        &self.by_cell[cell * self.element.len()..][..self.element.len()]
    }

    /// Which of the cell's functions `dof` is.
    pub fn index_in(&self, cell: usize, dof: usize) -> usize {
        self.of_cell(cell).iter().take_while(|&&other| other as usize != dof).count()
    }

    /// The cells of each function, in order.
    pub fn stars(&self) -> Buckets<u32> {
        let in_cell = |cell: usize| self.of_cell(cell).iter().map(move |&dof| (dof, cell as u32));
        Buckets::new(self.len(), (0..self.mesh.cell_count()).flat_map(in_cell))
    }

    /// Whether one of the cell's basis functions is in `range`.
    pub fn touches(&self, cell: usize, range: &Range<usize>) -> bool {
        self.of_cell(cell).iter().any(|&dof| range.contains(&(dof as usize)))
    }

    /// Whether the functions in `range` are integrated over this cell: eliminated ones over the collar alone.
    pub(super) fn counts_for(&self, cell: usize, range: &Range<usize>) -> bool {
        (self.mesh.role(cell) == Role::Collar) == (range.start >= self.free)
    }

    /// The cells over which the functions in `range` are integrated.
    pub(super) fn cells_for(&self, range: &Range<usize>) -> Vec<u32> {
        let counts =
            |&cell: &u32| self.counts_for(cell as usize, range) && self.touches(cell as usize, range);
        (0..self.mesh.cell_count() as u32).filter(counts).collect()
    }

    /// The first cell of each function.
    pub fn first_cells(&self) -> Vec<u32> {
        let mut firsts = vec![0; self.len()];
        for (cell, dofs) in self.by_cell.chunks_exact(self.element.len()).enumerate().rev() {
            dofs.iter().for_each(|&dof| firsts[dof as usize] = cell as u32);
        }
        firsts
    }

    /// The values of `u` where the functions in `range` sit.
    pub fn interpolate(&self, range: Range<usize>, u: &ErasedDatum<'_, D>) -> Vec<f64> {
        let cells = self.first_cells();
        u.at(&mut range.map(|dof| Sample::new(&self.mesh, cells[dof] as usize, self.points[dof])))
    }

    /// The coordinates of some `points` in turn, from an origin in the mesh. Far from zero, that saves their digits.
    pub fn arms(&self, points: &[Point<D>]) -> Vec<f64> {
        points.iter().flat_map(|point| (point - self.points[0]).data.0[0]).collect()
    }

    /// The mesh node at which `dof` sits, if any.
    pub fn node(&self, dof: usize) -> Option<usize> {
        let site = *self.sites.get(dof)? as usize;
        let n = self.element.len();
        match self.element {
            Element { continuous: true, .. } => (site < self.mesh.nodes().len()).then_some(site),
            Element { degree: 1, .. } => Some(self.mesh.cell_nodes(site / n)[site % n] as usize),
            _ => None,
        }
    }
}

fn sites_with(statuses: &[Status], wanted: Status) -> impl Iterator<Item = u32> {
    (0..statuses.len() as u32).filter(move |&site| statuses[site as usize] == wanted)
}
