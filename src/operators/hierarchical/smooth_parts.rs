//! The sets of cells between which a kernel may jump. Each gets a tree of its own.

use std::collections::BTreeMap;

use crate::{
    geometry::mean,
    kernel::{ErasedKernel, Fitted, Weight},
    mesh::{Mesh, disjoint_sets::DisjointSets},
};

/// A coefficient jumps at a facet if its fits on the two sides differ by this share.
const JUMP: f64 = 1e-3;
/// With more parts than this times the root of the number of cells, the coefficient is rough all over. Then parts
/// would only make each pair of cells a pair of trees.
const MOST_PARTS: f64 = 8.0;

/// The regions, cut further where a coefficient jumps. No set is empty.
pub(super) fn smooth_parts<const D: usize>(kernel: &dyn ErasedKernel<D>, mesh: &Mesh<D>) -> Vec<Vec<u32>> {
    let sets = |key: &dyn Fn(usize) -> i64| {
        let mut sets: BTreeMap<i64, Vec<u32>> = BTreeMap::new();
        (0..mesh.cell_count()).for_each(|cell| sets.entry(key(cell)).or_default().push(cell as u32));
        sets.into_values().collect::<Vec<_>>()
    };
    let is_uniform = kernel.structure().is_translation_invariant() && kernel.named_regions().is_empty();
    let regions = sets(&|cell| if is_uniform { 0 } else { mesh.region(cell).into() });

    // The weight is not interpolated.
    let weight = Weight::of(kernel).0;
    let is_weight = |fitted: &Fitted<D>| weight.is_some_and(|weight| std::ptr::eq(weight, fitted));
    let fits: Vec<&Fitted<D>> = kernel.fits().iter().filter(|fitted| !is_weight(fitted)).collect();
    if fits.is_empty() {
        return regions;
    }
    let mut parts = DisjointSets::new(mesh.cell_count());
    // Cells that overlap were refused before.
    _ = mesh.facets(&mut |sides| {
        let cells = sides.map(|side| side.cell());
        let middle = mean(&mesh.facet(sides[0]));
        let is_smooth = |fitted: &&Fitted<D>| {
            let [a, b] = cells.map(|cell| fitted.on_cells[cell].at(middle.into()));
            (a - b).abs() <= JUMP * a.abs()
        };
        if mesh.region(cells[0]) == mesh.region(cells[1]) && fits.iter().all(is_smooth) {
            parts.join(cells[0] as u32, cells[1] as u32);
        }
    });
    let roots = parts.into_roots();
    let parts = sets(&|cell| roots[cell].into());
    if parts.len() as f64 <= MOST_PARTS * (mesh.cell_count() as f64).sqrt() { parts } else { regions }
}
