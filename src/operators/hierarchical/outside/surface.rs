//! Rules on the boundary, which are as fine as a point's distance from it needs.

use super::super::{clusters::Clusters, partition::is_smooth_on, skeleton::Skeleton};
use crate::{
    geometry::{Point, Vector, bisect, coords::Coords, distance::from_face},
    mesh::{boundary::Boundary, tree::Bounds},
    quadrature::rule::{Node, gauss_nodes},
};

/// A point of a rule on the boundary, and its weight times the outward normal.
#[derive(Clone, Copy)]
struct Source<const D: usize> {
    point: Point<D>,
    flux: Vector<D>,
}

#[derive(Clone, Copy)]
pub(super) struct Facet<const D: usize> {
    corners: [Point<D>; D],
    /// The outward normal times the area.
    flux: Vector<D>,
}

/// From a point x through a point y of the boundary.
#[derive(Clone, Copy)]
pub(super) struct Ray<const D: usize> {
    /// z = y − x.
    pub arm: Vector<D>,
    /// That of y, times z·n.
    pub weight: f64,
}

/// A point as a vertex of its cell plus an arm, so that its distance from the boundary keeps its digits.
#[derive(Clone, Copy)]
pub(super) struct Anchored<const D: usize> {
    pub origin: Point<D>,
    pub arm: Vector<D>,
}

pub(super) struct Surface<const D: usize> {
    facets: Vec<Facet<D>>,
    clusters: Clusters<D>,
    /// For each cluster, a rule for the functions that are smooth on it.
    sources: Vec<Vec<Source<D>>>,
    rule: Vec<Node>,
}

/// The boundary in two sets of clusters, as some cells see it.
#[derive(Default)]
pub(super) struct Pieces {
    pub far: Vec<usize>,
    /// Each of these is one facet.
    pub near: Vec<usize>,
}

impl<const D: usize> Surface<D> {
    /// With rules of this `degree`.
    pub fn new(boundary: &Boundary<'_, D>, degree: usize) -> Self {
        let mesh = boundary.mesh;
        let facet = |&side| Facet { corners: mesh.facet(side), flux: -mesh.inward(side) * mesh.area(side) };
        let facets: Vec<_> = boundary.sides().iter().map(facet).collect();
        let bounds: Vec<_> = facets.iter().map(|facet| Bounds::of_points(facet.corners)).collect();
        let clusters = Clusters::new(vec![(0..facets.len() as u32).collect()], &bounds, 1);
        let sources = vec![Vec::new(); clusters.all.len()];
        let mut surface = Self { facets, clusters, sources, rule: gauss_nodes(D - 1, degree) };
        for cluster in (0..surface.sources.len()).rev() {
            surface.sources[cluster] = match surface.clusters.all[cluster].children {
                None => surface.facet(cluster).sources(&surface.rule).collect(),
                Some(children) => {
                    thinned(&children.map(|child| &surface.sources[child][..]).concat(), degree)
                }
            };
        }
        surface
    }

    /// All of it, as one piece.
    pub const WHOLE: &'static [usize] = &[0];

    fn facet(&self, leaf: usize) -> &Facet<D> {
        &self.facets[self.clusters.items_of(leaf)[0] as usize]
    }

    /// The part of a far piece in the integral is smooth within these `bounds`.
    pub fn pieces(&self, bounds: &Bounds<D>) -> Pieces {
        let mut pieces = Pieces::default();
        let mut open = Self::WHOLE.to_vec();
        while let Some(index) = open.pop() {
            let cluster = &self.clusters.all[index];
            match cluster.children {
                _ if is_smooth_on(bounds, bounds.gap(&cluster.bounds)) => pieces.far.push(index),
                Some(children) => open.extend(children),
                None => pieces.near.push(index),
            }
        }
        pieces
    }

    /// From `x` to the nearest of some `facets`, which are leaves.
    pub fn distance(&self, facets: &[usize], x: Anchored<D>) -> f64 {
        let square = |&leaf: &usize| {
            from_face(&self.facet(leaf).seen_from(x).corners, Coords([0.0; D])).norm_squared()
        };
        facets.iter().map(square).fold(f64::INFINITY, f64::min).sqrt()
    }

    /// Adds the `rays` from `x` through some `pieces`. No rule spans more than the `angle`, as it is seen from there.
    pub fn cast(&self, x: Anchored<D>, pieces: &[usize], angle: f64, rays: &mut Vec<Ray<D>>) {
        let at = Bounds::of_points([x.origin + x.arm]);
        for &piece in pieces {
            let cluster = &self.clusters.all[piece];
            match cluster.children {
                None => self.cast_at(&self.facet(piece).seen_from(x), angle, rays),
                Some(children) if cluster.bounds.diagonal() >= angle * cluster.bounds.gap(&at) => {
                    self.cast(x, &children, angle, rays)
                }
                Some(_) => rays.extend(self.sources[piece].iter().map(|source| source.ray(x))),
            }
        }
    }

    /// From the origin.
    fn cast_at(&self, facet: &Facet<D>, angle: f64, rays: &mut Vec<Ray<D>>) {
        let gap = from_face(&facet.corners, Coords([0.0; D])).norm_squared().sqrt();
        if Bounds::of_points(facet.corners).diagonal() > angle * gap && gap > 0.0 {
            for corners in bisect(facet.corners, D - 1) {
                self.cast_at(&Facet { corners, flux: facet.flux / 2.0 }, angle, rays);
            }
        } else {
            let ray = |Source { point, flux }: Source<D>| Ray {
                arm: point.coords,
                weight: point.coords.dot(&flux),
            };
            rays.extend(facet.sources(&self.rule).map(ray));
        }
    }
}

impl<const D: usize> Facet<D> {
    fn seen_from(&self, x: Anchored<D>) -> Self {
        Self { corners: self.corners.map(|corner| corner - x.origin.coords - x.arm), ..*self }
    }

    fn sources(&self, rule: &[Node]) -> impl Iterator<Item = Source<D>> {
        rule.iter().map(|(lambda, share)| {
            let arm: Vector<D> = (1..D).map(|i| (self.corners[i] - self.corners[0]) * lambda[i]).sum();
            Source { point: self.corners[0] + arm, flux: self.flux * *share }
        })
    }
}

impl<const D: usize> Source<D> {
    fn ray(&self, x: Anchored<D>) -> Ray<D> {
        let arm = self.point - x.origin - x.arm;
        Ray { arm, weight: arm.dot(&self.flux) }
    }
}

/// Fewer sources that give the same integrals of the polynomials up to a `degree`.
fn thinned<const D: usize>(sources: &[Source<D>], degree: usize) -> Vec<Source<D>> {
    let (skeleton, shares) =
        Skeleton::new(&Vec::from_iter(sources.iter().map(|source| source.point)), degree);
    let source = |(row, &index): (usize, &usize)| Source {
        point: sources[index].point,
        flux: sources.iter().zip(&shares.row(row)).map(|(source, &share)| source.flux * share).sum(),
    };
    skeleton.chosen.iter().enumerate().map(source).collect()
}
