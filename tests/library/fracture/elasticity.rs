//! Bodies that do not break, against closed forms.

use approx::assert_relative_eq;
use nonlocal_fem::{
    fracture::{Body, Substance},
    mesh::Hold,
    nalgebra::{Rotation2, Rotation3},
    prelude::*,
};

use super::{elastic, ends, largest, rectangle, shaken, sheet};

const STRESS: f64 = 1e-6;

/// Pulls a box of this `length`, which slides on the planes through the origin. Returns the relative L² error.
fn tension_error<const D: usize>(mesh: Mesh<D>, length: f64, horizon: f64, poisson_ratio: f64) -> f64 {
    let mesh = mesh.with_support(|p: Point<D>| p.coords.min() < 1e-9, Hold::Normal).unwrap();
    let mut body = Body::new(&mesh, horizon, elastic(poisson_ratio)).unwrap();
    body.add_traction(|p: Point<D>| p[0] > length - 1e-9, |_, normal| normal * STRESS).unwrap();
    body.settle().unwrap();
    assert!(body.warnings().is_empty() && largest(body.damage().values()) == 0.0);

    let material = Material::<D>::new(1.0, poisson_ratio).unwrap();
    let across = material.lambda() / (D as f64 * material.lambda() + 2.0 * material.mu());
    let exact = |p: Point<D>| {
        (Vector::from_fn(|i, _| f64::from(i == 0) * p[0]) - p.coords * across)
            * (STRESS / (2.0 * material.mu()))
    };
    let uniform = Matrix::<D>::from_fn(|i, j| f64::from(i + j == 0) * STRESS);
    let volume: f64 = mesh.cells().map(|cell| cell.volume()).sum();
    let stress_error = body.stress().unwrap().l2_error(|_| uniform) / (STRESS * volume.sqrt());
    assert!(stress_error < 0.03, "{stress_error}");
    let reaction = body.reaction_on_facets(|p: Point<D>| p[0] < 1e-9).unwrap();
    assert_relative_eq!(reaction[0], -STRESS * volume / length, max_relative = 1e-5);
    assert_relative_eq!(body.energy().elastic, body.energy().work, max_relative = 1e-4);

    body.displacement().l2_error(exact) / body.displacement().l2_error(|_| Vector::zeros())
}

#[test]
fn uniform_tension_is_met_on_any_mesh() {
    for poisson_ratio in [0.2, 0.4] {
        let graded = shaken([40, 20]).mapped(|p| Point2::new(p.x * (0.5 + p.x / 80.0), p.y)).unwrap();
        let in_plane = [
            tension_error(rectangle(2.0, 1.0, 0.05), 2.0, 0.15, poisson_ratio),
            tension_error(graded, 40.0, 4.0, poisson_ratio),
        ];
        assert!(largest(in_plane) < 0.02, "{in_plane:?}");
        let in_space = tension_error(shaken([14, 8, 8]), 14.0, 3.0, poisson_ratio);
        assert!(in_space < 0.03, "{in_space}");
    }
}

#[test]
fn two_materials_in_a_row_stretch_by_their_own_moduli() {
    let mesh =
        Grid::new([40, 10], f64::INFINITY).between(Point2::origin(), Point2::new(40.0, 10.0)).mesh().unwrap();
    let regions = mesh.cells().map(|cell| 1 + i32::from(cell.barycenter().x > 20.0)).collect();
    let mesh = mesh
        .with_regions(regions)
        .unwrap()
        .with_support(|p: Point2| p.coords.min() == 0.0, Hold::Normal)
        .unwrap();
    let stiff = Substance::new(Material::plane_stress(10.0, 0.0).unwrap(), 3.0).unwrap();
    let mut body = Body::builder(3.0).substance(sheet(0.0)).substance_in(2, stiff).build(&mesh).unwrap();
    body.add_traction(|p: Point2| p.x == 40.0, |_, normal| normal * STRESS).unwrap();
    body.settle().unwrap();
    let moved = |x: f64| body.displacement().value(&Point2::new(x, 5.0)).unwrap().x / STRESS;
    assert_relative_eq!(moved(20.0), 20.0, max_relative = 0.02);
    assert_relative_eq!(moved(40.0) - moved(20.0), 2.0, max_relative = 0.02);
    for x in [19.99, 20.01] {
        assert_relative_eq!(
            body.stress().unwrap().value(&Point2::new(x, 5.0)).unwrap().m11,
            STRESS,
            max_relative = 0.03
        );
    }
}

#[test]
fn a_collar_bears_the_weight() {
    let mesh = shaken([12, 20]).with_collar(|p: Point2| p.y < 3.0).unwrap();
    let outside: f64 = mesh.cells().filter(|cell| cell.barycenter().y >= 3.0).map(|cell| cell.volume()).sum();
    let mut body = Body::new(&mesh, 3.0, sheet(0.3)).unwrap();
    body.add_body_force(|_| -Vector::y() * STRESS).unwrap();
    body.settle().unwrap();
    assert_relative_eq!(
        body.reaction(|p: Point2| p.y < 3.0).unwrap().y,
        STRESS * outside,
        max_relative = 1e-5
    );
}

#[test]
fn a_finite_rotation_causes_no_force() {
    let mesh = shaken([6, 5, 5]);
    let mut body = Body::new(&mesh, 3.0, elastic(0.35)).unwrap();
    let rotation = Rotation3::new(Vector::from([0.9, -1.4, 2.0]));
    let mut state = body.state();
    state.displacement = mesh.nodes().iter().map(|p| rotation * p - p).collect();
    body.restore(&state).unwrap();
    body.advance(10.0).unwrap();
    assert!(largest(body.velocity().values().iter().map(Vector::norm)) < 1e-12);
}

#[test]
fn a_body_follows_its_support_through_any_angle() {
    let mesh = shaken([20, 6]).with_support(|p: Point2| p.x == 0.0, Hold::All).unwrap();
    let mut body = Body::new(&mesh, 3.0, sheet(0.2)).unwrap();
    for angle in [1.5, -3.0] {
        let turned = |p: Point2| Rotation2::new(angle) * p - p;
        body.settle_with(turned).unwrap();
        assert!(body.displacement().l2_error(turned) < 1e-4);
    }
}

/// Each bond of a body with Poisson's ratio 1/3 is a linear spring, so an even stretch of any size stays even.
#[test]
fn a_large_stretch_in_one_call_turns_no_bond_inside_out() {
    let mesh =
        shaken([20, 10]).with_support(|p: Point2| ends(0, 20.0)(p) || ends(1, 10.0)(p), Hold::All).unwrap();
    let mut body = Body::new(&mesh, 3.0, sheet(1.0 / 3.0)).unwrap();
    let stretched = |p: Point2| p.coords * 0.5;
    body.settle_with(stretched).unwrap();
    assert!(
        body.displacement().l2_error(stretched) < 0.01 * body.displacement().l2_error(|_| Vector::zeros())
    );
    // The stress at rest is E/(1 − ν) times the stretch, and the energy is half their product for each axis.
    assert_relative_eq!(body.energy().elastic, 1.5 * 0.25 * 200.0, max_relative = 0.02);
}
