//! The numbering of degrees of freedom.

use std::{collections::BTreeMap, ops::Range};

use super::element::Element;
use crate::{
    error::{Error, Result, require},
    geometry::Point,
    mesh::{Mesh, Role, buckets::Buckets, tree::sort_in_space},
};

/// The basis functions of a space on a mesh: first the free ones, then the constrained ones.
///
/// With n components, number i stands for the unknowns n i to n i + n − 1.
#[derive(Debug)]
pub(crate) struct Dofs<const D: usize> {
    pub mesh: Mesh<D>,
    pub element: Element<D>,
    /// Where each basis function is one.
    pub points: Vec<Point<D>>,
    /// What each was before sorting. In a continuous space the mesh's nodes come first.
    sites: Vec<u32>,
    pub free: usize,
    by_cell: Vec<u32>,
    /// The constrained functions that are held at zero, in order.
    pub(super) grounded: Vec<u32>,
    /// The free functions of which some components are held, in order.
    rollers: Vec<Roller>,
}

#[derive(Clone, Copy, Debug)]
struct Roller {
    dof: usize,
    /// A bit for each that is held.
    components: u32,
}

/// An unknown that rollers hold, and the constrained value that it equals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeldUnknown {
    pub unknown: usize,
    pub value: usize,
}

/// The order within the free and within the constrained functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// Ranges are compact in space.
    Spatial,
    /// As in the mesh.
    #[cfg_attr(not(feature = "fft"), expect(dead_code))]
    Given,
}

impl<const D: usize> Dofs<D> {
    pub fn new(mesh: &Mesh<D>, element: Element<D>, order: Order) -> Result<Self> {
        Self::with_ground(mesh, element, order, &[])
    }

    /// A continuous space that is held at zero at the nodes of the `ground`.
    pub fn with_ground(mesh: &Mesh<D>, element: Element<D>, order: Order, ground: &[u32]) -> Result<Self> {
        let (points, mut by_cell) = element.sites(mesh);

        // Whether each site is held, or `None` if no cell has it.
        let mut constrained: Vec<Option<bool>> = vec![None; points.len()];
        for (cell, sites) in by_cell.chunks_exact(element.len()).enumerate() {
            for &site in sites {
                *constrained[site as usize].get_or_insert(false) |= mesh.role(cell) == Role::Collar;
            }
        }
        ground.iter().for_each(|&node| constrained[node as usize] = Some(true));
        let constrained = &constrained;
        let those =
            |held| (0..points.len() as u32).filter(move |&site| constrained[site as usize] == Some(held));
        let (mut sites, free): (Vec<u32>, _) =
            (those(false).chain(those(true)).collect(), those(false).count());
        if free == 0 {
            return Err(Error::NoUnknowns);
        }
        if order == Order::Spatial {
            sort_in_space(&mut sites, free, &|site| points[site as usize]);
        }
        require("the number of basis functions", sites.len() as f64, sites.len() < 1 << 30, "under 2³⁰")?;

        let mut number = vec![0; points.len()];
        sites.iter().enumerate().for_each(|(dof, &site)| number[site as usize] = dof as u32);
        by_cell.iter_mut().for_each(|site| *site = number[*site as usize]);
        let points = sites.iter().map(|&site| points[site as usize]).collect();
        let mut grounded: Vec<u32> = ground.iter().map(|&node| number[node as usize]).collect();
        grounded.sort_unstable();
        grounded.dedup();
        let mut dofs =
            Self { mesh: mesh.clone(), element, points, sites, free, by_cell, grounded, rollers: Vec::new() };
        dofs.rollers = dofs.find_rollers();
        Ok(dofs)
    }

    fn find_rollers(&self) -> Vec<Roller> {
        let mut held: BTreeMap<usize, u32> = BTreeMap::new();
        for cell in (0..self.mesh.cell_count()).filter(|&cell| self.mesh.rollers(cell) != 0) {
            for dof in self.of_cell(cell).iter().map(|&dof| dof as usize).filter(|&dof| dof < self.free) {
                *held.entry(dof).or_default() |= self.mesh.rollers(cell);
            }
        }
        held.into_iter().map(|(dof, components)| Roller { dof, components }).collect()
    }

    /// Lists each function on rollers again, as a constrained one that no cell has. That is where g is taken.
    pub fn with_roller_points(mut self) -> Self {
        let copies: Vec<_> = self.rollers.iter().map(|roller| self.points[roller.dof]).collect();
        self.points.extend(copies);
        self
    }

    /// The constrained functions that cells have.
    pub fn collar(&self) -> Range<usize> {
        self.free..self.sites.len()
    }

    /// In order, for so many `components`.
    pub fn held_unknowns(&self, components: usize) -> Vec<HeldUnknown> {
        let mut held = Vec::new();
        for (point, roller) in (self.collar().len()..).zip(&self.rollers) {
            let is_held = |&component: &usize| roller.components.unbounded_shr(component as u32) & 1 == 1;
            held.extend((0..components).filter(is_held).map(|component| HeldUnknown {
                unknown: roller.dof * components + component,
                value: point * components + component,
            }));
        }
        held
    }

    /// Whether `dof` is held at zero. It would jump to the zero outside the mesh, so the form leaves it out.
    #[inline]
    pub fn is_grounded(&self, dof: u32) -> bool {
        dof as usize >= self.free && self.grounded.binary_search(&dof).is_ok()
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
