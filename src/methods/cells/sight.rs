//! Which cells of a patch see each other past the barriers: wholly, not at all, or in part.

use super::plan::Plan;
use crate::{
    geometry::{
        Simplex,
        barrier::{Barrier, Effect},
        distance::from_face,
    },
    mesh::{
        barriers::Barriers,
        tree::{Bounds, Sphere},
    },
    simd::{WORD_BITS, ones_in},
};

pub(super) enum View<const D: usize> {
    Clear,
    Hidden,
    /// Each bond must be tried against these facets.
    Shadowed(Vec<Barrier<D>>),
}

pub(super) struct Sight<'a, const D: usize> {
    facets: Vec<(&'a Barrier<D>, Sphere<D>)>,
    /// For each slot.
    cells: Vec<(Simplex<D>, Sphere<D>)>,
    /// For each slot, a bit for each facet: whether the cell reaches in front of its plane, and behind it.
    fronts: Vec<u64>,
    backs: Vec<u64>,
}

impl<'a, const D: usize> Sight<'a, D> {
    /// For the mesh's cells with these `indices`, if any barrier is among them.
    pub fn new(plan: &Plan<'_, D>, barriers: Option<&'a Barriers<D>>, indices: &[usize]) -> Option<Self> {
        let barriers = barriers?;
        let mesh = &plan.job.dofs.mesh;
        let cells: Vec<_> = indices.iter().map(|&cell| (mesh.cell(cell), mesh.sphere(cell))).collect();
        let facets =
            barriers.within(&Bounds::of_points(cells.iter().flat_map(|cell| cell.0.vertices()).copied()));
        let mut fronts = Vec::new();
        let mut backs = Vec::new();
        for (cell, _) in &cells {
            for facets in facets.chunks(WORD_BITS) {
                let mut front = 0;
                let mut back = 0;
                for (bit, (facet, _)) in facets.iter().enumerate() {
                    let reaches = facet.reached_by(cell.vertices());
                    front |= u64::from(reaches.front) << bit;
                    back |= u64::from(reaches.back) << bit;
                }
                fronts.push(front);
                backs.push(back);
            }
        }
        (!facets.is_empty()).then_some(Self { facets, cells, fronts, backs })
    }

    /// Between the cells in two slots.
    #[inline(never)]
    pub fn between(&self, slots: [usize; 2]) -> View<D> {
        let [(from, from_sphere), (to, to_sphere)] = slots.map(|slot| &self.cells[slot]);
        let axis = [from_sphere.centre, to_sphere.centre];
        let radius = from_sphere.radius.max(to_sphere.radius);
        let words = self.facets.len().div_ceil(WORD_BITS);
        let mut in_the_way = Vec::new();
        let mut worst = Effect::None;
        for word in 0..words {
            let [a, b] = slots.map(|slot| slot * words + word);
            let across = self.fronts[a] & self.backs[b] | self.backs[a] & self.fronts[b];
            for bit in ones_in(across) {
                let (facet, sphere) = self.facets[word * WORD_BITS + bit];
                if from_face(&axis, sphere.centre.into()).norm_squared() > (radius + sphere.radius).powi(2) {
                    continue;
                }
                let effect = facet.effect([from, to]);
                worst = worst.max(effect);
                in_the_way.extend((effect != Effect::None).then_some(*facet));
            }
        }
        if worst == Effect::Shadow {
            View::Shadowed(in_the_way)
        } else if in_the_way.iter().any(|facet| facet.blocks::<f64>(axis[0].into(), axis[1].into())) {
            View::Hidden
        } else {
            View::Clear
        }
    }
}
