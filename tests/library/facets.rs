//! The facet assembler.

use std::{
    ops::ControlFlow,
    sync::atomic::{AtomicUsize, Ordering},
};

use nalgebra::DMatrix;
use nonlocal_fem::{Warning, prelude::*, testing::strategies};
use proptest::prelude::*;

use crate::{problem::Shape, support::*};

#[test]
fn matches_the_galerkin_matrices() {
    let names = ["constant", "inverse-distance", "fractional-0.25", "fractional-0.5", "fractional-0.75"];
    for (name, horizon, suffix) in
        names.map(|name| (name, 0.25, "")).into_iter().chain([("constant", 0.03, "-small-horizon")])
    {
        let assembler = Assembler::facets(kernel(name, horizon));
        let distances = [assembler.clone(), assembler.tolerance(1e-7)].map(|assembler| {
            from_reference(&bare(&assembler, &read("disc.msh")), &format!("exact-{name}{suffix}"))
        });
        println!("{name}{suffix}: {distances:?}");
        assert!(distances[0] < 1e-5 && distances[1] < 1e-6, "{name}{suffix}: {distances:?}");
    }
}

fn keeps_its_tolerance<const D: usize>(mesh: &Mesh<D>, name: &str, horizon: f64, tolerances: &[f64]) {
    let with =
        |tolerance| dense(&bare(&Assembler::facets(kernel(name, horizon)).tolerance(tolerance), mesh).matrix);
    let best = with(tolerances[tolerances.len() - 1] / 99.0);
    for &tolerance in tolerances {
        let distance = distance(&with(tolerance), &best);
        println!("{D}D {name} {horizon} {tolerance:e}: {:.3}", distance / tolerance);
        assert!(distance < tolerance, "{name} at {horizon}: {distance:e} for {tolerance:e}");
    }
}

#[test]
fn keeps_its_tolerance_for_any_horizon() {
    let coarse = read::<2>("disc.msh");
    let fine = Mesh::<2>::unit_grid(12, 1.0)
        .unwrap()
        .mapped(|p| p + Vector::from([(9.0 * p.y).sin(), (7.0 * p.x).cos()]) * 0.02)
        .unwrap();
    for name in ["constant", "gaussian", "fractional-0.75"] {
        for horizon in [0.25, 0.1, 0.01, 1e-4] {
            keeps_its_tolerance(&coarse, name, horizon, &[1e-3, 1e-5, 1e-7]);
        }
        keeps_its_tolerance(&fine, name, 0.9, &[1e-3, 1e-5]);
    }
}

#[test]
fn keeps_its_tolerance_in_3d() {
    let bent = |p: Point<3>| p + Vector::from([(9.0 * p.y).sin(), (7.0 * p.z).cos(), p.x * p.x]) * 0.02;
    // δ/h goes from 0.02 to 4.
    for (name, horizon) in [
        ("constant", 0.01),
        ("constant", 0.1),
        ("fractional-0.5", 0.45),
        ("gaussian", 0.9),
        ("constant", 2.0),
    ] {
        let mesh = Mesh::<3>::unit_grid(2, horizon + 0.05).unwrap().mapped(bent).unwrap();
        keeps_its_tolerance(&mesh, name, horizon, &[1e-2, 1e-3, 1e-5]);
    }
    // On a grid, the errors of many pairs have one sign.
    keeps_its_tolerance(&Mesh::<3>::unit_grid(3, 0.66).unwrap(), "constant", 0.66, &[1e-2, 1e-3, 1e-4]);
}

#[test]
fn keeps_its_tolerance_on_stretched_and_graded_meshes() {
    let flat =
        Grid::new([6, 6], 0.05).between(Point2::origin(), Point2::new(1.0, 1.0 / 30.0)).mesh().unwrap();
    let towards_floor =
        |p: Point2| Point2::new(p.x, if (0.0..1.0).contains(&p.y) { p.y.powi(3) } else { p.y });
    let graded = Mesh::<2>::unit_grid(10, 0.2).unwrap().mapped(towards_floor).unwrap();
    for name in ["constant", "fractional-0.25"] {
        keeps_its_tolerance(&flat, name, 0.05, &[1e-3, 1e-5]);
        keeps_its_tolerance(&graded, name, 0.2, &[1e-3, 1e-5]);
    }
    let slab = Grid::new([2; 3], 0.2).between(Point::origin(), Point::from([1.0, 1.0, 0.25])).mesh().unwrap();
    keeps_its_tolerance(&slab, "constant", 0.2, &[1e-3, 1e-4]);
}

#[test]
fn passes_the_patch_test() {
    for (name, kernel) in radial_kernels(0.25) {
        let error = l2_error(&Assembler::facets(kernel), &read::<2>("disc.msh"), &polynomial(Shape::Linear));
        assert!(error < 1e-9, "{name}: {error:e}");
    }
    let error = l2_error(
        &Assembler::facets(kernel("fractional-0.5", 0.25)).tolerance(1e-2),
        &read::<3>("ball.msh"),
        &polynomial(Shape::Linear),
    );
    assert!(error < 1e-9, "{error:e}");
}

#[test]
fn is_accurate_for_any_horizon() {
    let mesh = read::<2>("square-18k.msh");
    for horizon in [0.1, 0.01, 0.0001] {
        assert!(
            l2_error(&Assembler::facets(kernel("constant", horizon)), &mesh, &polynomial(Shape::Cubic))
                < 6e-5
        );
    }
}

#[test]
fn tends_to_the_stiffness_matrix() {
    let mesh = Mesh::<2>::unit_grid(5, 0.1).unwrap();
    for horizon in [1e-2, 1e-4, 1e-7] {
        let system = bare(&Assembler::facets(kernel("parabolic", horizon)), &mesh);
        let entry = |i: usize, j: usize| match (system.points()[i] - system.points()[j]).norm() {
            0.0 => 4.0,
            distance => -f64::from(distance < 0.21),
        };
        assert!(distance(&dense(&system.matrix), &DMatrix::from_fn(16, 16, entry)) < 10.0 * horizon);
    }
}

/// The distances of the cell assembler's matrices from the facet assembler's, as the rules are raised.
fn distances<const D: usize, const N: usize>(
    mesh: &Mesh<D>,
    kernel: impl Fn() -> Box<dyn Kernel<D>>,
    tolerance: f64,
    extras: [u8; N],
) -> [f64; N] {
    let exact = dense(&bare(&Assembler::facets(kernel()).tolerance(tolerance), mesh).matrix);
    let by_cells =
        |extra| Assembler::new(kernel()).outer(Matched::raised(extra)).inner(Matched::raised(extra));
    extras.map(|extra| distance(&dense(&bare(&by_cells(extra), mesh).matrix), &exact))
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn the_cell_assembler_approaches_it_in_1d(case in strategies::mesh::<1>()) {
        for (name, _) in radial_kernels::<1>(1.0) {
            let [default, raised] = distances(&case.mesh, || kernel(name, case.horizon), 1e-9, [0, 24]);
            println!("{name} {default:e} {raised:e}");
            prop_assert!(
                default < 1e-2 && raised < 1e-3 && raised < default,
                "{name}: {default:e} {raised:e}"
            );
        }
    }
}

#[test]
fn the_cell_assembler_approaches_it_in_3d() {
    let mesh = Mesh::<3>::unit_grid(2, 0.9)
        .unwrap()
        .mapped(|p| p + Vector::from([(9.0 * p.y).sin(), (7.0 * p.z).cos(), p.x * p.x]) * 0.02)
        .unwrap();
    for name in ["constant", "parabolic", "fractional-0.5"] {
        let [default, raised] = distances(&mesh, || kernel(name, 0.9), 1e-6, [0, 3]);
        println!("{name} {default:e} {raised:e}");
        assert!(default < 5e-3 && raised < default / 4.0, "{name}: {default:e} {raised:e}");
    }
}

#[test]
fn a_narrow_kernel_on_coarse_tetrahedra_is_warned_of() {
    let mesh = Grid::new([2; 3], 0.75).between(Point::origin(), Point::from([1.0, 1.0, 0.4])).mesh().unwrap();
    let system = bare(&Assembler::new(kernel("gaussian", 0.75)), &mesh);
    assert!(matches!(system.warnings(), [Warning::CoarseRules { .. }]));
    let [default, raised] = distances(&mesh, || kernel("gaussian", 0.75), 1e-5, [0, 3]);
    assert!(default > 5e-3 && raised < 1e-3, "{default:e} {raised:e}");
}

#[test]
fn takes_a_users_kernel_with_a_jump_and_any_scale() {
    // The sum of two constant kernels has the sum of their matrices.
    let mesh = read::<2>("disc.msh");
    let step = Radial::new(0.25, |r| if r < 0.137 { 5.0 } else { 2.0 }).unwrap();
    let part = |horizon, value| {
        dense(&bare(&Assembler::facets(Constant::new(horizon, value).unwrap()).tolerance(1e-7), &mesh).matrix)
    };
    assert!(
        distance(
            &dense(&bare(&Assembler::facets(step), &mesh).matrix),
            &(part(0.25, 2.0) + part(0.137, 3.0))
        ) < 1e-5
    );
}

#[test]
fn each_assembler_points_to_the_other() {
    let mesh = read::<2>("disc.msh");
    let assembler = Assembler::facets(kernel("constant", 0.25));
    refused(try_bare(&assembler.clone().space(Space::P2), &mesh), &["P1", "cell assembler"]);
    refused(
        try_bare(&assembler, &mesh.clone().with_free_surface(|_| true)),
        &["free surface", "cell assembler"],
    );
    refused(
        try_bare(&Assembler::facets(FromFn::new(0.25, |bond: &Bond<2>| bond.x().x).unwrap()), &mesh),
        &["radial", "cell assembler"],
    );
    let restless = Radial::new(0.25, |r: f64| 2.0 + (1.0 / r).sin()).unwrap();
    refused(try_bare(&Assembler::facets(restless), &mesh), &["oscillates", "cell assembler"]);
    refused(try_bare(&assembler.tolerance(0.0), &mesh), &["tolerance"]);
    let system = bare(&Assembler::new(kernel("constant", 0.03)), &mesh);
    assert!(
        matches!(system.warnings(), [warning @ Warning::SmallHorizon { .. }] if warning.to_string().contains("facet"))
    );
}

#[test]
fn points_in_1d_are_worked_on_in_large_patches() {
    // One thread reports once for each patch.
    let mesh = Mesh::<1>::unit_grid(10_000, 1e-5).unwrap();
    let patches = AtomicUsize::new(0);
    let assembler = Assembler::facets(kernel("constant", 1e-5)).progress(|done| {
        patches.fetch_add(usize::from(done > 0.0), Ordering::Relaxed);
        ControlFlow::Continue(())
    });
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| bare(&assembler, &mesh));
    let patches = patches.load(Ordering::Relaxed);
    assert!((1..200).contains(&patches), "{patches}");
}

#[test]
fn the_estimate_of_round_off_is_within_a_factor_of_thirty() {
    // The FFT operator's stored part has a short reach, so it keeps far more digits.
    for (s, exponent) in [(0.25, 2), (0.25, 3), (0.1, 3), (0.75, 4)] {
        let grade = |x: f64| (2.0 * x - 1.0).signum() * (1.0 - (1.0 - (2.0 * x - 1.0).abs()).powi(exponent));
        let mesh = Mesh::<1>::unit_grid(256, f64::INFINITY).unwrap().mapped(|p| p.map(grade)).unwrap();
        let kernel = PowerLaw::fractional(f64::INFINITY, s).unwrap();
        let system = bare(&Assembler::facets(kernel), &mesh);
        let operator = Assembler::fft(kernel).assemble(&mesh, |_| 0.0, |_| 0.0).unwrap().matrix;
        let error = distance(&dense(&system.matrix), &written_out(&operator, system.load.len()));
        match system.warnings() {
            [Warning::ThinCells { estimate, .. }] => {
                assert!((1.0..30.0).contains(&(estimate / error)), "{estimate:e}, {error:e}")
            }
            _ => assert!(error < 1e-5, "{error:e}"),
        }
    }
}
