//! Whether a facet stands in the way of a bond, or of the bonds between two cells.
//!
//! Let h be the height over the facet and μᵢ the other barycentric coordinates of a cell on it. The bond from x
//! to y meets its plane where μᵢ = (h(x) μᵢ(y) − h(y) μᵢ(x)) / (h(x) − h(y)). That numerator is affine in x and
//! in y, so the vertices of two cells bound it for all their bonds.

use super::{
    coords::Coords,
    points::{Point, Vector},
    simplex::Simplex,
};
use crate::simd::Real;

/// In barycentric coordinates, a point this near to a facet's plane or edge is on it. So facets leave no slit.
const ON: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(crate) struct Barrier<const D: usize> {
    /// The facet's first vertex.
    corner: Point<D>,
    /// The gradients of h and of each μᵢ.
    normal: Vector<D>,
    gradients: [Vector<D>; D],
    /// Whether the surface ends or bends at the edge where μᵢ = 0.
    pub is_rim: [bool; D],
}

/// What a facet does to the bonds between two cells.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    None,
    /// Some may cross it, and none passes its rim. If that holds for all facets, all bonds fare alike.
    Even,
    Shadow,
}

/// Whether a cell reaches to each side of a plane.
#[derive(Clone, Copy)]
pub(crate) struct Reaches {
    pub front: bool,
    pub back: bool,
}

/// h and the μᵢ of a point.
struct Place<T, const D: usize> {
    height: T,
    shares: [T; D],
}

impl<const D: usize> Barrier<D> {
    /// A facet with a rim all around. Its front is towards `tip`.
    pub fn new(facet: [Point<D>; D], tip: Point<D>) -> Self {
        let gradients = Simplex::from_fn(|i| if i < D { facet[i] } else { tip }).gradients();
        Self {
            corner: facet[0],
            normal: gradients[D],
            gradients: std::array::from_fn(|i| gradients[i]),
            is_rim: [D > 1; D],
        }
    }

    pub fn reached_by(&self, points: &[Point<D>]) -> Reaches {
        let heights = || points.iter().map(|point| self.normal.dot(&(point - self.corner)));
        Reaches { front: heights().any(|height| height > ON), back: heights().any(|height| height < -ON) }
    }

    #[inline(always)]
    fn place<T: Real>(&self, point: Coords<T, D>) -> Place<T, D> {
        let arm = point - point.constant(&self.corner);
        let mut shares = arm.0;
        for (share, &gradient) in shares.iter_mut().zip(&self.gradients) {
            *share = arm.dot(arm.constant(&gradient.into()));
        }
        shares[0] = shares[0] + 1.0;
        Place { height: arm.dot(arm.constant(&self.normal.into())), shares }
    }

    /// Whether the bond from `x` to `y` crosses the facet.
    #[inline(always)]
    pub fn blocks<T: Real>(&self, x: Coords<T, D>, y: Coords<T, D>) -> T::Mask {
        let x = self.place(x);
        let y = self.place(y);
        let drop = x.height - y.height;
        let mut blocks = (x.height * y.height).under(0.0);
        for i in 0..D {
            let share = x.height * y.shares[i] - y.height * x.shares[i];
            blocks = blocks & ((share + drop * ON) * drop).over(0.0);
        }
        blocks
    }

    /// The share of the way from `x` to `y` at which the bond meets the facet's plane.
    pub fn meets_at(&self, x: Point<D>, y: Point<D>) -> f64 {
        self.normal.dot(&(self.corner - x)) / self.normal.dot(&(y - x))
    }

    pub fn effect(&self, cells: [&Simplex<D>; 2]) -> Effect {
        let [from, to] = cells.map(|cell| [0, 1, 2, 3].map(|i| self.place(cell.vertices()[i.min(D)].into())));
        // Whether some bond from the front passes within each edge, and whether some passes beyond it.
        let mut within = [false; D];
        let mut beyond = [false; D];
        for (x, y) in from[..=D].iter().flat_map(|x| to[..=D].iter().map(move |y| (x, y))) {
            for i in 0..D {
                let share = x.height * y.shares[i] - y.height * x.shares[i];
                within[i] |= share > ON;
                beyond[i] |= share < -ON;
            }
        }
        let one_way = |crosses: bool, within: [bool; D], beyond: [bool; D]| {
            if !crosses || within.contains(&false) {
                Effect::None
            } else if (0..D).any(|i| self.is_rim[i] && beyond[i]) {
                Effect::Shadow
            } else {
                Effect::Even
            }
        };
        let [from, to] = cells.map(|cell| self.reached_by(cell.vertices()));
        one_way(from.front && to.back, within, beyond).max(one_way(from.back && to.front, beyond, within))
    }
}
