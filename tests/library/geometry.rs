//! What the balls keep.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use nonlocal_fem::{
    geometry::Moments,
    prelude::*,
    quadrature::{CapRule, Rule},
    testing::strategies::{self, Collared, Cut},
};
use proptest::prelude::*;

use crate::support::seeded;

fn moments<const D: usize>(
    ball: &dyn ApproxBall<D>,
    cell: &Simplex<D>,
    centre: &Point<D>,
    horizon: f64,
) -> Moments<D> {
    let mut pieces = Vec::new();
    ball.cut(cell, centre, horizon, &mut pieces).moments(cell, &pieces)
}

/// ∫ 1, ∫ z and ∫ z⊗z over what is kept of `cells`, with z in horizons from the centre.
fn sums<const D: usize>(
    ball: &dyn ApproxBall<D>,
    cells: impl Iterator<Item = Simplex<D>>,
    centre: &Point<D>,
    horizon: f64,
) -> (f64, Vector<D>, Matrix<D>) {
    cells.map(|cell| moments(ball, &cell, centre, horizon)).fold(
        (0.0, Vector::zeros(), Matrix::zeros()),
        |sum, piece| {
            let volume = piece.volume / horizon.powi(D as i32);
            let z = (piece.centroid - centre) / horizon;
            (
                sum.0 + volume,
                sum.1 + z * volume,
                sum.2 + (z * z.transpose() + piece.covariance / horizon.powi(2)) * volume,
            )
        },
    )
}

fn assert_covered<const D: usize>(cells: impl Iterator<Item = Simplex<D>>, centre: &Point<D>, horizon: f64) {
    let found = sums(&ExactCaps, cells, centre, horizon);
    let volume = [2.0, PI, 4.0 * PI / 3.0][D - 1];
    let errors =
        [found.0 - volume, found.1.norm(), (found.2 - Matrix::identity() * (volume / (D + 2) as f64)).norm()];
    assert!(errors.iter().all(|error| error.abs() < 1e-10), "{errors:?} at {centre} with {horizon}");
}

/// The second centre is a node, and the third ball passes through one.
fn covers_a_mesh<const D: usize>(Collared { mesh, horizon, .. }: Collared<D>, offset: Point<D>, share: f64) {
    let centre = offset + Vector::repeat(0.5);
    let inside = mesh.nodes().iter().filter(|node| node.iter().all(|x| (0.0..=1.0).contains(x)));
    let node = inside.min_by(|a, b| (*a - centre).norm().total_cmp(&(*b - centre).norm())).unwrap();
    for (centre, horizon) in [
        (&centre, horizon * share),
        (node, horizon * share),
        (&centre, (node - centre).norm().clamp(0.02, horizon)),
    ] {
        assert_covered(mesh.cells(), centre, horizon);
    }
}

/// A cell in an awkward position has the moments of its two parts.
fn is_additive<const D: usize>(Cut { cell, centre, horizon, .. }: Cut<D>, share: f64) {
    let v = cell.vertices();
    let parts = [0, 1]
        .map(|moved| Simplex::from_fn(|i| if i == moved { v[0] + (v[1] - v[0]) * share } else { v[i] }));
    let whole = sums(&ExactCaps, [cell].into_iter(), &centre, horizon);
    let parts = sums(&ExactCaps, parts.into_iter(), &centre, horizon);
    let errors = [whole.0 - parts.0, (whole.1 - parts.1).norm(), (whole.2 - parts.2).norm()];
    assert!(errors.iter().all(|error| error.abs() < 1e-10), "{errors:?}");
}

/// Each ball's simplices lie in the next ball, and the volumes grow.
fn are_nested<const D: usize>(Cut { cell, centre, horizon, .. }: Cut<D>) {
    let balls: [&dyn ApproxBall<D>; 4] = [&NoCaps, &ApproxCaps::default(), &ExactCaps, &Overlap];
    let volumes = balls.map(|ball| moments(ball, &cell, &centre, horizon).volume);
    let noise = 1e-10 * horizon.max(1.0).powi(D as i32);
    assert!(volumes.windows(2).all(|pair| pair[0] <= pair[1] + noise), "{volumes:?}");
    assert!(D < 3 || volumes[2] - volumes[1] <= (volumes[2] - volumes[0]) / 2.0 + noise, "{volumes:?}");
    let [inscribed, approximate] = [balls[0], balls[1]].map(|ball| {
        let mut pieces = Vec::new();
        ball.cut(&cell, &centre, horizon, &mut pieces);
        pieces
            .into_iter()
            .filter_map(|piece| if let Piece::Simplex(simplex) = piece { Some(simplex) } else { None })
            .collect::<Vec<_>>()
    });
    for simplex in inscribed.iter().filter(|simplex| simplex.volume() > noise) {
        assert!(approximate.iter().any(|other| other.distance(&simplex.barycenter()) < 1e-7));
    }
    assert!(
        approximate
            .iter()
            .flat_map(Simplex::vertices)
            .all(|vertex| (vertex - centre).norm() < horizon + 1e-7)
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn exact_pieces_sum_to_the_ball(
        line in (strategies::mesh::<1>(), strategies::point::<1>(0.5)),
        plane in (strategies::mesh::<2>(), strategies::point::<2>(0.5)),
        solid in (strategies::mesh::<3>(), strategies::point::<3>(0.5)),
        share in 0.05..1.0,
    ) {
        covers_a_mesh(line.0, line.1, share);
        covers_a_mesh(plane.0, plane.1, share);
        covers_a_mesh(solid.0, solid.1, share);
    }

    #[test]
    fn other_neighbourhoods_have_their_moments(
        case in strategies::mesh::<2>(),
        offset in strategies::point::<2>(0.5),
        angle in 0.0..PI,
    ) {
        let of = |ball: &dyn ApproxBall<2>| {
            sums(ball, case.mesh.cells(), &(offset + Vector::repeat(0.5)), case.horizon)
        };
        let hexagon = 1.5 * 3_f64.sqrt();
        for (polygon, area, second) in [
            (Polygon::square(), 4.0, 4.0 / 3.0),
            (Polygon::diamond(), 2.0, 1.0 / 3.0),
            (Polygon::regular(6)?, hexagon, hexagon * 5.0 / 24.0),
        ] {
            let found = of(&polygon);
            prop_assert!(
                (found.0 - area).abs() + found.1.norm() + (found.2 - Matrix::identity() * second).norm()
                    < 1e-12
            );
        }
        let found = of(&Ellipse::new([1.0, 0.3], angle)?);
        let axis = Vector::from([angle.cos(), angle.sin()]);
        let second = (Matrix::<2>::identity() * 0.09 + axis * axis.transpose() * 0.91) * (0.3 * PI / 4.0);
        prop_assert!((found.0 - 0.3 * PI).abs() + found.1.norm() + (found.2 - second).norm() < 1e-12);
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn exact_cuts_are_additive(
        plane in strategies::cut::<2>(),
        solid in strategies::cut::<3>(),
        share in 0.1..0.9,
    ) {
        is_additive(plane, share);
        is_additive(solid, share);
    }

    #[test]
    fn the_balls_are_nested(
        line in strategies::cut::<1>(),
        plane in strategies::cut::<2>(),
        solid in strategies::cut::<3>(),
    ) {
        are_nested(line);
        are_nested(plane);
        are_nested(solid);
    }
}

#[test]
fn ties_on_a_grid_cover_the_ball() {
    let plane = Mesh::<2>::unit_grid(10, 0.5).unwrap();
    let solid = Mesh::<3>::unit_grid(4, 0.5).unwrap();
    for (step, radius) in (0..4)
        .flat_map(|step| [0.25, 0.5, 1.0, 0.5_f64.sqrt(), 2_f64.sqrt(), 2.0].map(|radius| (step, radius)))
    {
        let offset = |axis: usize| 0.5 * f64::from(axis < step);
        assert_covered(plane.cells(), &[0, 1].map(|axis| 0.5 + offset(axis) / 10.0).into(), radius / 10.0);
        assert_covered(solid.cells(), &[0, 1, 2].map(|axis| 0.5 + offset(axis) / 4.0).into(), radius / 4.0);
    }
}

#[test]
fn caps_have_their_closed_forms() {
    let triangle = Simplex::new([[-9.0, 0.0], [9.0, 0.0], [0.0, 9.0]].map(Point::from));
    let tetrahedron = Simplex::new(
        [[-9.0, -9.0, 0.0], [9.0, -9.0, 0.0], [0.0, 9.0, 0.0], [0.0, 0.0, 9.0]].map(Point::from),
    );
    for height in [0.01, 0.3, 1.0, 1.7, 1.999, 2.0] {
        let centre = Point2::new(0.3, height - 1.0);
        let angle = f64::acos(1.0 - height);
        assert_relative_eq!(
            moments(&ExactCaps, &triangle, &centre, 1.0).volume,
            angle - (2.0 * angle).sin() / 2.0,
            max_relative = 1e-12
        );
        let solid = moments(&ExactCaps, &tetrahedron, &Point3::new(0.3, 0.1, height - 1.0), 1.0);
        assert_relative_eq!(solid.volume, PI * height * height * (1.0 - height / 3.0), max_relative = 1e-10);
        if height < 2.0 {
            assert_eq!(moments(&NoCaps, &triangle, &centre, 1.0).volume, 0.0);
            assert_relative_eq!(
                moments(&ApproxCaps::default(), &triangle, &centre, 1.0).volume,
                height * angle.sin(),
                max_relative = 1e-12
            );
        }
    }
    // A ball inside a cell is two half discs, and so with n triangles for each a regular polygon.
    let hexagon = moments(&ApproxCaps::new(2), &triangle, &Point2::new(0.0, 3.0), 1.0);
    assert_relative_eq!(hexagon.volume, 1.5 * 3_f64.sqrt(), max_relative = 1e-14);
}

#[test]
fn rules_on_caps_reach_their_degree() {
    let mesh = Mesh::<2>::unit_grid(2, 1.0).unwrap();
    let centre = Point2::new(0.37, 0.12);
    for (horizon, degree) in
        [0.05, 0.13, 0.9].into_iter().flat_map(|horizon| [2, 4, 8].map(|degree| (horizon, degree)))
    {
        let rule = Rule::gauss(degree).unwrap();
        let mut sum = 0.0;
        for cell in mesh.cells() {
            let mut pieces = Vec::new();
            if ExactCaps.cut(&cell, &centre, horizon, &mut pieces) == Kept::Whole {
                pieces.push(Piece::Simplex(cell));
            }
            let points = rule.on_pieces(&pieces, CapRule::Degree(degree)).unwrap();
            sum += points
                .iter()
                .map(|(y, weight)| weight * (y - centre).norm().powi(degree as i32))
                .sum::<f64>();
        }
        assert_relative_eq!(
            sum,
            2.0 * PI * f64::powi(horizon, degree as i32 + 2) / (degree + 2) as f64,
            epsilon = 0.0,
            max_relative = 1e-9
        );
    }
}
