//! The facets of a mesh that can stand in a bond's way, with a search tree.

use std::collections::BTreeMap;

use super::{
    boundary::Boundary,
    cells::Mesh,
    side::Side,
    tree::{Bounds, Sphere, Tree},
    weld::first_at_place,
};
use crate::geometry::barrier::Barrier;

pub(crate) struct Barriers<const D: usize> {
    facets: Vec<Barrier<D>>,
    tree: Tree<D>,
}

impl<const D: usize> Mesh<D> {
    /// One facet, with its front towards its cell.
    pub(super) fn barrier(&self, side: Side) -> Barrier<D> {
        Barrier::new(self.facet(side), self.cell(side.cell()).vertices()[side.opposite()])
    }
}

impl<const D: usize> Barriers<D> {
    /// Those that a bond of up to this `length` can cross, if there are any.
    pub fn new(boundary: &Boundary<'_, D>, length: f64) -> Option<Self> {
        Self::among(boundary, boundary.mesh.barrier_sides(), length)
    }

    /// The same, for some `marked` sides in place of the mesh's barriers.
    pub fn among(boundary: &Boundary<'_, D>, marked: &[Side], length: f64) -> Option<Self> {
        let mesh = boundary.mesh;
        if marked.is_empty() {
            return None;
        }
        let places =
            first_at_place(mesh.nodes(), &mut marked.iter().map(|side| mesh.cell_nodes(side.cell())));
        // The places of a facet's vertices but for one, in order.
        let key = |side: Side, left_out: usize| {
            let mut key = mesh.facet_nodes(side).map(|node| places[node as usize]);
            key.iter_mut().skip(left_out).take(1).for_each(|place| *place = u32::MAX);
            key.sort_unstable();
            key
        };
        let mut by_place: BTreeMap<[u32; D], Vec<Side>> = BTreeMap::new();
        marked.iter().for_each(|&side| by_place.entry(key(side, D)).or_default().push(side));

        // Most of a body's surface has nothing behind it.
        let hides_anything = |side: Side| {
            let barrier = mesh.barrier(side);
            let near = boundary.exposed.near(&mesh.facet(side), length);
            near.into_iter().any(|other| barrier.reached_by(&mesh.facet(other)).back)
        };
        let needed = by_place.values().filter(|sides| sides.len() > 1 || hides_anything(sides[0]));
        let mut sides: Vec<Side> = needed.map(|sides| sides[0]).collect();
        let tree = Tree::sorting(&mut sides, |side| Sphere::around(&mesh.facet(side)));

        let mut by_edge: BTreeMap<[u32; D], Vec<Side>> = BTreeMap::new();
        for &side in &sides {
            (0..D).for_each(|vertex| by_edge.entry(key(side, vertex)).or_default().push(side));
        }
        let with_rim = |&side: &Side| {
            let mut barrier = mesh.barrier(side);
            let goes_on_flat = |vertex: usize| {
                let around = &by_edge[&key(side, vertex)];
                let reaches = around.iter().map(|&other| barrier.reached_by(&mesh.facet(other)));
                reaches.filter(|reaches| !reaches.front && !reaches.back).count() > 1
            };
            barrier.is_rim = std::array::from_fn(|vertex| barrier.is_rim[vertex] && !goes_on_flat(vertex));
            barrier
        };
        (!sides.is_empty()).then(|| Self { facets: sides.iter().map(with_rim).collect(), tree })
    }

    /// Those that may meet a box, each with a sphere around it.
    pub fn within(&self, bounds: &Bounds<D>) -> Vec<(&Barrier<D>, Sphere<D>)> {
        let mut found = Vec::new();
        self.tree.visit(bounds, 0.0, 0..usize::MAX, |item| {
            found.push((&self.facets[item], self.tree.spheres[item]))
        });
        found
    }
}
