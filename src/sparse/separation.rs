//! Whether the supports of two basis functions are surely too far apart for a bond, eight at a time.

use crate::{
    geometry::{Point, coords::Coords},
    mesh::tree::Sphere,
    simd::{Lanes, Real, Simd, Wide},
};

/// A bond joins a ball's centre in one cell to a point of another. These are the least barycentric coordinate
/// that each end can have. For that end, a support shrinks about its node by this share.
#[derive(Clone, Copy, Default)]
pub(crate) struct Insets {
    pub centre: f64,
    pub target: f64,
}

/// Which pairs of points can have a bond.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub distance: f64,
    pub insets: Insets,
}

/// A support: the sphere about its node, and the arms from there to its vertices.
pub(super) struct Support<const D: usize> {
    pub sphere: Sphere<D>,
    pub arms: Vec<Point<D>>,
}

/// Eight supports side by side. Spare lanes have NaN as their radius.
pub(super) struct SupportLanes<const D: usize> {
    pub centres: [Lanes; D],
    pub radii: Lanes,
    pub arms: Vec<[Lanes; D]>,
}

impl<const D: usize> SupportLanes<D> {
    /// A one for each lane that may have a bond with `own`.
    ///
    /// A pair is left out if some direction shows too wide a gap. The first is the line between the nodes,
    /// and Gilbert's algorithm turns it towards the shortest one. That keeps a few entries too many, which stay zero.
    #[inline(always)]
    pub fn within<S: Simd>(&self, simd: S, own: &Support<D>, reach: Reach) -> u64 {
        /// The directions to try in each dimension. More would cost more time than they save memory.
        const DIRECTIONS: [usize; 3] = [1, 1, 4];
        /// Supports that touch but for this share of their size stay, for the rules of a singular kernel.
        const TOUCHING: f64 = 1e-9;
        let Reach { distance, insets } = reach;

        let centres = Coords::load(simd, &self.centres);
        let line = centres - centres.constant(&own.sphere.centre);
        let bound = self.radii.load(simd) + (distance + own.sphere.radius);
        let mut possible = line.norm_squared().below(bound * bound);
        let mut direction = line;
        for _ in 0..DIRECTIONS[D - 1] {
            let square = direction.norm_squared();
            if !Wide::any(possible & square.over(distance * distance)) {
                break;
            }
            let mut front = Farthest::along(direction);
            for arm in &own.arms {
                front.take(line.constant(arm));
            }
            let mut back = Farthest::along(direction.scaled(-1.0));
            for arm in &self.arms {
                back.take(Coords::load(simd, arm));
            }
            // These lengths are all times that of the direction. Either support can hold the centre.
            let gap = line.dot(direction) - front.extent - back.extent;
            let inset = (front.extent * insets.centre + back.extent * insets.target)
                .min(front.extent * insets.target + back.extent * insets.centre);
            let widest = (square.sqrt() * distance - inset).max((front.extent + back.extent) * TOUCHING);
            possible &= !widest.below(gap);

            let shrunk = 1.0 - (insets.centre + insets.target) / 2.0;
            let step = line + (back.arm - front.arm).scaled(shrunk) - direction;
            direction = direction.along(step, (-direction.dot(step) / step.norm_squared()).clamped(0.0, 1.0));
        }
        Wide::bits(possible)
    }
}

/// The arm that goes farthest along a direction, and their product.
struct Farthest<T, const D: usize> {
    direction: Coords<T, D>,
    arm: Coords<T, D>,
    extent: T,
}

impl<T: Real, const D: usize> Farthest<T, D> {
    #[inline(always)]
    fn along(direction: Coords<T, D>) -> Self {
        Self { direction, arm: direction.constant(&Point::origin()), extent: direction[0].zero() }
    }

    #[inline(always)]
    fn take(&mut self, arm: Coords<T, D>) {
        let extent = self.direction.dot(arm);
        self.arm = Coords::pick(self.extent.below(extent), arm, self.arm);
        self.extent = self.extent.max(extent);
    }
}
