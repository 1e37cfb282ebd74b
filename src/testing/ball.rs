//! The contract of a ball.

use super::{
    runner::{INSTRUCTION_SETS, Verdict, for_all, promise},
    strategies::{self, Cut},
};
use crate::{
    ball::{ApproxBall, Batch},
    error::Result,
    geometry::{Kept, Matrix, Moments, Piece, Point, Simplex, Vector, coords::set_lane, mean, radius},
    quadrature::rule::gauss_nodes,
    simd::LANES,
};

/// Checks that pieces lie in the cell and do not overlap, that `reach`, `whole_within` and `extent` are
/// true, that only differences of coordinates matter, and that `cut_batches` agrees with `cut`.
///
/// # Errors
/// With the promise that broke.
pub fn check_ball<const D: usize>(ball: &(impl ApproxBall<D> + ?Sized)) -> Result<()> {
    for_all(1000, strategies::cut::<D>(), |cut| {
        let pieces = kept(ball, cut);
        check_pieces(cut, &pieces)?;
        check_radii(ball, cut, &pieces)?;
        check_other_forms(ball, cut)
    })?;
    // This comes last, since most other faults spoil the extent too.
    for_all(1000, strategies::cut::<D>(), |cut| check_extent(ball, cut))
}

/// What the ball keeps, with a whole cell as one piece.
pub(super) fn kept<const D: usize>(ball: &(impl ApproxBall<D> + ?Sized), cut: &Cut<D>) -> Vec<Piece<D>> {
    let mut pieces = Vec::new();
    match ball.cut(&cut.cell, &cut.centre, cut.horizon, &mut pieces) {
        Kept::Nothing => Vec::new(),
        Kept::Whole => vec![Piece::Simplex(cut.cell)],
        Kept::Pieces => pieces,
    }
}

/// A volume that round-off can explain.
fn noise<const D: usize>(cut: &Cut<D>) -> f64 {
    1e-9 * cut.cell.diameter().powi(D as i32)
}

fn check_pieces<const D: usize>(cut: &Cut<D>, pieces: &[Piece<D>]) -> Verdict {
    let mut volume = 0.0;
    for (index, piece) in pieces.iter().enumerate() {
        let moments = piece.moments();
        let numbers = moments.centroid.iter().chain(&moments.covariance);
        promise(
            (moments.volume + numbers.sum::<f64>()).is_finite() && moments.volume >= 0.0,
            "a piece is finite, and its volume is not negative",
        )?;
        if moments.volume < noise(cut) {
            continue;
        }
        let (outline, samples) = outline_and_samples(piece);
        promise(
            outline.iter().all(|point| cut.cell.distance(point) < 1e-6 * cut.cell.diameter()),
            "pieces lie in the cell",
        )?;
        let mut others = pieces
            .iter()
            .enumerate()
            .filter(|(other, piece)| *other != index && piece.moments().volume > noise(cut));
        promise(
            !others.any(|(_, other)| samples.iter().any(|point| contains(other, point))),
            "pieces do not overlap",
        )?;
        // A weighted point stands for ground in other cells too.
        if moments.covariance != Matrix::<D>::zeros() {
            volume += moments.volume;
        }
    }
    promise(volume <= cut.cell.volume() + noise(cut), "pieces do not overlap")
}

/// Points on the piece's boundary, and points well inside it.
fn outline_and_samples<const D: usize>(piece: &Piece<D>) -> (Vec<Point<D>>, Vec<Point<D>>) {
    let centroid = piece.moments().centroid;
    match piece {
        Piece::Simplex(simplex) => (
            simplex.vertices().to_vec(),
            gauss_nodes(D, 6).iter().map(|node| simplex.point(&node.0)).collect(),
        ),
        Piece::Cap(cap) => {
            let arc: Vec<_> = (0..=16).map(|step| cap.point(f64::from(step) / 16.0)).collect();
            let samples = arc.iter().map(|point| mean(&[*point, *point, *point, centroid])).collect();
            (arc, samples)
        }
        Piece::Region(_) => (vec![centroid], vec![centroid]),
    }
}

/// Whether `point` is inside, by more than round-off. Of a region that is not known.
fn contains<const D: usize>(piece: &Piece<D>, point: &Point<D>) -> bool {
    let in_simplex =
        |simplex: &Simplex<D>| simplex.barycentric(point)[..=D].iter().all(|&weight| weight > 1e-4);
    match piece {
        Piece::Simplex(simplex) => in_simplex(simplex),
        Piece::Cap(cap) => (1..16).any(|step| {
            in_simplex(&Simplex::from_fn(|i| cap.point([0.0, f64::from(step) / 16.0, 1.0, 1.0][i])))
        }),
        Piece::Region(_) => false,
    }
}

fn check_radii<const D: usize>(
    ball: &(impl ApproxBall<D> + ?Sized),
    cut: &Cut<D>,
    pieces: &[Piece<D>],
) -> Verdict {
    let Cut { cell, centre, horizon } = cut;
    let volume = Kept::Pieces.moments(&cut.cell, pieces).volume;
    let reach = ball.reach(*horizon);
    let whole_within = ball.whole_within(*horizon);
    promise(
        reach.is_finite() && reach > 0.0 && whole_within <= reach,
        "`reach` is positive and finite, and at least `whole_within`",
    )?;
    let (nearest, farthest) = match ball.sees_barycenter_only() {
        true => ((cell.barycenter() - centre).norm(), (cell.barycenter() - centre).norm()),
        false => (cell.distance(centre), radius(cell.vertices(), centre)),
    };
    promise(
        nearest <= reach * (1.0 + 1e-9) || volume <= noise(cut),
        "nothing is kept of a cell beyond `reach`",
    )?;
    let is_within = farthest < whole_within * (1.0 - 1e-9);
    promise(
        !is_within || volume >= cell.volume() - noise(cut),
        "a cell within `whole_within` is kept whole",
    )?;
    let extent = ball.extent(&(cell.vertices()[1] - cell.vertices()[0]).normalize(), *horizon);
    promise(extent > 0.0 && extent <= reach * (1.0 + 1e-9), "`extent` is positive, and at most `reach`")
}

/// On cells that are far smaller than the horizon, what a ball keeps ends at its extent.
fn check_extent<const D: usize>(ball: &(impl ApproxBall<D> + ?Sized), cut: &Cut<D>) -> Verdict {
    /// The extent may be off by this share, as for a polygon of 16 sides that stands for a disc.
    const SLACK: f64 = 0.025;
    /// The diameter of a small cell, in extents.
    const SMALL: f64 = 5e-3;
    /// A lesser share of so small a cell may be round-off.
    const SOME: f64 = 1e-3;
    let Cut { cell, centre, horizon } = *cut;
    let direction = (cell.vertices()[1] - cell.vertices()[0]).normalize();
    let extent = ball.extent(&direction, horizon);
    let keeps_some_at = |share: f64| {
        let corner = centre + direction * extent * share;
        let vertex = |i: usize| corner + Vector::from_fn(|axis, _| f64::from(axis + 1 == i) * SMALL * extent);
        let small = Cut { cell: Simplex::from_fn(vertex), ..*cut };
        Kept::Pieces.moments(&small.cell, &kept(ball, &small)).volume > SOME * small.cell.volume()
    };
    promise(!keeps_some_at(1.0 + SLACK), "nothing is kept of a small cell beyond `extent`")?;
    promise(
        keeps_some_at(1.0 - SLACK) || keeps_points(ball, cut),
        "a small cell just within `extent` is kept",
    )
}

/// Whether the ball keeps weighted points, which miss most small cells.
fn keeps_points<const D: usize>(ball: &(impl ApproxBall<D> + ?Sized), cut: &Cut<D>) -> bool {
    /// A cell with edges of so many reaches, from a corner two reaches below the centre, holds the whole ball.
    const EDGE: f64 = 12.0;
    let reach = ball.reach(cut.horizon);
    let vertex =
        |i: usize| cut.centre + Vector::from_fn(|axis, _| (f64::from(axis + 1 == i) * EDGE - 2.0) * reach);
    let pieces = kept(ball, &Cut { cell: Simplex::from_fn(vertex), ..*cut });
    !pieces.is_empty() && pieces.iter().all(|piece| piece.moments().covariance == Matrix::<D>::zeros())
}

fn check_other_forms<const D: usize>(ball: &(impl ApproxBall<D> + ?Sized), cut: &Cut<D>) -> Verdict {
    // A recipe can jump at a tie, and round-off may then fall on either side.
    let agrees = |cut: &Cut<D>, found: Moments<D>| {
        [0.0, 1e-10, -1e-10].into_iter().any(|nudge| {
            let pieces = kept(ball, &Cut { horizon: cut.horizon * (1.0 + nudge), ..*cut });
            distance(&cut.cell, Kept::Pieces.moments(&cut.cell, &pieces), found) < 100.0 * noise(cut)
        })
    };

    let shift = Vector::<D>::from_fn(|axis, _| 1.5 - axis as f64);
    let moved = Cut { cell: cut.cell.seen_from(&shift.into()), centre: cut.centre - shift, ..*cut };
    let moments = Kept::Pieces.moments(&moved.cell, &kept(ball, &moved));
    promise(
        agrees(cut, Moments { centroid: moments.centroid + shift, ..moments }),
        "a cut depends on differences of coordinates alone",
    )?;

    let toward = |lane: usize| {
        (cut.cell.vertices()[lane % (D + 1)] - cut.centre) * [0.0, 0.0, 0.05, -0.1, 0.3, -0.6, 0.8, 0.0][lane]
    };
    for set in INSTRUCTION_SETS {
        let mut batch = Batch::new(set.level());
        (0..LANES).for_each(|lane| set_lane(&mut batch.centres, lane, &(cut.centre + toward(lane))));
        ball.cut_batches(&cut.cell, cut.horizon, std::slice::from_mut(&mut batch));
        for lane in 0..LANES {
            let found = Kept::Pieces.moments(&cut.cell, &batch.pieces(lane, &cut.cell));
            promise(
                agrees(&Cut { centre: cut.centre + toward(lane), ..*cut }, found),
                "`cut_batches` keeps what `cut` keeps",
            )?;
        }
    }
    Ok(())
}

/// How far the integrals of 1, y and y⊗y differ, with y in units of the cell.
fn distance<const D: usize>(cell: &Simplex<D>, a: Moments<D>, b: Moments<D>) -> f64 {
    let [a, b] = [a, b].map(|Moments { volume, centroid, covariance }| {
        let y = (centroid - cell.barycenter()) / cell.diameter();
        (volume, y * volume, (y * y.transpose() + covariance / cell.diameter().powi(2)) * volume)
    });
    (a.0 - b.0).abs() + (a.1 - b.1).norm() + (a.2 - b.2).norm()
}
