//! Which sites see each other through their own material.
//!
//! Sites lie on the surface, and so many bonds run along it or graze it. To decide those, each site looks from a place
//! a little inside its material.

use super::{
    sites::{Site, Sites},
    walls::{Enclosure, Walls},
};
use crate::{
    geometry::{Point, Vector, barrier::Barrier, mean},
    mesh::{
        Mesh,
        buckets::Buckets,
        side::Side,
        tree::{Bounds, Sphere},
    },
    quadrature::parts::along_skew_line,
    space::patches::Patches,
};

/// How far inside that place is, as a share of the site's size. It is far more than the round-off in a mesh's file.
const DEPTH: f64 = 1e-3;

pub(super) struct Sight<const D: usize> {
    /// Where each site looks from.
    eyes: Vec<Point<D>>,
    /// For each site that lies on a surface or an interface, ∫ φ times the outward normal over that.
    pub surfaces: Vec<Option<Vector<D>>>,
    pub enclosure: Enclosure<D>,
}

/// The facets that may hide something from one site.
pub(super) struct View<'a, const D: usize> {
    eyes: &'a [Point<D>],
    site: usize,
    barriers: Vec<(&'a Barrier<D>, Sphere<D>)>,
}

impl<const D: usize> Sight<D> {
    pub fn new(enclosure: Enclosure<D>, patches: &Patches<'_, D>, sites: &Sites<D>) -> Self {
        let mesh = patches.mesh;
        let at_corners = |&side: &Side| {
            let corners = patches.of_cell(side.cell()).iter().enumerate();
            corners
                .filter(move |&(corner, _)| corner != side.opposite())
                .map(move |(_, &patch)| (patch, side))
        };
        let by_patch =
            |walls: &Walls<D>| Buckets::new(patches.len(), walls.sides.iter().flat_map(at_corners));
        let surfaces = by_patch(&enclosure.surfaces);
        let cracks = by_patch(&enclosure.cracks);
        let eye = |site: &Site<D>| {
            let walls = surfaces.of(site.patch).iter().chain(cracks.of(site.patch));
            let normals: Vec<_> = walls.map(|&side| mesh.inward(side)).collect();
            let direction =
                away_from_all(&normals).or_else(|| behind_front(mesh, site, cracks.of(site.patch)));
            site.point + direction.unwrap_or_else(Vector::zeros) * (DEPTH * site.size)
        };
        let share = |&side: &Side| -mesh.inward(side) * (mesh.area(side) / D as f64);
        let surface = |site: &Site<D>| surfaces.of(site.patch).iter().map(share).reduce(|a, b| a + b);
        Self {
            eyes: sites.all.iter().map(eye).collect(),
            surfaces: sites.all.iter().map(surface).collect(),
            enclosure,
        }
    }

    /// What a `site` sees past some `walls`, as far as this `distance`.
    pub fn view<'a>(&'a self, site: usize, walls: &'a Walls<D>, distance: f64) -> View<'a, D> {
        let around = Bounds::around([Sphere { centre: self.eyes[site], radius: distance }]);
        let barriers = walls.barriers.as_ref().map(|barriers| barriers.within(&around));
        View { eyes: &self.eyes, site, barriers: barriers.unwrap_or_default() }
    }
}

impl<const D: usize> View<'_, D> {
    /// Both ends of a bond get the same answer.
    pub fn has(&self, other: usize) -> bool {
        let ends = [self.site.min(other), self.site.max(other)].map(|site| self.eyes[site]);
        let hides = |barrier: &Barrier<D>| {
            let reaches = barrier.reached_by(&ends);
            reaches.front && reaches.back && barrier.blocks::<f64>(ends[0].into(), ends[1].into())
        };
        !self.barriers.iter().any(|(barrier, _)| hides(barrier))
    }
}

/// From a `site` on a crack's front, back along one of its `walls` and a little to that side. So the site belongs to one
/// side, as those behind a grown crack's front do. Tied to both, it would hold the crack shut.
fn behind_front<const D: usize>(mesh: &Mesh<D>, site: &Site<D>, walls: &[Side]) -> Option<Vector<D>> {
    const SIDEWAYS: f64 = 0.05;
    let height = |side: &&Side| along_skew_line(&mesh.inward(**side));
    let wall = *walls.iter().max_by(|a, b| height(a).total_cmp(&height(b)))?;
    Some((mean(&mesh.facet(wall)) - site.point).normalize() + mesh.inward(wall) * SIDEWAYS)
}

/// The unit vector that leads best away from all walls with these inward `normals`. A crack's front has none.
///
/// It points to the nearest point of their convex hull (Gilbert, An iterative procedure for computing the minimum of a
/// quadratic form on a convex set, 1966).
fn away_from_all<const D: usize>(normals: &[Vector<D>]) -> Option<Vector<D>> {
    const ITERATIONS: usize = 100;
    /// Walls that enclose less than twice this angle are those of a crack.
    const SHARPEST: f64 = 1e-2;
    let mut nearest = *normals.first()?;
    for _ in 0..ITERATIONS {
        let worst =
            normals.iter().min_by(|a, b| a.dot(&nearest).total_cmp(&b.dot(&nearest))).unwrap_or(&nearest);
        let step = worst - nearest;
        if nearest.dot(&step) >= 0.0 {
            break;
        }
        nearest += step * (-nearest.dot(&step) / step.norm_squared()).min(1.0);
    }
    let leads_away = normals.iter().all(|normal| normal.dot(&nearest) > 0.0);
    nearest.try_normalize(SHARPEST).filter(|_| leads_away)
}
