//! Distances to the mesh's boundary: is the collar wide enough, and which cells would make one?

use super::{
    Mesh, Role,
    facets::Side,
    tree::{Bounds, Sphere, Tree},
};
use crate::{
    error::{Error, Result, Warning, at, positive},
    geometry::{
        Point, Simplex, Vector, along_first_axis,
        distance::{facet, from_face},
        edges, mean,
    },
};

/// Chords of a curved collar may fall short of the horizon by this share.
const SAG: f64 = 0.1;
/// Lengths that differ by this share count as equal: files hold rounded coordinates.
const ROUNDING: f64 = 1e-6;

/// Some facets, with a search tree.
pub(crate) struct Surface<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    sides: Vec<Side>,
    tree: Tree<D>,
}

impl<'a, const D: usize> Surface<'a, D> {
    pub fn new(mesh: &'a Mesh<D>, mut sides: Vec<Side>) -> Self {
        let tree = Tree::sorting(&mut sides, |side| Sphere::around(&mesh.facet(side)));
        Self { mesh, sides, tree }
    }

    /// The facets that may lie within `distance` of the hull of `points`.
    fn near(&self, points: &[Point<D>], distance: f64) -> Vec<Side> {
        let mut near = Vec::new();
        let bounds = Bounds::of_points(points.iter().copied());
        self.tree.visit(&bounds, distance, 0..usize::MAX, |item| near.push(self.sides[item]));
        near
    }

    /// Another facet that lies in the same place as `side`: the far wall of a crack.
    fn twin(&self, side: Side) -> Option<Side> {
        let (facet, tolerance) = (self.mesh.facet(side), ROUNDING * self.mesh.cell(side.cell()).diameter());
        let coincides = |other: &Side| {
            let corners = self.mesh.facet(*other);
            *other != side && facet.iter().all(|a| corners.iter().any(|b| (a - b).norm() <= tolerance))
        };
        self.near(&facet, tolerance).into_iter().find(coincides)
    }

    pub fn has_crack(&self) -> bool {
        self.sides.iter().any(|&side| self.twin(side).is_some())
    }

    /// Refuses a facet that another lies against.
    #[cfg(feature = "meshing")]
    pub fn check_matching(&self) -> Result<()> {
        self.sides.iter().try_for_each(|&side| self.check_unfaced(side, 1e-3))
    }

    /// Refuses `side` if another cell's facet lies against it, closer than `share` of its cell's size.
    fn check_unfaced(&self, side: Side, share: f64) -> Result<()> {
        let inward = |side: Side| self.mesh.cell(side.cell()).gradients()[side.opposite()].normalize();
        let (middle, close) = (mean(&self.mesh.facet(side)), share * self.mesh.cell(side.cell()).diameter());
        // The two walls of a thin layer of cells face away from each other.
        let is_behind =
            |other: Side| (self.mesh.cell(other.cell()).barycenter() - middle).dot(&inward(side)) > 0.0;
        let is_faced = self.near(&[middle], close).into_iter().any(|other| {
            let gap = from_face(&self.mesh.facet(other), middle.into()).point().coords;
            D > 1 && gap.norm() < close && inward(side).dot(&inward(other)) < -0.9 && !is_behind(other)
        });
        if is_faced { Err(Error::NonMatchingInterface { at: at(&middle) }) } else { Ok(()) }
    }
}

/// The gap that the line between the middles of two faces shows. Their distance is no less.
fn gap_along_line<const D: usize>(from: &[Point<D>], to: &[Point<D>]) -> f64 {
    let line = (mean(to) - mean(from)).try_normalize(0.0).unwrap_or_else(Vector::zeros);
    let along = |point: &Point<D>| (point - from[0]).dot(&line);
    to.iter().map(along).fold(f64::MAX, f64::min) - from.iter().map(along).fold(f64::MIN, f64::max)
}

/// The shortest vector between two faces that do not cross, and its end on `to`.
fn gap<const D: usize>(from: &[Point<D>], to: &[Point<D>]) -> (Vector<D>, Point<D>) {
    let off = |face: &[Point<D>], point: &Point<D>| from_face(face, (*point).into()).point().coords;
    let onto = to.iter().map(|point| (off(from, point), *point));
    let back = from.iter().map(|point| (-off(to, point), point - off(to, point)));
    // In 3D two edges can also pass each other between their ends.
    let edge_pairs =
        edges(from.len() - 1).iter().flat_map(|e| edges(to.len() - 1).iter().map(move |f| (e, f)));
    let passing = edge_pairs.filter(|_| D == 3).filter_map(|(&[a, b], &[c, d])| {
        let (u, v) = (from[b] - from[a], to[d] - to[c]);
        let across = v - u * (u.dot(&v) / u.norm_squared());
        let t = (from[a] - to[c]).dot(&across) / across.norm_squared();
        (0.0..1.0).contains(&t).then(|| (off(from, &(to[c] + v * t)), to[c] + v * t))
    });
    let shorter = |a: (Vector<D>, Point<D>), b: (Vector<D>, Point<D>)| {
        if b.0.norm_squared() < a.0.norm_squared() { b } else { a }
    };
    onto.chain(back).chain(passing).fold((Vector::repeat(f64::MAX), to[0]), shorter)
}

impl<const D: usize> Mesh<D> {
    /// Makes the cells that come closer than `width` to the mesh's boundary the collar.
    /// The domain shrinks by as much.
    ///
    /// # Errors
    /// If `width` is not positive and finite, or cells overlap.
    pub fn with_inner_collar(self, width: f64) -> Result<Self> {
        let width = positive("the collar's width", width)? * (1.0 - ROUNDING / 2.0);
        let exposed = Surface::new(&self, self.facets(|_| ())?);
        let is_close = |cell: Simplex<D>| {
            let close = |side: Side| {
                let near = |vertex| gap(&facet(&cell, vertex), &self.facet(side)).0.norm() < width;
                (0..=D).any(near) && exposed.twin(side).is_none()
            };
            exposed.near(cell.vertices(), width).into_iter().any(close)
        };
        let selected: Vec<bool> = self.cells().map(is_close).collect();
        Ok(self.with_role(Role::Collar, &selected))
    }

    /// Refuses an exposed facet that lies inside another cell.
    fn check_uncovered(&self, side: Side) -> Result<()> {
        let (middle, cell) = (mean(&self.facet(side)), self.cell(side.cell()));
        match self.locate(&(middle + (middle - cell.barycenter()) * 1e-3)) {
            Some(_) => Err(Error::OverlappingCells { at: at(&middle) }),
            None => Ok(()),
        }
    }

    /// Checks that the ball about each point of the domain lies in the mesh, but for free surfaces.
    ///
    /// `needed(regions, direction)` is the ball's extent, and at most `reach`.
    pub(crate) fn check_collar(
        &self,
        reach: f64,
        needed: &impl Fn([i32; 2], &Vector<D>) -> f64,
    ) -> Result<Option<Warning>> {
        let in_domain = |side: &Side| self.role(side.cell()) == Role::Domain;
        let mut rim = Vec::new();
        let exposed = self.facets(|sides| {
            if in_domain(&sides[0]) != in_domain(&sides[1]) {
                rim.extend(sides.into_iter().find(in_domain));
            }
        })?;
        rim.extend(exposed.iter().copied().filter(in_domain));
        let (rim, exposed) = (Surface::new(self, rim), Surface::new(self, exposed));

        let (mut least_share, mut thinnest) = (1.0 - ROUNDING, None);
        for &side in &exposed.sides {
            let wall = self.facet(side);
            let is_free = self.free_surface.as_ref().is_some_and(|is_free| is_free(mean(&wall)));
            if is_free || self.role(side.cell()) == Role::Neumann || exposed.twin(side).is_some() {
                continue;
            }
            for inner in rim.near(&wall, reach) {
                if gap_along_line(&self.facet(inner), &wall) > reach {
                    continue;
                }
                let (gap, end) = gap(&self.facet(inner), &wall);
                let direction = gap.try_normalize(0.0).unwrap_or_else(|| along_first_axis(1.0));
                let needed = needed([self.region(inner.cell()), self.region(side.cell())], &direction);
                if gap.norm() < (1.0 - SAG) * needed {
                    exposed.check_unfaced(side, 0.1)?;
                    self.check_uncovered(side)?;
                }
                if gap.norm() < least_share * needed {
                    (least_share, thinnest) = (gap.norm() / needed, Some((at(&end), gap.norm(), needed)));
                }
            }
            // Far too thin: looking for a still thinner place could take long.
            if least_share < 0.1 {
                break;
            }
        }
        match thinnest {
            Some((at, width, needed)) if least_share < 1.0 - SAG - ROUNDING => {
                Err(Error::ThinCollar { at, width, needed })
            }
            _ => Ok(thinnest.map(|(at, width, needed)| Warning::SaggingCollar { at, width, needed })),
        }
    }
}
