//! The numbering of degrees of freedom.

use std::ops::Range;

use super::element::Element;
use crate::{
    error::{Error, Result, at, require},
    geometry::Point,
    mesh::{Mesh, Role, tree::sort_in_space},
    quadrature::rule::gauss_nodes,
    value::{Entries, Value},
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
        let (n, (points, mut by_cell)) = (element.len(), element.sites(mesh));

        // Whether a collar cell touches each site, or `None` if no cell does.
        let mut constrained: Vec<Option<bool>> = vec![None; points.len()];
        for (cell, sites) in by_cell.chunks_exact(n).enumerate() {
            for &site in sites {
                *constrained[site as usize].get_or_insert(false) |= mesh.role(cell) == Role::Collar;
            }
        }
        let constrained = &constrained;
        let those =
            |held| (0..points.len() as u32).filter(move |&site| constrained[site as usize] == Some(held));
        let (mut sites, free): (Vec<u32>, _) =
            (those(false).chain(those(true)).collect(), those(false).count());
        if free == 0 {
            return Err(Error::NoUnknowns);
        }
        if order == Order::Spatial {
            sort_in_space(&mut sites, free, |site| points[site as usize]);
        }
        require("the number of basis functions", sites.len() as f64, sites.len() < 1 << 30, "under 2³⁰")?;

        let mut number = vec![0; points.len()];
        sites.iter().enumerate().for_each(|(dof, &site)| number[site as usize] = dof as u32);
        by_cell.iter_mut().for_each(|site| *site = number[*site as usize]);
        let points = sites.iter().map(|&site| points[site as usize]).collect();
        Ok(Self { mesh: mesh.clone(), element, points, sites, free, by_cell })
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    #[inline]
    pub fn of_cell(&self, cell: usize) -> &[u32] {
        &self.by_cell[cell * self.element.len()..][..self.element.len()]
    }

    /// Whether one of the cell's basis functions is in `range`.
    pub fn touches(&self, cell: usize, range: &Range<usize>) -> bool {
        self.of_cell(cell).iter().any(|&dof| range.contains(&(dof as usize)))
    }

    /// The mesh node at which `dof` sits, if any.
    pub fn node(&self, dof: usize) -> Option<usize> {
        let (site, n) = (*self.sites.get(dof)? as usize, self.element.len());
        match self.element {
            Element { continuous: true, .. } => (site < self.mesh.nodes().len()).then_some(site),
            Element { degree: 1, .. } => Some(self.mesh.cell_nodes(site / n)[site % n] as usize),
            _ => None,
        }
    }

    /// ∫ f φᵢ for i in `range`, over the cells in the collar, or over the others.
    pub fn integrals<U: Value>(
        &self,
        range: Range<usize>,
        in_collar: bool,
        f: impl Fn(Point<D>, i32) -> U,
    ) -> Result<Vec<f64>> {
        let rule = gauss_nodes(D, 2 * self.element.degree + 3);
        let bases: Vec<_> = rule.iter().map(|node| self.element.at(&node.0)).collect();
        let mut integrals = vec![0.0; range.len() * U::COMPONENTS];
        for index in 0..self.mesh.cell_count() {
            if (self.mesh.role(index) == Role::Collar) != in_collar || !self.touches(index, &range) {
                continue;
            }
            let (cell, region) = (self.mesh.cell(index), self.mesh.region(index));
            let volume = cell.volume();
            for ((lambda, weight), basis) in rule.iter().zip(&bases) {
                let point = cell.point(lambda);
                let value = finite(f(point, region), &point, in_collar)?;
                for (&dof, phi) in
                    self.of_cell(index).iter().zip(basis).filter(|(dof, _)| range.contains(&(**dof as usize)))
                {
                    for c in 0..U::COMPONENTS {
                        integrals[(dof as usize - range.start) * U::COMPONENTS + c] +=
                            value.entry(c) * phi * weight * volume;
                    }
                }
            }
        }
        Ok(integrals)
    }

    /// g at the constrained points.
    pub fn interpolate<U: Value>(&self, g: impl Fn(Point<D>) -> U) -> Result<Vec<f64>> {
        let mut values = Vec::with_capacity((self.len() - self.free) * U::COMPONENTS);
        for point in &self.points[self.free..] {
            let value = finite(g(*point), point, true)?;
            values.extend((0..U::COMPONENTS).map(|c| value.entry(c)));
        }
        Ok(values)
    }
}

fn finite<const D: usize, U: Value>(value: U, point: &Point<D>, in_collar: bool) -> Result<U> {
    if (0..U::COMPONENTS).all(|c| Entries::entry(&value, c).is_finite()) {
        return Ok(value);
    }
    let (what, fix) = match in_collar {
        true => ("the datum g", "define it on the whole collar"),
        false => ("the source f", "define it on every cell outside the collar"),
    };
    Err(Error::NotFinite { what: what.into(), at: at(point), fix })
}
