//! Distances to the mesh's boundary: is the collar wide enough, and which cells would make one?

use super::{
    boundary::{Boundary, CONTACT, ROUNDING, SLIVER, Surface},
    cells::Mesh,
    conditions::Role,
    side::Side,
};
use crate::{
    compiled::compiled,
    error::{Error, Result, Warning, at, positive},
    geometry::{
        Point, Simplex, Vector, along_first_axis,
        distance::facet,
        gap::{gap, gap_along_line},
        mean,
    },
};

/// Chords of a curved collar may fall short of the horizon by this share.
const SAG: f64 = 0.1;
/// Under this share of the horizon a collar is so thin that the search for a thinner place ends.
const HOPELESS: f64 = 0.1;

/// How far the ball extends between two regions, along a unit vector.
pub(crate) type Extent<'a, const D: usize> = &'a dyn Fn([i32; 2], &Vector<D>) -> f64;

/// A place where a ball leaves the mesh.
struct Shortfall<const D: usize> {
    at: Point<D>,
    width: f64,
    needed: f64,
}

impl<const D: usize> Shortfall<D> {
    fn share(&self) -> f64 {
        self.width / self.needed
    }
}

impl<const D: usize> Mesh<D> {
    /// Makes the cells that come closer than `width` to the mesh's boundary the collar.
    /// The domain shrinks by as much.
    ///
    /// # Errors
    /// If `width` is not positive and finite, or cells overlap.
    pub fn with_inner_collar(self, width: f64) -> Result<Self> {
        compiled!(Mesh::with_rim_as_collar as fn(Mesh<D>, f64) -> Result<Mesh<D>>)(self, width)
    }

    fn with_rim_as_collar(self, width: f64) -> Result<Self> {
        let width = positive("the collar's width", width)? * (1.0 - ROUNDING / 2.0);
        let boundary = Boundary::new(&self)?;
        let is_close = |cell: Simplex<D>| {
            let close = |side: Side| {
                let near = |vertex| gap(&facet(&cell, vertex), &self.facet(side)).0.norm() < width;
                (0..=D).any(near) && boundary.twin(side).is_none()
            };
            boundary.exposed.near(cell.vertices(), width).into_iter().any(close)
        };
        let selected: Vec<bool> = self.cells().map(is_close).collect();
        Ok(self.with_role(Role::Collar, &selected))
    }
}

impl<const D: usize> Boundary<'_, D> {
    /// Checks that the ball about each point of the domain lies in the mesh, but for free surfaces.
    /// `extent` is at most `reach`.
    pub fn check_collar(&self, reach: f64, extent: Extent<'_, D>, warnings: &mut Vec<Warning>) -> Result<()> {
        // Each region has its own horizon, so the rim goes around each region of the domain.
        let rim = Surface::new(self.mesh, self.rim.clone());
        let (free, walls): (Vec<Side>, Vec<Side>) =
            self.outside.iter().partition(|&&side| self.mesh.is_free(side));
        if let Some(thinnest) = self.thinnest(&walls, &rim, reach, extent)? {
            let Shortfall { width, needed, .. } = thinnest;
            if thinnest.share() < 1.0 - SAG - ROUNDING {
                return Err(Error::ThinCollar { at: at(&thinnest.at), width, needed });
            }
            warnings.push(Warning::SaggingCollar { at: at(&thinnest.at), width, needed });
        }
        warnings.extend(self.check_free(&free)?);
        Ok(())
    }

    /// Checks that the mesh's boundary is that of the body, so that u can be held at zero on all of it.
    pub fn check_outline(&self) -> Result<()> {
        match self.check_free(&self.exposed.sides)? {
            Some(Warning::OpenInterface { at }) => Err(Error::NonMatchingInterface { at }),
            _ => Ok(()),
        }
    }

    /// Where the `walls` come nearest to the `rim`, relative to the ball, if a ball passes them.
    fn thinnest(
        &self,
        walls: &[Side],
        rim: &Surface<D>,
        reach: f64,
        extent: Extent<'_, D>,
    ) -> Result<Option<Shortfall<D>>> {
        let mesh = self.mesh;
        let mut thinnest: Option<Shortfall<D>> = None;
        for &side in walls {
            let wall = mesh.facet(side);
            for inner in rim.near(&wall, reach) {
                if gap_along_line(&mesh.facet(inner), &wall) > reach {
                    continue;
                }
                let (gap, end) = gap(&mesh.facet(inner), &wall);
                let direction = gap.try_normalize(0.0).unwrap_or_else(|| along_first_axis(1.0));
                let regions = [inner, side].map(|side| mesh.region(side.cell()));
                let here = Shortfall { at: end, width: gap.norm(), needed: extent(regions, &direction) };
                // A wall so near may be no wall at all, but a fault of the mesh.
                if here.share() < 1.0 - SAG {
                    if D > 1 && self.facing(side, SLIVER).is_some() {
                        return Err(Error::NonMatchingInterface { at: at(&mean(&wall)) });
                    }
                    self.check_uncovered(side)?;
                }
                if here.share() < thinnest.as_ref().map_or(1.0 - ROUNDING, Shortfall::share) {
                    thinnest = Some(here);
                }
            }
            if thinnest.as_ref().is_some_and(|thinnest| thinnest.share() < HOPELESS) {
                break;
            }
        }
        Ok(thinnest)
    }

    /// A free surface must not hide an overlap, nor pass silently over an interface that does not match.
    fn check_free(&self, free: &[Side]) -> Result<Option<Warning>> {
        let mut warning = None;
        for &side in free {
            if self.is_unmatched(side) {
                warning.get_or_insert(Warning::OpenInterface { at: at(&mean(&self.mesh.facet(side))) });
            } else if self.facing(side, SLIVER).is_none() {
                self.check_uncovered(side)?;
            }
        }
        Ok(warning)
    }

    /// Refuses an exposed facet that lies inside another cell.
    fn check_uncovered(&self, side: Side) -> Result<()> {
        let middle = mean(&self.mesh.facet(side));
        let outward = middle - self.mesh.cell(side.cell()).barycenter();
        match self.mesh.locate(&(middle + outward * CONTACT)) {
            Some(other) if other != side.cell() => Err(Error::OverlappingCells { at: at(&middle) }),
            _ => Ok(()),
        }
    }
}
