//! Singular systems: their null spaces, and which loads they take.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use nonlocal_fem::{Solver, Value, Warning, prelude::*};

use crate::{solid::free_body, support::*};

/// Both null spaces are orthonormal, have this dimension, and are what they say.
fn check_null_spaces<const D: usize, U: Value>(system: &System<D, U>, nullity: usize) {
    let matrix = dense(&system.matrix);
    for (basis, matrix) in
        [(system.null_space(), matrix.clone()), (system.left_null_space(), matrix.transpose())]
    {
        let basis = DMatrix::from_columns(&basis);
        assert!(distance(&(basis.transpose() * &basis), &DMatrix::identity(nullity, nullity)) < 1e-12);
        assert!((&matrix * basis).amax() < 1e-11 * matrix.amax());
    }
    assert!(!system.warnings().iter().any(|warning| matches!(warning, Warning::InexactNullSpace { .. })));
}

#[test]
fn with_a_drift_the_null_space_is_the_steady_state() {
    // γ(x, y) ρ(x) is symmetric for ρ = exp(2ax), so no mass moves in that state.
    for (cells, a) in [(100, 1.0), (400, 15.0)] {
        let drift =
            FromFn::new(3.0 / cells as f64, move |bond: &Bond<1>| (a * bond.offset().x).exp()).unwrap();
        let system = bare(&Assembler::new(drift), &free_body::<1>(cells));
        check_null_spaces(&system, 1);
        let expected = system.interpolate(|p| (2.0 * a * p.x).exp()).normalize();
        assert!(system.null_space()[0].dot(&expected).abs() > 1.0 - 1e-4);
    }

    let halves = Mesh::<2>::unit_grid(8, f64::INFINITY).unwrap().with_crack(|p: Point2| p.y == 0.5).unwrap();
    let halves = halves.with_free_surface(|_| true);
    let drift = |bond: &Bond<2>| 1.0 + 2.0 * bond.offset().x;
    check_null_spaces(&bare(&Assembler::new(FromFn::new(0.3, drift).unwrap()), &halves), 2);
    let bonds =
        FromFn::new(0.3, |bond: &Bond<2>| bond.offset() * bond.offset().transpose() * drift(bond)).unwrap();
    check_null_spaces(&bare(&Assembler::new(bonds), &halves), 6);
    check_null_spaces(
        &bare(&Assembler::new(bonds), &halves.with_rollers(|p: Point2| p.x < 0.125, 0).unwrap()),
        2,
    );
}

#[test]
fn thousands_of_loose_parts_are_solved() {
    // Written out, their motions would take 15 GB.
    let sides = 100;
    let triangle = |grain: usize| {
        let corner = Point2::new((grain % sides) as f64, (grain / sides) as f64);
        [corner, corner + Vector::x() * 0.2, corner + Vector::y() * 0.2]
    };
    let cells: Vec<[usize; 3]> = (0..sides * sides).map(|grain| [0, 1, 2].map(|i| 3 * grain + i)).collect();
    let mesh = Mesh::new((0..sides * sides).flat_map(triangle).collect(), &cells)
        .unwrap()
        .with_free_surface(|_| true);
    let mut system = bare(&Assembler::new(BondBased::new(0.6, 1.0).unwrap()), &mesh);
    assert!(
        system.warnings().iter().any(|warning| matches!(warning, Warning::Singular { nullity: 30_000, .. }))
    );
    system.load = system.matrix.times(&system.interpolate(|p| p.coords.map(f64::sin))).unwrap();
    assert!(system.solve().unwrap().residual < 1e-12);
}

#[test]
fn an_imbalance_that_quadrature_explains_is_taken_out() {
    let mesh = free_body::<2>(12);
    let kernel = Constant::laplacian(0.25).unwrap();
    let sources: [fn(Point2) -> f64; 3] = [
        |p| (4.0 * PI * p.x).cos(),
        |p| (2.0 * PI * p.x).cos() * (2.0 * PI * p.y).cos(),
        |p| (p.x + 0.3 * p.y - 0.65).signum(),
    ];
    for f in sources {
        let mut system = Assembler::new(kernel).assemble(&mesh, f, |_| 0.0).unwrap();
        assert!(system.load.sum().abs() > 1e-12);
        let u = system.solve().unwrap().values;
        let balanced = system.load.add_scalar(-system.load.mean());
        assert!((system.matrix.times(&u).unwrap() - &balanced).norm() < 1e-10 * balanced.norm());
        Assembler::fft(kernel).assemble(&mesh, f, |_| 0.0).unwrap().solve().unwrap();

        system.set_data(|p| f(p) + 0.125, |_| 0.0).unwrap();
        refused(system.solve(), &["singular", "the load sums to 0.12"]);
    }

    // For a smooth source, that is very little.
    let mut system = Assembler::new(kernel).assemble(&mesh, |p| sources[0](p) + 1e-4, |_| 0.0).unwrap();
    refused(system.solve(), &["the load sums to"]);
    // A source that the mesh does not resolve excuses nothing, and no source excuses another load.
    system.set_data(|p| f64::from((p - Point2::new(0.43, 0.43)).norm() < 0.04), |_| 0.0).unwrap();
    refused(system.solve(), &["the load sums to"]);
    system.set_data(sources[2], |_| 0.0).unwrap();
    let solve = |load: DVector<f64>| Solver::new(&system).unwrap().solve(&load);
    solve(&system.load * 1e6).unwrap();
    refused(solve(system.load.add_scalar(1e-3 * system.load.amax())), &["the load sums to"]);

    // A flux can balance a source.
    system.set_data(|p| p.x.exp(), |_| 0.0).unwrap();
    system
        .add_traction(|p: Point2| p.y > 0.999, |p, _| -f64::from(p.x < 0.37) * (1_f64.exp() - 1.0) / 0.37)
        .unwrap();
    system.solve().unwrap();
}
