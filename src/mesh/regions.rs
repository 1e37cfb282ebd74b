//! Which regions meet. A mesh can have a region for each cell, so nothing here tries all pairs.

use std::collections::BTreeMap;

use super::{
    buckets::Buckets,
    cells::Mesh,
    tree::{Bounds, Sphere, Tree},
};
use crate::geometry::Point;

impl<const D: usize> Mesh<D> {
    /// The ordered pairs of regions that may come within `distance` of each other.
    pub(crate) fn region_pairs(&self, distance: f64) -> impl Iterator<Item = [i32; 2]> {
        let mut boxes: BTreeMap<i32, Bounds<D>> = BTreeMap::new();
        for (index, cell) in self.cells().enumerate() {
            let bounds = Bounds::of_points(cell.vertices().iter().copied());
            boxes.entry(self.region(index)).and_modify(|all| *all = all.joined(bounds)).or_insert(bounds);
        }
        let mut regions: Vec<i32> = boxes.keys().copied().collect();
        let sphere =
            |region: i32| Sphere::around(&[boxes[&region].low, boxes[&region].high].map(Point::from));
        let tree = Tree::sorting(&mut regions, sphere);

        boxes.into_iter().flat_map(move |(region, bounds)| {
            let mut near = Vec::new();
            tree.visit(&bounds, distance, 0..usize::MAX, |item| near.push([region, regions[item]]));
            near
        })
    }

    /// Calls `found` with each cell outside the collar and each other region that it touches, some more
    /// than once. `places` has the first node at the place of each node.
    pub(crate) fn visit_interfaces(&self, places: &[u32], found: &mut dyn FnMut(usize, i32)) {
        if self.labels.regions.iter().all(|&region| region == self.labels.regions[0]) {
            return;
        }
        let places_of = |cell: usize| self.cell_nodes(cell).iter().map(|&node| places[node as usize]);
        // Most places have one region, and need no list.
        let mut first_region = vec![None; places.len()];
        let mut is_mixed = vec![false; places.len()];
        for cell in 0..self.cell_count() {
            for place in places_of(cell).map(|place| place as usize) {
                is_mixed[place] |= *first_region[place].get_or_insert(self.region(cell)) != self.region(cell);
            }
        }
        let mixed_places = |cell: usize| places_of(cell).filter(|&place| is_mixed[place as usize]);
        let keyed = |cell: usize| mixed_places(cell).map(move |place| (place, self.region(cell)));
        let regions_at = Buckets::new(places.len(), (0..self.cell_count()).flat_map(keyed));
        for cell in self.cells_outside_collar() {
            let around = mixed_places(cell).flat_map(|place| regions_at.of(place as usize));
            around.filter(|&&region| region != self.region(cell)).for_each(|&region| found(cell, region));
        }
    }
}
