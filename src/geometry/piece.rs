//! What a ball keeps of a cell.

use super::{
    cap::Arc,
    coords::Coords,
    moments::{Lump, Moments, Sums},
    points::Point,
    simplex::Simplex,
};
use crate::simd::Real;

/// How much of a cell a ball keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kept {
    /// None of it.
    Nothing,
    /// All of it.
    Whole,
    /// The pieces that were pushed to the buffer. There may be none.
    Pieces,
}

impl Kept {
    pub(crate) fn new<const D: usize>(whole: bool, pieces: &[Piece<D>]) -> Self {
        match (whole, pieces) {
            (true, _) => Self::Whole,
            (false, []) => Self::Nothing,
            (false, _) => Self::Pieces,
        }
    }

    /// The moments of what is kept of `cell`.
    pub fn moments<const D: usize>(self, cell: &Simplex<D>, pieces: &[Piece<D>]) -> Moments<D> {
        let mut sums = Sums::about(Coords::from(cell.vertices()[0]));
        match self {
            Self::Nothing => {}
            Self::Whole => Piece::Simplex(*cell).add_to(&mut sums),
            Self::Pieces => pieces.iter().for_each(|piece| piece.add_to(&mut sums)),
        }
        sums.lump(sums.volume != 0.0).into()
    }
}

/// A part of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Piece<const D: usize> {
    /// An interval, a triangle or a tetrahedron.
    Simplex(Simplex<D>),
    /// A circular cap, in 2D.
    Cap(Cap<D>),
    /// A region of any shape, integrated to degree 2. With no covariance it is a weighted point.
    Region(Moments<D>),
}

impl<const D: usize> Piece<D> {
    /// The piece's volume, centroid and covariance.
    pub fn moments(&self) -> Moments<D> {
        match self {
            Self::Simplex(simplex) => Kept::Whole.moments(simplex, &[]),
            Self::Cap(cap) => cap.0.lump().into(),
            Self::Region(moments) => *moments,
        }
    }

    fn add_to(&self, sums: &mut Sums<f64, D>) {
        match self {
            Self::Simplex(simplex) => sums.add_simplex(&simplex.coords(sums.origin)),
            _ => sums.add_lump(&self.moments().into()),
        }
    }
}

/// The region between a circular arc and its chord.
///
/// ```
/// use nonlocal_fem::{Point, geometry::{Cap, Piece}};
///
/// let [centre, east, west] = [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0]].map(Point::from);
/// let upper_half = Piece::Cap(Cap::new(&centre, &east, &west));
/// assert!((upper_half.moments().volume - std::f64::consts::FRAC_PI_2).abs() < 1e-15);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cap<const D: usize>(pub(crate) Arc<f64, D>);

impl Cap<2> {
    /// The cap under the arc that runs counterclockwise about `centre` from `from` to `to`.
    pub fn new(centre: &Point<2>, from: &Point<2>, to: &Point<2>) -> Self {
        let ends = [(*from).into(), (*to).into()];
        Self(Arc::on_circle((*centre).into(), (from - centre).norm(), ends, from != to))
    }
}

impl<const D: usize> Cap<D> {
    /// The point at `fraction` of the arc's length: its start for 0, and its end for 1.
    pub fn point(&self, fraction: f64) -> Point<D> {
        self.0.point(fraction).point()
    }
}

/// Takes the pieces of a cut, for one centre or for one centre a lane. Pieces may be empty.
pub(crate) trait Sink<T: Real, const D: usize> {
    fn simplex(&mut self, vertices: [Coords<T, D>; 4]);
    fn cap(&mut self, arc: Arc<T, D>);
    fn lump(&mut self, lump: Lump<T, D>);
}

impl<const D: usize> Sink<f64, D> for Vec<Piece<D>> {
    #[inline(always)]
    fn simplex(&mut self, vertices: [Coords<f64, D>; 4]) {
        if Coords::determinant(&vertices) != 0.0 {
            self.push(Piece::Simplex(Simplex::from_fn(|i| vertices[i].point())));
        }
    }

    #[inline(always)]
    fn cap(&mut self, arc: Arc<f64, D>) {
        self.push(Piece::Cap(Cap(arc)));
    }

    #[inline(always)]
    fn lump(&mut self, lump: Lump<f64, D>) {
        if lump.volume != 0.0 {
            self.push(Piece::Region(lump.into()));
        }
    }
}
