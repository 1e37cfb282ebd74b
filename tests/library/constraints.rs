//! Dirichlet and Neumann data, sources by region, and the energy norm.

use approx::assert_relative_eq;
use nonlocal_fem::{Warning, prelude::*};

use crate::{problem::Shape, support::*};

const HORIZON: f64 = 0.25;

fn cubic(p: Point1) -> f64 {
    p.x.powi(3) + p.x.powi(2)
}

/// −Lu for the cubic, where balls end at `low` and `high`.
fn source(low: f64, high: f64) -> impl Fn(Point1) -> f64 {
    move |p| {
        let a = low.max(p.x - HORIZON);
        let b = high.min(p.x + HORIZON);
        let primitive = |y: f64| y.powi(4) / 4.0 + y.powi(3) / 3.0;
        -3.0 / HORIZON.powi(3) * (primitive(b) - primitive(a) - cubic(p) * (b - a))
    }
}

fn assembler() -> Assembler<'static, 1> {
    Assembler::new(kernel("constant", HORIZON))
}

#[test]
fn mixed_problems_converge() {
    let layer = |mesh: Mesh<1>| mesh.with_neumann_layer(|p: Point1| p.x > 1.0).unwrap();
    let free =
        |mesh: Mesh<1>| mesh.with_collar(|p: Point1| p.x < 0.0).unwrap().with_free_surface(|p| p.x > 1.0);
    for open in [&layer as &dyn Fn(Mesh<1>) -> Mesh<1>, &free] {
        let [coarse, fine] = [16, 32].map(|cells| {
            let system = assembler()
                .assemble(&open(Mesh::unit_grid(cells, HORIZON).unwrap()), source(-1.0, 1.25), cubic)
                .unwrap();
            assert!(system.warnings().is_empty());
            solution(&system).l2_error(cubic)
        });
        assert!(coarse / fine > 3.7 && fine < 1e-3, "{coarse} {fine}");
    }
}

#[test]
fn a_pure_neumann_problem_is_singular_and_solved_up_to_a_constant() {
    let mesh = Mesh::unit_grid(32, HORIZON).unwrap().with_neumann_layer("collar").unwrap();
    let mut system = assembler().assemble(&mesh, source(-0.25, 1.25), cubic).unwrap();
    assert!(matches!(system.warnings(), [Warning::Singular { nullity: 1, .. }]));
    assert_relative_eq!(system.null_space()[0], DVector::repeat(49, 1.0 / 7.0), epsilon = 1e-14);
    let field = solution(&system);
    let offset = field.value(&Point1::new(0.5)).unwrap() - cubic(Point1::new(0.5));
    assert!(field.l2_error(|p| cubic(p) + offset) < 1e-3);

    system.set_data(|_| 1.0, cubic).unwrap();
    refused(solve(&system.matrix, &system.load), &["singular", "orthogonal to the null space"]);
}

#[test]
fn projected_data_is_the_best_fit_on_the_collar() {
    // On cells of length h, the best constant is the mean, and the best line to x² lies h²/6 under its chord.
    let mesh = Mesh::unit_grid(8, HORIZON).unwrap();
    for (space, offset) in [
        (Space::P0, 1.0 / 12.0),
        (Space::P1, -1.0 / 6.0),
        (Space::DiscontinuousP1, -1.0 / 6.0),
        (Space::P2, 0.0),
    ] {
        let system = assembler()
            .space(space)
            .dirichlet(Dirichlet::Projected)
            .assemble(&mesh, |_| -2.0, |p| p.x * p.x)
            .unwrap();
        for (point, value) in system.constrained_points().iter().zip(system.constrained_values()) {
            assert_relative_eq!(*value, point.x * point.x + offset / 64.0, epsilon = 1e-13);
        }
        assert!(solution(&system).l2_error(|p| p.x * p.x) < mesh.longest_edge() / 2.0);
    }
}

#[test]
fn new_data_give_the_load_of_a_new_assembly() {
    let mesh = read::<2>("disc.msh");
    let assembler = Assembler::new(kernel("constant", HORIZON));
    let problem = polynomial(Shape::Cubic);
    let mut system = bare(&assembler, &mesh);
    let f = |p| problem.source(p);
    let g = |p| problem.solution(p);
    system.set_data(f, g).unwrap();
    assert_eq!(system.load, assembler.assemble(&mesh, f, g).unwrap().load);
    let load = system.load.clone();
    refused(system.set_data(f, |_| f64::NAN), &["the datum g is not finite at"]);
    assert_eq!(system.load, load);
}

#[test]
fn a_source_sees_the_region() {
    let mesh = Mesh::<1>::unit_grid(4, HORIZON).unwrap().with_regions(vec![9, 1, 1, 5, 5, 9]).unwrap();
    let mut system = bare(&assembler(), &mesh);
    system.set_data_by_region(|_, region| f64::from(region), |_| 0.0).unwrap();
    for (index, load) in system.load.iter().enumerate() {
        assert_relative_eq!(*load, [0.25, 0.75, 1.25][system.node(index).unwrap() - 2], epsilon = 1e-15);
    }
}

#[test]
fn the_energy_norm_has_its_closed_form_and_its_rate() {
    // On a mesh of length ℓ, D(x, x) = 2c ∫ z² (ℓ − z) dz = ℓ − 3δ/4.
    for space in [Space::P0, Space::P1, Space::DiscontinuousP1, Space::P2] {
        let zero = solution(&bare(&assembler().space(space), &Mesh::unit_grid(8, HORIZON).unwrap()));
        assert_relative_eq!(
            assembler().energy_error(&zero, |p| p.x).unwrap(),
            (1.5 - 0.75 * HORIZON).sqrt(),
            max_relative = 1e-12
        );
    }
    // The energy norm of the fractional kernel is that of Hˢ, where P1 has the rate 2 − s.
    let assembler = Assembler::new(kernel("fractional-0.75", HORIZON));
    let [coarse, fine] = [32, 64].map(|cells| {
        let system =
            assembler.assemble(&Mesh::unit_grid(cells, HORIZON).unwrap(), source(-1.0, 2.0), cubic).unwrap();
        assembler.energy_error(&solution(&system), cubic).unwrap()
    });
    assert_relative_eq!((coarse / fine).log2(), 1.25, epsilon = 0.1);
}
