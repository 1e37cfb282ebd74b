//! The hierarchical operator, against the other assemblers, closed forms and PyNucleus's results.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use libm::tgamma;
use nonlocal_fem::{Warning, assembly::HierarchicalOperator, kernel::Coefficient, prelude::*};

use crate::{awkward::perturbed, disc::disc, support::*};

const NONE: f64 = f64::INFINITY;

type Tree<const D: usize> = System<D, f64, HierarchicalOperator>;

fn interval(cells: usize) -> Mesh<1> {
    Grid::new([cells], NONE).between([-1.0].into(), [1.0].into()).mesh().unwrap()
}

fn l_shape(size: f64) -> Mesh<2> {
    let outline = [[-1.0, -1.0], [1.0, -1.0], [1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [-1.0, 1.0]];
    Mesh::polygon(&outline.map(Point2::from), &[], size).unwrap()
}

/// A constant order that the library cannot tell from one that varies.
fn as_function<const D: usize>(s: f64) -> Fractional<D> {
    Fractional::new(NONE, move |_: Point<D>| s).unwrap()
}

fn gap(found: &DVector<f64>, expected: &DVector<f64>) -> f64 {
    (found - expected).norm() / expected.norm()
}

/// For f = 1 on (−1, 1).
fn energy_error(system: &Tree<1>, s: f64) -> f64 {
    let integral = PI / (4_f64.powf(s) * tgamma(s + 0.5) * tgamma(s + 1.5));
    (integral - system.load.dot(&system.solve().unwrap().values)).sqrt()
}

/// (−Δ)ˢ exp(−a|x|²), by Kummer's transformation of the series of ₁F₁.
fn of_gaussian<const D: usize>(a: f64, s: f64, p: Point<D>) -> f64 {
    let half = D as f64 / 2.0;
    let z = a * p.coords.norm_squared();
    let next = |term: &mut f64, n: i32| {
        Some(std::mem::replace(
            term,
            *term * (f64::from(n) - s) * z / ((half + f64::from(n)) * f64::from(n + 1)),
        ))
    };
    (4.0 * a).powf(s) * tgamma(half + s) / tgamma(half) * (-z).exp() * (0..80).scan(1.0, next).sum::<f64>()
}

#[test]
fn a_constant_order_gives_the_facet_assemblers_solution() {
    fn check<const D: usize>(mesh: &Mesh<D>, s: f64) {
        let exact = Assembler::facets(PowerLaw::fractional(NONE, s).unwrap()).tolerance(1e-6);
        let exact = exact.assemble(mesh, |_| 1.0, |_| 0.0).unwrap().solve().unwrap();
        let system = Assembler::hierarchical(as_function(s)).assemble(mesh, |_| 1.0, |_| 0.0).unwrap();
        let found = system.solve().unwrap();
        let gap = gap(&found.values, &exact.values);
        assert!(
            gap < 1e-4 && found.iterations < 60 && system.warnings().is_empty(),
            "{D}D, {s}: {gap} {}",
            found.iterations
        );
    }
    for s in [0.1, 0.75] {
        check(&interval(300), s);
        check(&l_shape(0.09), s);
    }
    check(&perturbed::<3>(4, 0.25).without("collar").unwrap(), 0.5);
}

#[test]
fn a_long_horizon_gives_the_cell_assemblers_matrix() {
    fn check<const D: usize>(kernel: impl Kernel<D> + Clone, mesh: &Mesh<D>, space: Space) {
        let exact = bare(
            &Assembler::new(kernel.clone()).space(space).outer(Matched::raised(2)).inner(Matched::raised(2)),
            mesh,
        );
        let found = Assembler::hierarchical(kernel).space(space).assemble(mesh, |_| 0.0, |_| 0.0).unwrap();
        let wave = |length: usize| DVector::from_fn(length, |i, _| (0.01 * i as f64).sin());
        let [x, g] = [exact.matrix.cols(), exact.coupling.cols()].map(wave);
        assert!(gap(&found.matrix.times(&x).unwrap(), &exact.matrix.times(&x).unwrap()) < 3e-4);
        assert!(
            gap(&found.matrix.transpose_times(&x).unwrap(), &exact.matrix.transpose_times(&x).unwrap())
                < 3e-4
        );
        assert!(gap(&found.coupling.times(&g).unwrap(), &exact.coupling.times(&g).unwrap()) < 3e-4);
        assert!(gap(&found.matrix.diagonal().unwrap(), &exact.matrix.diagonal().unwrap()) < 3e-4);
    }
    // It drifts, and jumps between the regions.
    let drift = |bond: &Bond<1>| {
        (2.0 + bond.offset().x + bond.x().x.sin()) * f64::from(bond.regions()[0]) / bond.length().sqrt()
    };
    let line = perturbed::<1>(100, 0.6);
    for space in [Space::P0, Space::P1, Space::P2, Space::DiscontinuousP1] {
        check(FromFn::new(0.6, drift).unwrap(), &line, space);
    }
    let order = |p: Point2| 0.4 + 0.2 * (p.x - p.y).sin();
    check(
        Fractional::new(0.9, order).unwrap().pointwise(),
        &perturbed(16, 0.1).with_free_surface(|_| true),
        Space::P1,
    );
}

#[test]
fn the_errors_are_those_that_pynucleus_has_stored() {
    for (space, cells, s, stored) in [
        (Space::P0, 128, 0.25, 8.63470e-2),
        (Space::P2, 64, 0.25, 8.45438e-2),
        (Space::P2, 64, 0.75, 3.25092e-2),
    ] {
        let assembler = Assembler::hierarchical(Fractional::new(NONE, s).unwrap()).space(space);
        let system = assembler.assemble(&interval(cells), |_| 1.0, |_| 0.0).unwrap();
        assert_relative_eq!(energy_error(&system, s), stored, max_relative = 1e-3);
    }
}

#[test]
fn a_steeply_graded_line_has_the_errors_of_the_exact_matrix() {
    for (exponent, s, exact) in [(3, 0.25, 5.74e-4), (4, 0.1, 5.90e-5)] {
        let mesh = interval(256)
            .mapped(|p| Point1::new(p.x.signum() * (1.0 - (1.0 - p.x.abs()).powi(exponent))))
            .unwrap();
        let system = Assembler::hierarchical(as_function(s))
            .tolerance(1e-10)
            .assemble(&mesh, |_| 1.0, |_| 0.0)
            .unwrap();
        assert_relative_eq!(energy_error(&system, s), exact, max_relative = 0.1);
    }
}

#[test]
fn the_regional_operator_gives_the_load_of_a_linear_function() {
    let s = 0.75;
    let mesh = interval(64).with_free_surface(|_| true);
    let system =
        Assembler::hierarchical(as_function(s)).tolerance(1e-7).assemble(&mesh, |_| 0.0, |_| 0.0).unwrap();
    let found = system.matrix.times(&system.interpolate(|p| p.x)).unwrap();
    // The source is this function's second derivative, so its load is a second difference.
    let constant = 4_f64.powf(s) * s * tgamma(s + 0.5) / (PI.sqrt() * tgamma(1.0 - s));
    let twice_integrated = |x: f64| {
        constant * ((1.0 - x).powf(3.0 - 2.0 * s) - (1.0 + x).powf(3.0 - 2.0 * s))
            / ((2.0 * s - 1.0) * (2.0 - 2.0 * s) * (3.0 - 2.0 * s))
    };
    let h = 1.0 / 32.0;
    for (point, found) in system.points().iter().zip(&found).filter(|(point, _)| point.x.abs() < 1.0) {
        let exact = (twice_integrated(point.x + h) - 2.0 * twice_integrated(point.x)
            + twice_integrated(point.x - h))
            / h;
        assert_relative_eq!(*found, exact, epsilon = 1e-8);
    }
    assert_eq!(system.null_space().len(), 1);
}

#[test]
fn a_pointwise_regional_operator_has_constants_as_its_null_space() {
    let kernel = Fractional::new(NONE, |p: Point1| 0.5 + 0.3 * p.x).unwrap().pointwise();
    let mesh = interval(80).with_free_surface(|_| true);
    let mut system = Assembler::hierarchical(kernel).assemble(&mesh, |_| 0.0, |_| 0.0).unwrap();
    let [right, left] = [system.null_space(), system.left_null_space()].map(|basis| basis[0].clone());
    assert!(right.max() - right.min() < 1e-12 && system.matrix.times(&right).unwrap().amax() < 1e-10);
    assert!(left.max() - left.min() > 0.01 && system.matrix.transpose_times(&left).unwrap().amax() < 1e-10);
    let u = system.interpolate(|p| p.x.powi(3));
    system.load = system.matrix.times(&u).unwrap();
    let shift = system.solve().unwrap().values - u;
    assert!(shift.max() - shift.min() < 1e-7);
}

#[test]
fn with_its_data_outside_a_gaussian_converges_at_second_order() {
    fn gaussian(p: Point2) -> f64 {
        (-4.0 * p.coords.norm_squared()).exp()
    }
    fn check(kernel: impl Kernel<2>, f: impl Fn(Point2) -> f64) {
        let assembler = Assembler::hierarchical(kernel).outside(gaussian);
        let coarse = l_shape(0.2);
        let errors = [coarse.refined().unwrap(), coarse]
            .map(|mesh| solution(&assembler.assemble(&mesh, &f, gaussian).unwrap()).l2_error(gaussian));
        assert!((1.8..2.4).contains(&(errors[1] / errors[0]).log2()) && errors[0] < 4e-3, "{errors:?}");
    }
    check(Fractional::new(NONE, 0.6).unwrap(), |p| of_gaussian(4.0, 0.6, p));
    let order = |p: Point2| 0.55 + 0.25 * p.x;
    check(Fractional::new(NONE, order).unwrap().pointwise(), |p| of_gaussian(4.0, order(p), p));
    // With the weight b², the operator is b ((−Δ)ˢ(b u) − u (−Δ)ˢ b).
    let b = |p: Point2| 1.0 + (-p.coords.norm_squared()).exp();
    let weighted = Weighted::new(Fractional::new(NONE, 0.6).unwrap(), move |p: Point2| b(p).powi(2)).unwrap();
    check(weighted, |p| {
        b(p) * (of_gaussian(4.0, 0.6, p) + of_gaussian(5.0, 0.6, p) - gaussian(p) * of_gaussian(1.0, 0.6, p))
    });
}

#[test]
fn data_far_from_the_mesh_give_the_solution_of_poissons_kernel() {
    // For s = 1/2 and u = 1 on (2, 3), the value at zero is ∫ dy/(π y √(y² − 1)) over that interval.
    let exact = ((1.0_f64 / 3.0).acos() - 0.5_f64.acos()) / PI;
    let mesh = interval(200).mapped(|p| Point1::new(p.x * (2.0 - p.x.abs()))).unwrap();
    let assembler =
        Assembler::hierarchical(as_function(0.5)).outside(|p: Point1| f64::from((2.0..3.0).contains(&p.x)));
    let mut system = assembler.assemble(&mesh, |_| 5.0, |_| 0.0).unwrap();
    system.set_data(|_| 0.0, |_| 0.0).unwrap();
    assert_relative_eq!(solution(&system).value(&Point1::origin()).unwrap(), exact, max_relative = 2e-3);
}

#[test]
fn a_field_and_a_list_by_region_go_on_outside_with_their_nearest_value() {
    let mesh = interval(60);
    let regions = mesh.cells().map(|cell| 1 + i32::from(cell.barycenter().x > 0.0)).collect();
    let mesh = mesh.with_regions(regions).unwrap();
    let solved = |s: Coefficient<1>| {
        let system = Assembler::hierarchical(Fractional::new(NONE, s).unwrap()).tolerance(1e-6).assemble(
            &mesh,
            |_| 1.0,
            |_| 0.0,
        );
        system.unwrap().solve().unwrap().values
    };
    let step = |p: Point1| if p.x > 0.0 { 0.7 } else { 0.3 };
    assert!(gap(&solved(Coefficient::by_region([(1, 0.3), (2, 0.7)])), &solved(step.into())) < 1e-6);
    let ramp = |p: Point1| 0.5 + 0.2 * p.x.clamp(-1.0, 1.0);
    let field = Field::of(&mesh, &Vec::from_iter(mesh.nodes().iter().copied().map(ramp))).unwrap();
    assert!(gap(&solved(field.into()), &solved(ramp.into())) < 1e-6);
}

#[test]
fn a_linear_function_is_harmonic_if_the_order_is_over_a_half() {
    for s in [0.52, 0.6, 0.9] {
        let assembler = Assembler::hierarchical(as_function(s)).outside(|p: Point1| p.x);
        assert!(
            solution(&assembler.assemble(&interval(40), |_| 0.0, |p| p.x).unwrap()).l2_error(|p| p.x) < 1e-4
        );
    }
}

#[test]
fn a_pointwise_order_may_jump_by_region_or_as_a_function() {
    let step = |p: Point1| if p.x > 0.0 { 0.9 } else { 0.6 };
    let exact = |p: Point1| (-4.0 * (p.x - 0.3).powi(2)).exp();
    let source = |p: Point1| of_gaussian(4.0, step(p), Point1::new(p.x - 0.3));
    let line = interval(100);
    let halves = line
        .clone()
        .with_regions(line.cells().map(|cell| i32::from(cell.barycenter().x > 0.0)).collect())
        .unwrap();
    for (s, mesh) in [(step.into(), &line), (Coefficient::by_region([(0, 0.6), (1, 0.9)]), &halves)] {
        let assembler = Assembler::hierarchical(Fractional::new(NONE, s).unwrap().pointwise()).outside(exact);
        let system = assembler.assemble(mesh, source, exact).unwrap();
        assert!(solution(&system).l2_error(exact) < 3e-4 && system.warnings().is_empty());
    }
}

#[test]
fn threads_change_no_bit() {
    let assembler =
        Assembler::hierarchical(Fractional::new(NONE, |p: Point2| 0.5 + 0.2 * p.x.tanh()).unwrap())
            .tolerance(1e-2)
            .outside(1.0);
    let solved = || assembler.assemble(&disc(3), |_| 1.0, |_| 1.0).unwrap().solve().unwrap().values;
    assert_eq!(on_threads(1, solved), on_threads(3, solved));
}

#[test]
fn what_cannot_work_says_why() {
    fn tried<const D: usize>(kernel: impl Kernel<D>, mesh: &Mesh<D>) -> Result<Tree<D>, Error> {
        Assembler::hierarchical(kernel).assemble(mesh, |_| 1.0, |_| 0.0)
    }
    let line = interval(200);
    let side = |x: f64| if x > 0.13 { 2.0 } else { 1.0 };
    let jump =
        FromFn::new(NONE, |bond: &Bond<1>| side(bond.x().x) * side(bond.y().x) * bond.length().powf(-1.6))
            .unwrap();
    for mesh in [&line, &interval(40)] {
        refused(tried(jump, mesh), &["cannot interpolate", "regions of their own"]);
    }
    let regions = line.cells().map(|cell| i32::from(cell.barycenter().x > 0.13)).collect();
    tried(jump, &line.clone().with_regions(regions).unwrap()).unwrap();

    refused(
        tried(Fractional::new(NONE, |p: Point1| 0.5 + 0.2 * p.x).unwrap(), &line),
        &["order s", "outside the mesh"],
    );
    refused(
        tried(FromFn::new(NONE, |bond: &Bond<1>| bond.length().powf(-0.5)).unwrap(), &line),
        &["does not decay"],
    );
    refused(
        tried(as_function(0.3), &line.clone().with_free_surface(|p| p.x > 0.0)),
        &["all of the boundary", "(-1)"],
    );
    let near = ByRegion::new(PowerLaw::fractional(NONE, 0.3).unwrap())
        .between([1, 1], PowerLaw::fractional(0.5, 0.3).unwrap());
    refused(tried(near, &line), &["have a horizon"]);
    let usual = || Assembler::hierarchical(as_function(0.3));
    refused(usual().tolerance(0.0).assemble(&line, |_| 1.0, |_| 0.0), &["tolerance"]);
    refused(
        usual().memory_limit(10_000).assemble(&line, |_| 1.0, |_| 0.0),
        &["hierarchical operator", "limit"],
    );
    refused(usual().assemble(&line, |_| 1.0, |_| 1.0), &["jumps", "Assembler::outside"]);
    refused(
        usual().outside(|p: Point1| p.x.sqrt()).assemble(&line, |_| 1.0, |_| 0.0),
        &["datum outside", "finite"],
    );
    refused(
        usual().outside(|p: Point1| p.x.abs()).assemble(&line, |_| 1.0, |_| 1.0),
        &["data outside", "more slowly"],
    );
    let short = Assembler::hierarchical(Constant::laplacian(0.25).unwrap()).outside(1.0);
    refused(short.assemble(&perturbed::<1>(8, 0.25), |_| 1.0, |_| 0.0), &["data outside", "collar"]);

    let spot = |p: Point2| f64::from((p - Point2::new(3.0, 0.0)).norm() < 0.1);
    let rough =
        Assembler::hierarchical(as_function(0.5)).outside(spot).assemble(&disc(2), |_| 0.0, |_| 0.0).unwrap();
    assert!(matches!(rough.warnings(), [Warning::RoughOutside { .. }]), "{:?}", rough.warnings());
}
