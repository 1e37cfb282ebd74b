//! Recognising a mesh whose cells are translates of a few shapes, as in any uniform grid.

use std::collections::HashMap;

use nalgebra::DMatrix;

use super::{cells::Mesh, tree::Sphere};
use crate::geometry::{Matrix, Point, Simplex, Vector};

/// Nodes may be off the lattice by this share of a step, since files round them.
const ROUNDING: f64 = 1e-9;
/// The pairs of more shapes than this would not be few.
const MOST_SHAPES: usize = 64;

/// A point of the lattice, or the step between two.
pub(crate) type Site<const D: usize> = [i32; D];

/// Where a cell is: its shape, and the site of its lowest vertex.
#[derive(Clone, Copy)]
pub(crate) struct Tile<const D: usize> {
    pub shape: u32,
    pub site: Site<D>,
}

pub(crate) struct Tiling<const D: usize> {
    /// The lattice's steps, as columns.
    pub steps: Matrix<D>,
    /// From a difference of points to one of sites.
    pub to_sites: Matrix<D>,
    /// The sphere about each shape, as seen from its lowest vertex.
    pub shapes: Vec<Sphere<D>>,
    /// One for each cell.
    pub tiles: Vec<Tile<D>>,
}

impl<const D: usize> Tiling<D> {
    pub fn find(mesh: &Mesh<D>) -> Option<Self> {
        // The edges of a smallest cell span the lattice.
        let volumes = mesh.cells().map(|cell| cell.volume()).enumerate();
        let smallest = shortened(&mesh.cell(volumes.min_by(|a, b| a.1.total_cmp(&b.1))?.0));
        let to_sites = Matrix::from_fn(|i, j| smallest.gradients()[i + 1][j]);
        let origin = smallest.vertices()[0];
        let mut sites = vec![None; mesh.nodes().len()];
        for &node in mesh.corners() {
            sites[node as usize] = Some(nearest_site(to_sites * (mesh.nodes()[node as usize] - origin))?);
        }
        let steps = fitted_steps(mesh.nodes(), &sites, &origin, &to_sites)?;

        let mut tiling =
            Self { steps, to_sites, shapes: Vec::new(), tiles: Vec::with_capacity(mesh.cell_count()) };
        let mut numbers: HashMap<[Site<D>; 4], u32> = HashMap::new();
        for nodes in mesh.corners().chunks_exact(D + 1) {
            let mut vertices = [[0; D]; 4];
            for (vertex, &node) in vertices.iter_mut().zip(nodes) {
                *vertex = sites[node as usize]?;
            }
            vertices[..=D].sort_unstable();
            let site = vertices[0];
            for vertex in &mut vertices[..=D] {
                *vertex = std::array::from_fn(|axis| vertex[axis] - site[axis]);
            }
            let shape = *numbers.entry(vertices).or_insert(tiling.shapes.len() as u32);
            if shape as usize == tiling.shapes.len() {
                tiling.shapes.push(Sphere::around(&vertices.map(|site| tiling.span(site).into())[..=D]));
            }
            if tiling.shapes.len() > MOST_SHAPES {
                return None;
            }
            tiling.tiles.push(Tile { shape, site });
        }
        Some(tiling)
    }

    /// The vector that a step between sites stands for.
    pub fn span(&self, step: Site<D>) -> Vector<D> {
        self.steps * Vector::from(step.map(f64::from))
    }
}

/// A simplex whose edges from the first vertex span the same lattice, and are as near to orthogonal as can be.
/// On a grid of boxes they follow the axes, so that a long bar fills the box about its sites.
fn shortened<const D: usize>(cell: &Simplex<D>) -> Simplex<D> {
    /// Just over a half, so that a tie does not go back and forth.
    const SHORTENS: f64 = 0.501;
    let origin = cell.vertices()[0];
    let mut steps: [Vector<D>; D] = std::array::from_fn(|i| cell.vertices()[i + 1] - origin);
    let share = |a: Vector<D>, b: Vector<D>| a.dot(&b) / b.norm_squared();
    let pairs = || (0..D).flat_map(|i| (0..D).filter(move |&j| j != i).map(move |j| (i, j)));
    while let Some((i, j)) = pairs().find(|&(i, j)| share(steps[i], steps[j]).abs() > SHORTENS) {
        steps[i] -= steps[j] * share(steps[i], steps[j]).round();
    }
    Simplex::from_fn(|i| if i == 0 { origin } else { origin + steps[i - 1] })
}

/// A first look, with the round-off of one cell's edges magnified. It turns most other meshes away at once.
fn nearest_site<const D: usize>(position: Vector<D>) -> Option<Site<D>> {
    const NEAR: f64 = 1e-3;
    const FARTHEST: f64 = 1e8;
    let site = position.map(f64::round);
    ((position - site).amax() < NEAR && site.amax() < FARTHEST).then(|| site.data.0[0].map(|x| x as i32))
}

/// The steps that fit all nodes best, if they fit each. Nodes that no cell has are passed over.
fn fitted_steps<const D: usize>(
    nodes: &[Point<D>],
    sites: &[Option<Site<D>>],
    origin: &Point<D>,
    to_sites: &Matrix<D>,
) -> Option<Matrix<D>> {
    let used = || {
        let as_vectors = |(node, site): (&Point<D>, &Option<Site<D>>)| {
            Some((node - origin, Vector::from((*site)?.map(f64::from))))
        };
        nodes.iter().zip(sites).filter_map(as_vectors)
    };
    let mut steps = Matrix::<D>::zeros();
    let products: Matrix<D> = used().map(|(_, site)| site * site.transpose()).sum();
    let inverse = DMatrix::from_column_slice(D, D, products.as_slice()).lu().try_inverse()?;
    // The second round removes the round-off of the first.
    for _ in 0..2 {
        let misses: Matrix<D> = used().map(|(node, site)| (node - steps * site) * site.transpose()).sum();
        steps += misses * Matrix::<D>::from_column_slice(inverse.as_slice());
    }
    used().all(|(node, site)| (to_sites * (node - steps * site)).amax() < ROUNDING).then_some(steps)
}

/// Finds some tiles by where they are.
pub(crate) struct Directory<const D: usize> {
    low: Site<D>,
    /// The number of sites along each axis.
    pub extent: [usize; D],
    shapes: usize,
    /// The index of the tile for each site and shape.
    indices: Vec<u32>,
}

impl<const D: usize> Directory<D> {
    const ABSENT: u32 = u32::MAX;

    /// Unless it would have over `most` indices, or two tiles coincide.
    pub fn new(tiles: &[Tile<D>], shapes: usize, most: usize) -> Option<Self> {
        let along = |axis: usize| tiles.iter().map(move |tile| tile.site[axis]);
        let low: Site<D> = std::array::from_fn(|axis| along(axis).min().unwrap_or(0));
        let extent: [usize; D] =
            std::array::from_fn(|axis| (along(axis).max().unwrap_or(0) - low[axis]) as usize + 1);
        let length = extent.iter().try_fold(shapes, |count, &sites| count.checked_mul(sites));
        let mut directory =
            Self { low, extent, shapes, indices: vec![Self::ABSENT; length.filter(|&count| count <= most)?] };
        for (index, tile) in tiles.iter().enumerate() {
            let address = directory.address(tile.shape, tile.site, [0; D])?;
            if std::mem::replace(&mut directory.indices[address], index as u32) != Self::ABSENT {
                return None;
            }
        }
        Some(directory)
    }

    /// The index of the tile of `shape` that lies a `step` from `site`.
    #[inline(always)]
    pub fn find(&self, shape: u32, site: Site<D>, step: Site<D>) -> Option<usize> {
        let index = self.indices[self.address(shape, site, step)?];
        (index != Self::ABSENT).then_some(index as usize)
    }

    #[inline(always)]
    fn address(&self, shape: u32, site: Site<D>, step: Site<D>) -> Option<usize> {
        let mut address = 0;
        for axis in 0..D {
            let position = (site[axis] + step[axis] - self.low[axis]) as usize;
            if position >= self.extent[axis] {
                return None;
            }
            address = address * self.extent[axis] + position;
        }
        Some(address * self.shapes + shape as usize)
    }
}
