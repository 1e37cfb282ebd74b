//! How large a matrix will be, and how to share its rows out.

use std::ops::Range;

use rayon::prelude::*;

use super::job::Options;
use crate::{
    error::{Error, Result},
    mesh::{
        Mesh,
        tree::{Sphere, Spheres, Tree},
    },
    space::element::Element,
};

/// A generous bound on the memory that a cell takes beside the matrix: its numbering, and its share of the searches.
const CELL_BYTES: u64 = 400;

/// Refuses matrices over the memory limit, at `entry_bytes` for each pair of basis functions, and scratch memory over it.
pub(super) fn check<const D: usize>(
    mesh: &Mesh<D>,
    options: &Options<D>,
    reach: f64,
    entry_bytes: usize,
) -> Result<()> {
    let (limit, per_entry) = (options.memory_limit, entry_bytes as f64 / options.block.1 as f64);
    // A block numbers and searches the whole mesh too.
    let scratch = CELL_BYTES * mesh.cell_count() as u64;
    if scratch > limit {
        return Err(Error::TooLarge { what: "the work on so many cells", bytes: scratch, limit });
    }
    if functions(mesh, options.element).powi(2) * per_entry <= limit as f64 {
        return Ok(());
    }
    match (entries(mesh, options.element, reach) * per_entry) as u64 {
        bytes if bytes > limit => Err(Error::TooLarge { what: "the matrix", bytes, limit }),
        _ => Ok(()),
    }
}

/// About how many basis functions there are.
fn functions<const D: usize>(mesh: &Mesh<D>, element: Element<D>) -> f64 {
    match element.continuous {
        true => (mesh.nodes().len() * element.degree.pow(D as u32)) as f64,
        false => (mesh.cell_count() * element.len()) as f64,
    }
}

/// About how many pairs of basis functions interact, from a sample of pairs of cells.
pub(super) fn entries<const D: usize>(mesh: &Mesh<D>, element: Element<D>, reach: f64) -> f64 {
    let cells = mesh.cell_count();
    let active: Vec<u32> = mesh.cells_outside_collar().map(|cell| cell as u32).collect();
    let sample = |count: usize, total: usize| {
        // Multiples of the golden ratio spread evenly, and do not fall in step with a grid.
        let index = move |i: usize| ((i as f64 * 0.618_033_988_749_895).fract() * total as f64) as usize;
        (0..count.min(total)).map(move |i| if total <= count { i } else { index(i) })
    };
    let sphere = |cell: usize| Sphere::around(mesh.cell(cell).vertices());
    let outer: Vec<_> = sample(200, active.len()).map(|i| sphere(active[i] as usize)).collect();
    let inner: Vec<_> = sample((cells / 8).clamp(2000, 200_000), cells).map(sphere).collect();

    // A support extends past its node by about this many radii of a cell.
    let support = if element.continuous { 1.5 / element.degree as f64 } else { 0.8 };
    let interact = |k: &Sphere<D>, l: &Sphere<D>| {
        (k.centre - l.centre).norm_squared() <= (reach + support * (k.radius + l.radius)).powi(2)
    };
    let hits: usize = outer.par_iter().map(|k| inner.iter().filter(|l| interact(k, l)).count()).sum();
    let share = hits as f64 / (outer.len() * inner.len()).max(1) as f64;
    share * functions(mesh, element).powi(2) * active.len() as f64 / cells as f64
}

/// Block `index` of `count` consecutive ranges of the free functions, with about equal numbers of entries.
pub(super) fn block_of_rows<const D: usize>(
    supports: &Tree<D, impl Spheres<D> + Sync>,
    reach: f64,
    (index, count): (usize, usize),
) -> Range<usize> {
    let rows = supports.split;
    if count == 1 {
        return 0..rows;
    }
    let stride = (rows / count.saturating_mul(32).max(2048)).max(1);
    let length = |row: usize| {
        let mut length = 0_u128;
        supports.visit(&supports.spheres.bounds(row..row + 1), reach, 0..usize::MAX, |_| length += 1);
        length
    };
    let lengths: Vec<u128> = (0..rows).into_par_iter().step_by(stride).map(length).collect();
    let work = |row: usize| lengths[row / stride];
    let total: u128 = (0..rows).map(work).sum();
    let start = |block: usize| {
        let mut done = 0;
        let is_before = |&row: &usize| {
            done += work(row);
            done * count as u128 <= total * block as u128
        };
        (0..rows).take_while(is_before).count()
    };
    start(index)..start(index + 1)
}
