//! A mesh's nodes and cells, and what each cell is for.

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use rayon::prelude::*;

use super::{
    groups::{Group, Ungrouped},
    lattice::Lattice,
    locator::Locator,
    marks::Marks,
    side::Side,
    tree::{Bounds, Sphere},
};
use crate::{
    compiled::compiled,
    error::{Error, Result, Warning, at, length, place, require},
    geometry::{Point, Simplex},
};

/// What a cell is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Part of Ω, where −Lu = f.
    Domain,
    /// Part of the Dirichlet collar, where u = g.
    Collar,
    /// Part of a Neumann layer, where u is unknown and f is the nonlocal flux −Lu.
    Neumann,
}

/// A mesh of intervals, triangles or tetrahedra that covers the domain and its collar.
///
/// Each cell has a [`Role`], and a region: a tag that kernels and sources can see. Clones share
/// their arrays.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let nodes = [0.0, 1.0, 2.0, 3.0, 4.0].map(|x| Point::from([x]));
/// let mesh = Mesh::new(nodes.to_vec(), &[[0, 1], [1, 2], [2, 3], [3, 4]])?
///     .with_regions(vec![7, 1, 1, 7])?
///     .with_collar(7)?;
/// assert_eq!((mesh.role(0), mesh.role(1)), (Role::Collar, Role::Domain));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Mesh<const D: usize> {
    pub(super) nodes: Arc<Vec<Point<D>>>,
    /// D + 1 nodes for each cell.
    pub(crate) corners: Arc<Vec<u32>>,
    pub(super) regions: Arc<Vec<i32>>,
    pub(super) roles: Arc<Vec<Role>>,
    pub(super) groups: Arc<Vec<Group>>,
    pub(super) marks: Arc<Marks>,
    /// Set for a file whose cells are in no physical group. Any groups are then its entities.
    pub(super) ungrouped: Option<Ungrouped>,
    /// Whether the user listed the holes, so that none can be a part that got lost.
    pub(super) has_listed_holes: bool,
    pub(super) free_surface: Option<Arc<dyn Fn(Point<D>) -> bool + Send + Sync>>,
    /// Set while the mesh is a uniform grid with its own collar.
    #[cfg_attr(not(feature = "fft"), expect(dead_code))]
    pub(super) lattice: Option<Lattice<D>>,
    pub(super) warnings: Vec<Warning>,
    pub(super) locator: Arc<OnceLock<Locator<D>>>,
}

impl<const D: usize> Mesh<D> {
    /// A mesh from its nodes, and cells of `N` = `D` + 1 node indices in either orientation.
    /// All cells are in the domain, and in region 0.
    ///
    /// # Errors
    /// If an index is out of range, a coordinate is not finite, or a cell has no volume.
    pub fn new<const N: usize>(nodes: Vec<Point<D>>, cells: &[[usize; N]]) -> Result<Self> {
        const { assert!(N == D + 1, "a cell has D + 1 nodes") };
        let corners = cells.as_flattened();
        if let Some(index) = corners.iter().position(|&node| node >= nodes.len()) {
            return Err(Error::NodeOutOfRange { cell: index / N, node: corners[index], nodes: nodes.len() });
        }
        let from_corners = compiled!(Mesh::from_corners as fn(Vec<Point<D>>, Vec<u32>) -> Result<Mesh<D>>);
        from_corners(nodes, corners.iter().map(|&node| node as u32).collect())
    }

    pub(crate) fn from_corners(nodes: Vec<Point<D>>, corners: Vec<u32>) -> Result<Self> {
        let cells = corners.len() / (D + 1);
        let size = nodes.len().max(cells) as f64;
        require("the number of cells or nodes", size, size < f64::from(1 << 28), "under 2²⁸")?;
        require("the number of cells", cells as f64, cells > 0, "positive")?;
        let mesh = Self {
            nodes: Arc::new(nodes),
            corners: Arc::new(corners),
            regions: Arc::new(vec![0; cells]),
            roles: Arc::new(vec![Role::Domain; cells]),
            groups: Arc::default(),
            marks: Arc::default(),
            ungrouped: None,
            has_listed_holes: false,
            free_surface: None,
            lattice: None,
            warnings: Vec::new(),
            locator: Arc::default(),
        };
        mesh.validated()
    }

    fn validated(self) -> Result<Self> {
        if let Some(node) = self.nodes.iter().position(|node| node.iter().any(|x| !x.is_finite())) {
            let what = format!("node {node}");
            let fix = "give it finite coordinates";
            return Err(Error::NotFinite { what, at: at(&self.nodes[node]), fix });
        }
        let is_flat = |&index: &usize| {
            let cell = self.cell(index);
            // What the rounding of the coordinates alone can give.
            let size = cell.diameter();
            let far = cell.vertices()[0].coords.amax();
            let noise = 8.0 * f64::EPSILON * (far + size) * size.powi(D as i32 - 1);
            !(cell.determinant().is_normal() && cell.determinant().abs() > noise)
        };
        match (0..self.cell_count()).into_par_iter().find_first(is_flat) {
            Some(cell) => Err(Error::DegenerateCell { cell, at: at(&self.cell(cell).barycenter()) }),
            None => Ok(self),
        }
    }

    /// Gives each cell a region, in place of any groups. Roles stay as they are.
    ///
    /// # Errors
    /// If there is not one tag for each cell.
    pub fn with_regions(self, regions: Vec<i32>) -> Result<Self> {
        length("region tags", regions.len(), self.cell_count())?;
        Ok(Self { regions: Arc::new(regions), groups: Arc::default(), ungrouped: None, ..self })
    }

    pub(super) fn with_role(mut self, role: Role, selected: &[bool]) -> Self {
        for (old, &selected) in Arc::make_mut(&mut self.roles).iter_mut().zip(selected) {
            if selected {
                *old = role;
            } else if *old == role {
                *old = Role::Domain;
            }
        }
        // A cell that gets its role by name, or a collar that is chosen anew, was not released by accident.
        if !self.marks.released.is_empty() {
            let released = Arc::make_mut(&mut self.marks).released.iter_mut().zip(selected);
            released.for_each(|(released, &selected)| *released &= !selected && role != Role::Collar);
        }
        Self { lattice: None, ..self }
    }

    /// Lets balls leave the mesh through the boundary facets whose midpoints satisfy `is_free`.
    /// Anywhere else that is an error, as the collar is too thin.
    #[must_use]
    pub fn with_free_surface(self, is_free: impl Fn(Point<D>) -> bool + Send + Sync + 'static) -> Self {
        Self { free_surface: Some(Arc::new(is_free)), ..self }
    }

    /// Moves every node by `map`, as for a graded grid.
    ///
    /// # Errors
    /// If a new coordinate is not finite, a cell loses its volume, or the map folds the mesh.
    pub fn mapped(self, map: impl FnMut(Point<D>) -> Point<D>) -> Result<Self> {
        let nodes = Arc::new(self.nodes.iter().copied().map(map).collect());
        compiled!(Mesh::moved_to as fn(&Mesh<D>, Arc<Vec<Point<D>>>) -> Result<Mesh<D>>)(&self, nodes)
    }

    fn moved_to(&self, nodes: Arc<Vec<Point<D>>>) -> Result<Self> {
        let moved = Self { nodes, lattice: None, locator: Arc::default(), ..self.clone() }.validated()?;
        // A mirror turns all cells of a part over. A fold turns some, beside others that it leaves.
        let is_turned =
            |cell: usize| (self.cell(cell).determinant() > 0.0) != (moved.cell(cell).determinant() > 0.0);
        let (turned, kept): (Vec<usize>, Vec<usize>) =
            (0..self.cell_count()).partition(|&cell| is_turned(cell));
        let (fewer, more) = if turned.len() < kept.len() { (turned, kept) } else { (kept, turned) };
        let Some(cell) = self.first_to_touch(fewer, &mut more.into_iter()) else { return Ok(moved) };
        Err(Error::unsupported(
            format!(
                "the map folds the mesh: it turns cell {cell}, which was at {}, inside out",
                place(&at(&self.cell(cell).barycenter()))
            ),
            "use a map that is one-to-one, and that moves neighbouring nodes nearly alike",
        ))
    }

    /// The first of the `cells` that shares a node with one of the `others`.
    pub(super) fn first_to_touch(
        &self,
        cells: Vec<usize>,
        others: &mut dyn Iterator<Item = usize>,
    ) -> Option<usize> {
        if cells.is_empty() {
            return None;
        }
        let mut is_of_other = vec![false; self.nodes.len()];
        others.flat_map(|cell| self.cell_nodes(cell)).for_each(|&node| is_of_other[node as usize] = true);
        cells.into_iter().find(|&cell| self.cell_nodes(cell).iter().any(|&node| is_of_other[node as usize]))
    }

    /// The nodes.
    pub fn nodes(&self) -> &[Point<D>] {
        &self.nodes
    }

    /// The number of cells. The methods that take a cell's index panic beyond it, as slices do.
    pub fn cell_count(&self) -> usize {
        self.roles.len()
    }

    /// The cells, in order.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = Simplex<D>> {
        (0..self.cell_count()).map(|index| self.cell(index))
    }

    /// One cell.
    #[inline]
    pub fn cell(&self, index: usize) -> Simplex<D> {
        let corners = self.cell_nodes(index);
        Simplex::from_fn(|i| self.nodes[corners[i] as usize])
    }

    /// The indices of a cell's `D` + 1 nodes.
    #[inline]
    pub fn cell_nodes(&self, index: usize) -> &[u32] {
        &self.corners[index * (D + 1)..][..D + 1]
    }

    /// A cell's region. From a Gmsh file it is the tag of the smallest physical group that has the cell.
    #[inline]
    pub fn region(&self, index: usize) -> i32 {
        self.regions[index]
    }

    /// A cell's role.
    #[inline]
    pub fn role(&self, index: usize) -> Role {
        self.roles[index]
    }

    /// The length h_max of the longest edge.
    pub fn longest_edge(&self) -> f64 {
        self.cells().map(|cell| cell.diameter()).fold(0.0, f64::max)
    }

    /// The mean of the cells' longest edges.
    pub(crate) fn mean_diameter(&self) -> f64 {
        self.cells().map(|cell| cell.diameter()).sum::<f64>() / self.cell_count() as f64
    }

    /// The diagonal of the box around the cells. No bond is longer.
    pub(crate) fn diameter(&self) -> f64 {
        let Bounds { low, high } =
            Bounds::of_points(self.corners.iter().map(|&node| self.nodes[node as usize]));
        (0..D).map(|axis| (high[axis] - low[axis]).powi(2)).sum::<f64>().sqrt()
    }

    /// What was mended while the mesh was read.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn cells_outside_collar(&self) -> impl Iterator<Item = usize> {
        (0..self.cell_count()).filter(|&cell| self.role(cell) != Role::Collar)
    }

    pub(crate) fn sphere(&self, cell: usize) -> Sphere<D> {
        Sphere::around(self.cell(cell).vertices())
    }

    /// Whether the user has let balls end early anywhere.
    pub(crate) fn is_open(&self) -> bool {
        self.free_surface.is_some()
            || self.roles.contains(&Role::Neumann)
            || self.has_barriers()
            || self.has_rollers()
    }

    /// Whether there is a facet that no bond crosses.
    pub(crate) fn has_barriers(&self) -> bool {
        !self.marks.barriers.is_empty()
    }

    pub(crate) fn is_barrier(&self, side: Side) -> bool {
        self.marks.barriers.binary_search(&side).is_ok()
    }

    pub(crate) fn has_rollers(&self) -> bool {
        self.marks.rollers.iter().any(|&components| components != 0)
    }

    /// A bit for each component that rollers hold on a cell.
    pub(crate) fn rollers(&self, cell: usize) -> u32 {
        self.marks.rollers.get(cell).copied().unwrap_or(0)
    }

    /// The distinct regions, in order.
    pub(crate) fn region_tags(&self) -> Vec<i32> {
        let runs = self.regions.chunk_by(|a, b| a == b).map(|run| run[0]);
        runs.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// Whether `other` has the same nodes and cells.
    pub(crate) fn has_cells_of(&self, other: &Self) -> bool {
        self.nodes == other.nodes && self.corners == other.corners
    }

    pub(crate) fn groups(&self) -> &[Group] {
        &self.groups
    }

    #[cfg(feature = "fft")]
    pub(crate) fn lattice(&self) -> Option<&Lattice<D>> {
        self.lattice.as_ref()
    }
}

impl<const D: usize> fmt::Debug for Mesh<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut mesh = f.debug_struct("Mesh");
        mesh.field("nodes", &self.nodes.len()).field("cells", &self.cell_count()).finish_non_exhaustive()
    }
}
