//! Rates of convergence to known solutions, at δ = 0.25.

use std::f64::consts::PI;

use nonlocal_fem::{ball::GlobalRule, prelude::*};

use crate::{
    problem::{Problem, Shape, Unknown},
    support::*,
};

const HORIZON: f64 = 0.25;

/// The rate between `cells` a side and twice as many.
fn rate_of<const D: usize>(cells: usize, error: impl Fn(&Mesh<D>) -> f64) -> f64 {
    let [coarse, fine] = [cells, 2 * cells].map(|cells| error(&Mesh::unit_grid(cells, HORIZON).unwrap()));
    (coarse / fine).log2()
}

fn rate<const D: usize, U: Unknown<D>>(
    kernel: impl Kernel<D, U>,
    shape: Shape,
    space: Space,
    cells: usize,
) -> f64 {
    let problem = Problem::new(shape, &kernel);
    let assembler = Assembler::new(kernel).space(space);
    rate_of(cells, |mesh| l2_error(&assembler, mesh, &problem))
}

#[track_caller]
fn at_least(bound: f64, rate: f64, what: impl std::fmt::Debug) {
    println!("{what:?}: {rate:.3}");
    assert!(rate >= bound, "{what:?}: {rate}");
}

#[test]
fn the_waves_source_has_its_closed_form() {
    let line = 5.0 * HORIZON;
    let solid = 50_f64.sqrt() * HORIZON;
    let found = Problem::new(Shape::Wave, &kernel::<1>("constant", HORIZON)).source(Point::origin());
    approx::assert_relative_eq!(
        found,
        6.0 / HORIZON.powi(2) * (1.0 - line.sin() / line),
        max_relative = 1e-13
    );
    let found = Problem::new(Shape::Wave, &kernel::<3>("constant", HORIZON)).source(Point::origin());
    let expected = 10.0 / HORIZON.powi(2) * (1.0 - 3.0 * (solid.sin() - solid * solid.cos()) / solid.powi(3));
    approx::assert_relative_eq!(found, expected, max_relative = 1e-13);
}

#[test]
fn every_radial_kernel_in_2d() {
    for (name, kernel) in radial_kernels::<2>(HORIZON) {
        at_least(1.9, rate(kernel, Shape::Wave, Space::P1, 16), name);
    }
}

#[test]
fn every_kernel_and_space_in_1d() {
    for (space, bound) in
        [(Space::P0, 0.9), (Space::P1, 1.8), (Space::DiscontinuousP1, 1.8), (Space::P2, 2.8)]
    {
        // With jumps, a singularity of order d or more lowers the rate of P0.
        let usable = |(name, _): &(&str, _)| {
            matches!(space, Space::P1 | Space::P2) || ["constant", "parabolic", "gaussian"].contains(name)
        };
        for shape in [Shape::Cubic, Shape::Wave] {
            for (name, kernel) in radial_kernels::<1>(HORIZON).into_iter().filter(usable) {
                at_least(bound, rate(kernel, shape, space, 16), (space, shape, name));
            }
        }
    }
    at_least(
        1.8,
        rate(kernel::<1>("fractional-0.25", HORIZON), Shape::Wave, Space::DiscontinuousP1, 16),
        "singular, with jumps",
    );
    at_least(1.8, rate(BondBased::<1>::new(HORIZON, 1.0).unwrap(), Shape::Cubic, Space::P1, 16), "bond");
}

#[test]
fn every_space_in_2d() {
    for (space, bound) in [(Space::P0, 0.9), (Space::DiscontinuousP1, 1.8), (Space::P2, 2.8)] {
        for name in ["constant", "parabolic", "inverse-distance"] {
            at_least(bound, rate(kernel::<2>(name, HORIZON), Shape::Wave, space, 12), (space, name));
        }
    }
    at_least(2.8, rate(kernel::<2>("fractional-0.5", HORIZON), Shape::Wave, Space::P2, 12), "P2, fractional");
}

#[test]
fn the_bond_based_kernel_in_2d() {
    for shape in [Shape::Cubic, Shape::Wave] {
        at_least(1.8, rate(BondBased::<2>::new(HORIZON, 1.0).unwrap(), shape, Space::P1, 16), shape);
    }
}

/// The stencil has the matrix of the CSR system, at a fraction of the work.
#[test]
fn the_default_ball_in_3d() {
    fn rate<U: Unknown<3>>(kernel: impl Kernel<3, U>, shape: Shape) -> f64 {
        let problem = Problem::new(shape, &kernel);
        let assembler = Assembler::new(kernel);
        rate_of(8, |mesh| {
            let system =
                assembler.assemble_stencil(mesh, |p| problem.source(p), |p| problem.solution(p)).unwrap();
            solution(&system).l2_error(|p| problem.solution(p))
        })
    }
    at_least(1.8, rate(kernel("constant", HORIZON), Shape::Cubic), "cubic");
    for name in ["constant", "gaussian", "fractional-0.5"] {
        at_least(1.8, rate(kernel(name, HORIZON), Shape::Wave), name);
    }
    at_least(1.8, rate(BondBased::new(HORIZON, 1.0).unwrap(), Shape::Cubic), "bond");
}

#[test]
fn the_patch_test_in_3d() {
    let problem = polynomial(Shape::Linear);
    let assembler = Assembler::new(kernel("constant", 0.5));
    let error = |space, cells| {
        l2_error(&assembler.clone().space(space), &Mesh::<3>::unit_grid(cells, 0.5).unwrap(), &problem)
    };
    at_least(0.9, (error(Space::P0, 2) / error(Space::P0, 4)).log2(), "P0");
    assert!(error(Space::DiscontinuousP1, 2) < 1e-3);
    assert!(l2_error(&Assembler::new(kernel("constant", 0.25)), &read::<3>("ball.msh"), &problem) < 1e-3);
}

#[test]
fn other_neighbourhoods() {
    // For a constant kernel on a set B, the wave has λ = 2c (|B| − ∫ cos k·z).
    let check = |ball: Box<dyn ApproxBall<2>>, area: f64, transform: f64| {
        let assembler = Assembler::new(Constant::new(HORIZON, 1.0).unwrap()).ball(ball);
        let u = |p: Point2| (5.0 * p.x + 4.0 * p.y).cos();
        let error = |mesh: &Mesh<2>| {
            solution(&assembler.assemble(mesh, |p| 2.0 * area * (1.0 - transform) * u(p), u).unwrap())
                .l2_error(u)
        };
        at_least(1.9, rate_of(16, error), area);
    };
    let sinc = |k: f64| (k * HORIZON).sin() / (k * HORIZON);
    check(Box::new(Polygon::square()), 4.0 * HORIZON.powi(2), sinc(5.0) * sinc(4.0));
    check(Box::new(Polygon::diamond()), 2.0 * HORIZON.powi(2), sinc(4.5) * sinc(0.5));
    // 2 J₁(t)/t by its series, with k seen from the disc that the ellipse is the image of.
    let square = HORIZON.powi(2) * (25.0 + 16.0 * 0.25) / 4.0;
    let terms =
        (1..20).scan(1.0, |term, m| Some(std::mem::replace(term, *term * -square / f64::from(m * (m + 1)))));
    check(Box::new(Ellipse::new([1.0, 0.5], 0.0).unwrap()), PI * 0.5 * HORIZON.powi(2), terms.sum());
}

#[test]
fn the_square_ball_has_its_own_scaling() {
    let assembler = Assembler::new(Constant::laplacian_on_square(HORIZON).unwrap()).ball(Polygon::square());
    at_least(1.9, rate_of::<2>(8, |mesh| l2_error(&assembler, mesh, &polynomial(Shape::Cubic))), "square");
}

#[test]
fn the_global_rule_approaches_the_matrix_with_more_points() {
    let assembler = Assembler::new(kernel("constant", HORIZON));
    let distances = [3, 6, 24].map(|rings| {
        from_reference(
            &bare(&assembler.clone().ball(GlobalRule::new(rings).unwrap()), &read("disc.msh")),
            "gauss7-exactcaps",
        )
    });
    assert!(
        distances[0] > distances[1] && distances[1] > distances[2] && distances[2] < 1e-3,
        "{distances:?}"
    );
}

#[test]
fn a_kernel_with_drift_and_one_that_depends_on_position() {
    // With γ = c (1 + b z₁), L = Δ − 2b ∂₁ on quadratics. With γ = c (1 + (x₁ + y₁)/2), L = div (1 + x₁) ∇.
    let c = 4.0 / (PI * HORIZON.powi(4));
    let u = |p: Point2| p.x * p.x + p.y;
    let drift =
        Assembler::new(FromFn::new(HORIZON, |bond: &Bond<2>| c * (1.0 + 3.0 * bond.offset().x)).unwrap());
    let graded = Assembler::new(
        FromFn::new(HORIZON, |bond: &Bond<2>| c * (1.0 + bond.x().x.midpoint(bond.y().x))).unwrap(),
    );
    for (assembler, slope) in [(drift, 12.0), (graded, -4.0)] {
        at_least(
            1.9,
            rate_of(8, |mesh| {
                solution(&assembler.assemble(mesh, |p| slope * p.x - 2.0, u).unwrap()).l2_error(u)
            }),
            slope,
        );
    }
}

#[test]
fn with_two_cells_in_a_horizon_the_default_rules_keep_the_error() {
    fn check<U: Unknown<2>>(kernel: impl Kernel<2, U>) {
        let mesh = Mesh::unit_grid(20, 0.1).unwrap();
        let problem = Problem::new(Shape::Cubic, &kernel);
        let assembler = Assembler::new(kernel);
        let converged = assembler.clone().outer(Matched::raised(24)).inner(Matched::raised(8));
        let ratio = l2_error(&assembler, &mesh, &problem) / l2_error(&converged, &mesh, &problem);
        assert!((ratio - 1.0).abs() < 0.03, "{ratio}");
    }
    check(BondBased::new(0.1, 1.0).unwrap());
    radial_kernels::<2>(0.1).into_iter().for_each(|(_, kernel)| check(kernel));
}
