//! Rollers, tractions and reactions.

use nalgebra::DMatrix;
use nonlocal_fem::{Solver, Warning, prelude::*};

use crate::{
    solid::{free_body, material},
    support::*,
};

fn bonds<const D: usize>(horizon: f64) -> Assembler<'static, D, Vector<D>> {
    Assembler::new(BondBased::new(horizon, 1.0).unwrap())
}

#[test]
fn rollers_on_all_components_are_a_collar() {
    let f = |p: Point2| Vector::from([p.y, 1.0]);
    let g = |p: Point2| Vector::from([p.x * p.y, p.x.sin()]);
    let held = read::<2>("disc.msh");
    let rolling = held.clone().with_rollers("collar", 0).unwrap().with_rollers("collar", 1).unwrap();
    for space in [Space::P1, Space::P2, Space::DiscontinuousP1] {
        let systems = [&held, &rolling].map(|mesh| bonds(0.25).space(space).assemble(mesh, f, g).unwrap());
        let [expected, found] = systems.each_ref().map(solution);
        assert!(found.l2_error(|p| expected.value(&p).unwrap()) < 1e-10);
        let [expected, found] = systems.each_ref().map(|system| solution(&system.shifted(3.0).unwrap()));
        assert!(found.l2_error(|p| expected.value(&p).unwrap()) < 1e-10);
        assert_eq!(systems[1].matrix, systems[1].matrix.transpose_view().to_csr());
    }
}

#[test]
fn the_null_space_follows_the_rollers() {
    fn check<const D: usize>(mesh: &Mesh<D>, nullity: usize) {
        let system = bare(&bonds(0.5), mesh);
        let matrix = dense(&system.matrix);
        let mut lifted = &matrix / matrix.amax() - DMatrix::identity(matrix.nrows(), matrix.nrows()) * 1e-8;
        assert_eq!(system.null_space().len(), nullity);
        for motion in system.null_space() {
            assert!(
                (&matrix * &motion).amax() < 1e-12 * matrix.amax() && (motion.norm() - 1.0).abs() < 1e-12
            );
            lifted += &motion * motion.transpose();
        }
        assert!(lifted.cholesky().is_some());
        let warned = system.warnings().iter().find_map(|warning| match warning {
            Warning::Singular { nullity, .. } => Some(*nullity),
            _ => None,
        });
        assert_eq!(warned.unwrap_or(0), nullity);
    }
    let plate = free_body::<2>(4).with_rollers(|p: Point2| p.x < 0.25, 0).unwrap();
    check(&plate, 1);
    check(&plate.with_rollers(|p: Point2| p.y < 0.25, 1).unwrap(), 0);
    let mut cube = Mesh::<3>::unit_grid(3, f64::INFINITY).unwrap().with_free_surface(|_| true);
    for (axis, nullity) in [3, 1, 0].into_iter().enumerate() {
        cube = cube.with_rollers(|p: Point3| p[axis] < 0.33, axis).unwrap();
        check(&cube, nullity);
    }
    // A cut frees the half that has no rollers.
    let grid = Mesh::<2>::unit_grid(4, f64::INFINITY).unwrap().with_free_surface(|_| true);
    check(
        &grid.with_rollers(|p: Point2| p.x < 0.25, 0).unwrap().with_crack(|p: Point2| p.x == 0.5).unwrap(),
        4,
    );
}

#[test]
fn reactions_balance_the_loads() {
    let clamp = |p: Point2| p.x < 0.25;
    let floor = |p: Point2| p.y < 0.125 && p.x > 0.25;
    let mesh = free_body::<2>(8).with_collar(clamp).unwrap().with_rollers(floor, 1).unwrap();
    let solid = Assembler::solid(0.2, material(0.4)).unwrap();
    for assembler in [bonds(0.2).space(Space::P2), solid.clone(), solid.surface_correction()] {
        let loaded = |assembler: Assembler<'_, 2, Vector<2>>| {
            let mut system =
                assembler.assemble(&mesh, |_| Vector::from([0.5, -2.0]), |p| p.coords * p.x).unwrap();
            system.add_force(|p: Point2| p.y == 1.0, Vector::from([3.0, 1.0])).unwrap();
            system.add_traction(|p: Point2| p.x == 1.0, |p, normal| normal * p.y).unwrap();
            system
        };
        let system = loaded(assembler.clone());
        let u = solution(&system);
        let area: f64 = mesh.cells().filter(|cell| !clamp(cell.barycenter())).map(|cell| cell.volume()).sum();
        let load = Vector::from([0.5, -2.0]) * area + Vector::from([3.5, 1.0]);
        let [of_clamp, of_floor] = [system.reaction(&u, clamp).unwrap(), system.reaction(&u, floor).unwrap()];
        assert!((of_clamp + of_floor + load).norm() < 1e-10, "{of_clamp} {of_floor}");
        assert!(of_floor.x == 0.0 && of_floor.y != 0.0);

        let parts =
            (0..3).map(|index| loaded(assembler.clone().block(index, 3)).reaction(&u, clamp).unwrap());
        assert!((parts.sum::<Vector<2>>() - of_clamp).norm() < 1e-10);
    }
}

#[test]
fn a_reaction_is_the_flux_through_the_body() {
    let mesh = Mesh::<1>::unit_grid(20, 0.1).unwrap();
    let system = Assembler::new(kernel("constant", 0.1)).assemble(&mesh, |_| 0.0, |p| 3.0 * p.x).unwrap();
    assert!((system.reaction(&solution(&system), |p: Point1| p.x > 1.0).unwrap() - 3.0).abs() < 1e-9);
}

#[test]
fn a_traction_is_spread_over_one_horizon() {
    let plain = bonds::<3>(0.5);
    let mesh = Mesh::<3>::unit_grid(4, f64::INFINITY).unwrap().with_free_surface(|_| true);
    for (assembler, depth) in [(plain.clone(), 0.5 / 3.0), (plain.surface_correction(), 0.0)] {
        let mut system = bare(&assembler, &mesh);
        system.add_traction(|p: Point3| p.z == 1.0, |p, normal| normal * 2.0 * p.x).unwrap();
        let work = |u: &dyn Fn(Point3) -> f64| system.load.dot(&system.interpolate(|p| Vector::z() * u(p)));
        assert!((work(&|_| 1.0) - 1.0).abs() < 1e-12 && (work(&|p| p.x) - 2.0 / 3.0).abs() < 1e-12);
        assert!((work(&|p| 1.0 - p.z) - depth).abs() < 1e-12);
    }
}

#[test]
fn the_iterations_do_not_grow_with_the_mesh() {
    let iterations = [24, 96].map(|cells| {
        let horizon = 2.0 / cells as f64;
        let mesh = Mesh::<2>::unit_grid(cells, f64::INFINITY).unwrap().with_free_surface(|_| true);
        let mesh = mesh.with_crack(|p: Point2| p.y == 0.5 && p.x < 0.25).unwrap();
        let mesh = mesh.with_rollers(|p: Point2| p.x > 1.0 - horizon, 0).unwrap();
        let mesh = mesh.with_rollers(|p: Point2| p.y < horizon, 1).unwrap();
        let mut system = bare(&Assembler::solid(horizon, material(0.3)).unwrap().surface_correction(), &mesh);
        system.add_force(|p: Point2| p.y == 1.0, Vector::y()).unwrap();
        Solver::new(&system).unwrap().tolerance(1e-8).solve(&system.load).unwrap().iterations
    });
    assert!(iterations[1] < 100 && 2 * iterations[1] < 3 * iterations[0], "{iterations:?}");
}

#[test]
fn bad_supports_and_loads_are_refused() {
    let mesh = Mesh::<2>::unit_grid(5, 0.2).unwrap();
    let rolling = mesh.clone().with_rollers(|p: Point2| p.x < 0.0, 0).unwrap();
    let constant = Constant::laplacian(0.2).unwrap();
    refused(mesh.clone().with_rollers(|p: Point2| p.x > 9.0, 0), &["cells on rollers", "barycenters"]);
    refused(try_bare(&bonds(0.2), &mesh.clone().with_rollers("collar", 2).unwrap()), &["component", "under"]);
    refused(try_bare(&bonds(0.2).dirichlet(Dirichlet::Projected), &rolling), &["rollers", "Projected"]);
    refused(try_bare(&Assembler::facets(constant), &rolling), &["rollers"]);
    refused(Assembler::fft(constant).assemble(&rolling, |_| 0.0, |_| 0.0), &["rollers"]);
    refused(Assembler::new(constant).assemble_stencil(&rolling, |_| 0.0, |_| 0.0), &["rollers"]);

    let mut system = bare(&bonds(0.2), &rolling);
    let u = solution(&system);
    refused(system.add_force(|p: Point2| p.x > 1.1, Vector::x()), &["no facet"]);
    refused(system.add_force(|p: Point2| p.x < 0.0, Vector::x() * f64::NAN), &["traction", "not finite"]);
    assert_eq!(system.load.amax(), 0.0);
    refused(system.reaction(&u, "domain"), &["nothing is held"]);
    refused(system.shifted(1.0).unwrap().reaction(&u, "collar"), &["shifted"]);
    refused(bare(&bonds(0.2), &mesh).reaction(&u, "collar"), &["another mesh"]);
    let skew = bare(&Assembler::new(FromFn::new(0.2, |bond: &Bond<2>| 2.0 + bond.x().x).unwrap()), &mesh);
    refused(skew.reaction(&solution(&skew), "collar"), &["symmetric"]);
}
