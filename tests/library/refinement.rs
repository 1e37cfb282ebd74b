//! Local refinement, and the indicators that steer it.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use nonlocal_fem::{mesh::Hold, prelude::*};

use crate::{awkward::perturbed, disc::disc, support::*};

/// The least volume of a cell, over that of a cube on its longest edge.
fn worst_shape<const D: usize>(mesh: &Mesh<D>) -> f64 {
    mesh.cells().map(|cell| cell.volume() / cell.diameter().powi(D as i32)).fold(1.0, f64::min)
}

#[test]
fn refinement_stays_conforming_and_keeps_shapes_and_groups() {
    fn check<const D: usize>(rounds: i32) {
        let coarse = perturbed::<D>(3, 0.1);
        let centre = Point::from([0.37; D]);
        let mut mesh = coarse.clone();
        for round in 0..rounds {
            let middle = mesh.cell(mesh.locate(&centre).unwrap()).barycenter();
            mesh = mesh.refined_where(|p: Point<D>| p == middle).unwrap();
            assert!(
                mesh.cell(mesh.locate(&centre).unwrap()).diameter()
                    < coarse.longest_edge() * 0.9 * 0.7_f64.powi(round)
            );
        }
        // A hanging node would leave facets with one cell inside the mesh.
        assert!(
            mesh.boundary_midpoints().unwrap().iter().all(|p| p.iter().any(|x| !(0.0..=1.0).contains(x)))
        );
        assert_relative_eq!(volume_of(&mesh, "domain"), 1.0, max_relative = 1e-12);
        assert!(worst_shape(&mesh) > worst_shape(&coarse) / 8.0 && mesh.nodes().starts_with(coarse.nodes()));
    }
    check::<1>(20);
    check::<2>(20);
    check::<3>(10);
}

#[test]
fn supports_cracks_and_fields_come_along() {
    let crack = [Point2::new(0.0, 0.5), Point2::new(0.5, 0.5)];
    let mesh =
        Mesh::unit_grid(8, f64::INFINITY).unwrap().with_free_surface(|_| true).with_crack(crack).unwrap();
    let mesh = mesh.with_support(|p: Point2| p.y == 0.0 || p.y == 1.0, Hold::All).unwrap();
    // Only the cells over the crack are chosen. Its other wall must follow.
    let finer = mesh.refined_where(|p: Point2| p.y > 0.5 && p.x < 0.6).unwrap();
    let walls = |mesh: &Mesh<2>| mesh.boundary_midpoints().unwrap().iter().filter(|p| p.y == 0.5).count();
    assert_eq!([walls(&mesh), walls(&finer)], [8, 16]);

    let assembler = Assembler::new(Constant::laplacian(0.3).unwrap()).surface_correction();
    let [coarse, fine] = [&mesh, &finer].map(|mesh| assembler.assemble(mesh, |_| 0.0, |p| p.y).unwrap());
    let held = fine.points().iter().zip(fine.is_held());
    assert!(held.clone().all(|(p, is_held)| is_held == (p.y == 0.0 || p.y == 1.0)));
    let u = solution(&coarse);
    let moved = u.on(&finer).unwrap();
    for cell in finer.cells() {
        assert_relative_eq!(
            moved.value(&cell.barycenter()).unwrap(),
            u.value(&cell.barycenter()).unwrap(),
            epsilon = 1e-14
        );
    }
    assert!(solution(&fine).l2_error_from(&moved) < 0.02);
    refused(u.on(&perturbed(4, 0.25)), &["within its own"]);
}

#[test]
fn the_indicators_estimate_the_error_in_energy() {
    for s in [0.25, 0.5, 0.75] {
        let mesh = disc(4);
        let system = Assembler::facets(PowerLaw::fractional(f64::INFINITY, s).unwrap())
            .assemble(&mesh, |_| 1.0, |_| 0.0)
            .unwrap();
        let values = system.solve().unwrap().values;
        let integral = PI / ((1.0 + s) * 4_f64.powf(s) * libm::tgamma(1.0 + s).powi(2));
        let estimate = DVector::from_vec(system.indicators(&system.field(&values).unwrap()).unwrap()).norm();
        assert!(
            (0.5..2.0).contains(&(estimate / (integral - system.load.dot(&values)).sqrt())),
            "{s}: {estimate}"
        );
    }
    let assembler = Assembler::new(Constant::laplacian(0.25).unwrap());
    let system = assembler.assemble(&perturbed::<2>(8, 0.25), |_| 0.0, |p| p.x).unwrap();
    let linear = system.field(&system.interpolate(|p| p.x)).unwrap();
    assert!(system.indicators(&linear).unwrap().iter().all(|&indicator| indicator < 1e-14));
    let quadratic = bare(&assembler.space(Space::P2), &perturbed::<2>(4, 0.25));
    refused(quadratic.indicators(&solution(&quadratic)), &["indicators", "P1"]);
}
