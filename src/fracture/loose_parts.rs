//! The rigid motions that nothing holds, of a body and of the parts that have come off it.

use nalgebra::DVector;

use super::body::Body;
use crate::{
    geometry::{Point, edges},
    linear::{Modes, Part, rigid_motions, unrestrained},
    mesh::{buckets::Buckets, disjoint_sets::DisjointSets},
};

/// For each basis function, the first of those that live bonds tie it to.
pub(super) fn parts<const D: usize>(body: &Body<D>) -> Vec<u32> {
    let mut parts = DisjointSets::new(body.dofs.len());
    let functions: Vec<u32> = body.sites.all.iter().map(|site| site.function as u32).collect();
    for site in 0..functions.len() {
        let earlier = body.springs.network.live_links(site).take_while(|link| link.end < site);
        earlier.for_each(|link| parts.join(functions[site], functions[link.end]));
    }
    parts.into_roots()
}

/// The free motions of these `parts`, from where they are now.
pub(super) fn free_motions<const D: usize>(body: &Body<D>, parts: &[u32]) -> Vec<Part> {
    let points: Vec<Point<D>> =
        body.dofs.points.iter().zip(&body.motion.displacement).map(|(x, u)| x + u).collect();
    let members = Buckets::new(parts.len(), parts.iter().copied().zip(0..));
    let restraints = body.supports.restraints();
    let of_part = |functions: &[u32]| {
        unrestrained(rigid_motions(functions, &points, D, edges(D - 1)), functions, &restraints)
    };
    let parts = (0..parts.len()).map(|first| members.of(first)).filter(|functions| !functions.is_empty());
    parts.map(of_part).filter(|part| !part.vectors.is_empty()).collect()
}

/// An orthonormal basis for the `motions`, once each unknown is multiplied by its entry of `scales`.
pub(super) fn scaled(motions: &[Part], scales: &DVector<f64>) -> Modes {
    let mut parts = motions.to_vec();
    for part in &mut parts {
        let own = part.gather(scales);
        part.vectors.iter_mut().for_each(|vector| vector.component_mul_assign(&own));
        part.orthonormalise();
    }
    Modes { parts }
}
