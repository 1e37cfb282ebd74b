//! Properties that every matrix has.

use nalgebra::{DMatrix, Rotation2};
use nonlocal_fem::{prelude::*, testing::strategies};
use proptest::{prelude::*, sample::select};

use crate::{
    recipes::{self, BALLS},
    support::*,
};

const KERNELS: [&str; 4] = ["constant", "parabolic", "gaussian", "fractional-0.5"];

fn assembler(name: &str, horizon: f64, ball: &str) -> Assembler<'static, 2> {
    Assembler::new(kernel(name, horizon)).ball(recipes::ball(ball).unwrap())
}

/// The least eigenvalue, relative to the largest.
fn least_eigenvalue(matrix: DMatrix<f64>) -> f64 {
    let eigenvalues = matrix.symmetric_eigenvalues();
    eigenvalues.min() / eigenvalues.max()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_matrix_does_not_depend_on_place_unit_or_numbering(
        case in strategies::mesh::<2>(),
        name in select(&KERNELS[..]),
        ball in select(&BALLS[..]),
        angle in 0.0..7.0,
        shift in strategies::point::<2>(50.0),
        exponent in -6.0..6.0_f64,
        seed: u64,
    ) {
        let scale = 10_f64.powf(exponent);
        let system = bare(&assembler(name, case.horizon, ball), &case.mesh);
        let mirror = if seed % 2 == 0 { 1.0 } else { -1.0 };
        let motion =
            |p: Point2| (Rotation2::new(angle) * Point2::new(p.x, mirror * p.y) + shift.coords) * scale;
        let moved = bare(
            &assembler(name, case.horizon * scale, ball),
            &shuffled::<2, 3>(&case.mesh.clone().mapped(motion)?, seed),
        );
        let points: Vec<_> = system.points().iter().copied().map(motion).collect();
        let matrix = dense(&system.matrix);
        let moved = in_order(&moved, &points);
        // Each of the two matrices has about this quadrature error. The order of the cells moves it.
        let finer = || bare(&assembler(name, case.horizon, ball).inner(Matched::raised(8)), &case.mesh);
        let quadrature = if name == "constant" { 0.0 } else { distance(&matrix, &dense(&finer().matrix)) };
        prop_assert!(
            distance(&moved, &matrix) < 1e-11 + 3.0 * quadrature,
            "{:e} {quadrature:e}",
            distance(&moved, &matrix)
        );
    }

    #[test]
    fn the_matrix_is_symmetric_and_semidefinite_with_zero_row_sums(
        case in strategies::mesh::<2>(),
        name in select(&KERNELS[..]),
        ball in select(&BALLS[..]),
        space in select(&[Space::P0, Space::P1, Space::P1, Space::P2, Space::DiscontinuousP1][..]),
    ) {
        let name = if name == "fractional-0.5" && space != Space::P1 { "fractional-0.25" } else { name };
        let system = bare(&assembler(name, case.horizon, ball).space(space), &case.mesh);
        let matrix = dense(&system.matrix);
        let rows = full_rows(&system);
        prop_assert_eq!(&matrix, &matrix.transpose());
        prop_assert!(rows.column_sum().amax() < 1e-12 * rows.amax());
        let bound = if case.horizon >= case.mesh.longest_edge() { 1e-6 } else { -1e-13 };
        prop_assert!(least_eigenvalue(matrix) > bound);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_solid_has_the_same_laws(case in strategies::mesh::<3>(), ball in select(&BALLS[..]), seed: u64) {
        let assembler = |horizon| {
            Assembler::new(kernel("constant", horizon))
                .ball(recipes::ball(ball).unwrap())
                .outer(Gauss::new(2))
        };
        let system = bare(&assembler(case.horizon), &case.mesh);
        let motion = |p: Point3| nalgebra::Rotation3::from_euler_angles(0.3, 1.0, 2.0) * p * 4.0;
        let moved =
            bare(&assembler(4.0 * case.horizon), &shuffled::<3, 4>(&case.mesh.clone().mapped(motion)?, seed));
        let matrix = dense(&system.matrix);
        let points = system.points().iter().copied().map(motion).collect::<Vec<_>>();
        prop_assert!(distance(&(in_order(&moved, &points) / 4.0), &matrix) < 1e-9);
        prop_assert!(full_rows(&system).column_sum().amax() < 1e-12 * matrix.amax());
        prop_assert_eq!(&matrix, &matrix.transpose());
        prop_assert!(least_eigenvalue(matrix) > 0.0);
    }

    #[test]
    fn a_nonsymmetric_kernel_conserves_mass(case in strategies::mesh::<2>(), singular: bool) {
        let order = if singular { 2.5 } else { 0.0 };
        let drift = FromFn::new(case.horizon, |bond: &Bond<2>| {
            (2.0 + bond.offset().x + bond.x().y.sin()) / bond.length().powf(order)
        })?;
        let drift = drift.with_structure(if singular {
            Structure::GENERAL.singular(order)
        } else {
            Structure::GENERAL
        });
        let matrix = dense(&bare(&Assembler::new(drift), &case.mesh.with_neumann_layer(|_| true)?).matrix);
        prop_assert!(matrix.row_sum().amax() < 1e-12 * matrix.amax());
        prop_assert!(matrix.column_sum().amax() > 1e-4 * matrix.amax());
    }
}

#[test]
fn two_recipes_are_one_for_the_constant_kernel() {
    let [shifted, outer_cut] = ["shifted+nocaps", "barycenter+nocaps"]
        .map(|ball| bare(&assembler("constant", 0.25, ball), &read("disc.msh")));
    assert!(distance(&full_rows(&shifted), &full_rows(&outer_cut)) < 1e-13);
}

#[test]
fn rigid_motions_are_the_null_space_of_a_free_body() {
    fn check<const D: usize>(cells: usize) {
        let mesh = Mesh::<D>::unit_grid(cells, 0.9)
            .unwrap()
            .with_collar(|_| false)
            .unwrap()
            .with_free_surface(|_| true);
        let system = bare(&Assembler::new(BondBased::new(0.9, 1.0).unwrap()), &mesh);
        let matrix = dense(&system.matrix);
        let nullity = D * (D + 1) / 2;
        let turn = system.interpolate(|p| {
            Vector::from_fn(|i, _| 1.0 + (0..D).map(|j| (i as f64 - j as f64) * p[j]).sum::<f64>())
        });
        assert_eq!(system.null_space().len(), nullity);
        for motion in system.null_space().iter().chain([&turn.normalize()]) {
            assert!((&matrix * motion).norm() < 1e-12 * matrix.amax());
        }
        let eigenvalues = matrix.symmetric_eigenvalues();
        assert_eq!(
            eigenvalues.iter().filter(|value| value.abs() < 1e-9 * eigenvalues.max()).count(),
            nullity
        );
    }
    check::<1>(5);
    check::<2>(3);
    check::<3>(1);
}

#[test]
fn bonds_reach_across_a_gap() {
    // Only the bonds across the gap hold the second piece.
    let nodes = [-1.0, 0.0, 0.5, 0.7, 1.2].map(Point1::new);
    let mesh = Mesh::new(nodes.to_vec(), &[[0, 1], [1, 2], [3, 4]])
        .unwrap()
        .with_collar(|p: Point1| p.x < 0.0)
        .unwrap();
    let system = Assembler::new(kernel("constant", 0.6))
        .assemble(&mesh.with_free_surface(|p| p.x > 0.0), |_| 0.0, |_| 2.0)
        .unwrap();
    assert!(system.null_space().is_empty());
    assert!((solution(&system).value(&Point1::new(1.1)).unwrap() - 2.0).abs() < 1e-10);
}

#[test]
fn the_mass_matrix_integrates_products() {
    let mesh = read::<2>("disc.msh").with_neumann_layer(|_| true).unwrap();
    let rule = nonlocal_fem::quadrature::Rule::gauss(4).unwrap();
    for (space, power) in [(Space::P0, 0), (Space::P1, 1), (Space::DiscontinuousP1, 1), (Space::P2, 2)] {
        let system = bare(&assembler("constant", 0.05, "exactcaps").space(space), &mesh);
        let u = system.interpolate(|p| p.x.powi(power));
        let v = system.interpolate(|p| p.y.powi(power));
        let on_cell = |cell| {
            rule.on(&cell).map(|(p, weight): (Point2, f64)| weight * (p.x * p.y).powi(power)).sum::<f64>()
        };
        approx::assert_relative_eq!(
            u.dot(&system.mass().times(&v).unwrap()),
            mesh.cells().map(on_cell).sum::<f64>(),
            max_relative = 1e-13
        );
    }
}
