//! The FFT operator on meshes that are no grids, against the stored matrices.

use std::{ops::ControlFlow, sync::Mutex};

use nonlocal_fem::{
    Warning,
    assembly::{FftOperator, Splines},
    prelude::*,
};

use crate::{
    awkward::{graded, perturbed, slit},
    problem::{Problem, Shape},
    support::*,
};

fn error<const D: usize>(system: &mut System<D, f64, impl Operator>, problem: &Problem<D, f64>) -> f64 {
    system.set_data(|p| problem.source(p), |p| problem.solution(p)).unwrap();
    solution(system).l2_error(|p| problem.solution(p))
}

fn operator<const D: usize>(
    kernel: impl Kernel<D>,
    mesh: &Mesh<D>,
) -> Result<System<D, f64, FftOperator>, Error> {
    Assembler::fft(kernel).assemble(mesh, |_| 0.0, |_| 0.0)
}

fn has_the_error_of_the_facets<const D: usize>(cells: usize, horizon: f64) {
    let mesh = perturbed::<D>(cells, horizon);
    for name in ["constant", "gaussian", "inverse-distance", "fractional-0.25", "fractional-0.75"] {
        let mut exact = bare(&Assembler::facets(kernel(name, horizon)), &mesh);
        let mut fast = operator(kernel(name, horizon), &mesh).unwrap();
        for shape in [Shape::Cubic, Shape::Wave] {
            let problem = Problem::new(shape, &kernel(name, horizon));
            let ratio = error(&mut fast, &problem) / error(&mut exact, &problem);
            assert!((ratio - 1.0).abs() < 0.1, "{D}D, {name}, {shape:?}: {ratio}");
        }
    }
}

#[test]
fn its_error_is_that_of_the_exact_matrix() {
    has_the_error_of_the_facets::<1>(80, 0.1);
    has_the_error_of_the_facets::<1>(400, 0.1);
    has_the_error_of_the_facets::<2>(32, 0.25);
}

#[test]
fn it_converges_at_the_rate_two() {
    fn rate<const D: usize>(cells: usize, horizon: f64) -> f64 {
        let [coarse, fine] = [cells, 2 * cells].map(|cells| {
            let mut system = operator(kernel("constant", horizon), &perturbed::<D>(cells, horizon)).unwrap();
            error(&mut system, &polynomial(Shape::Cubic))
        });
        (coarse / fine).log2()
    }
    for rate in [rate::<1>(100, 0.1), rate::<2>(60, 0.1), rate::<3>(10, 0.4)] {
        assert!((rate - 2.0).abs() < 0.1, "{rate}");
    }
}

#[test]
fn it_is_symmetric_and_positive_and_leaves_constants_alone() {
    fn check<const D: usize>(name: &str, cells: usize, horizon: f64) {
        let mesh = perturbed::<D>(cells, horizon);
        let system = Assembler::fft(kernel(name, horizon)).assemble(&mesh, |_| 0.0, |_| 1.0).unwrap();
        let matrix = written_out(&system.matrix, system.load.len());
        assert!(distance(&matrix.transpose(), &matrix) < 1e-13, "{D}D, {name}");
        assert!((matrix.column_sum() - &system.load).amax() < 1e-10 * matrix.amax(), "{D}D, {name}");
        assert!(matrix.cholesky().is_some(), "{D}D, {name}");
    }
    for name in ["constant", "fractional-0.5"] {
        check::<1>(name, 50, 0.2);
        check::<2>(name, 12, 0.6);
    }
    check::<3>("parabolic", 5, 0.6);
}

/// The distance between the solutions of the operator and of the cell assembler, for a source with no mean.
fn from_the_cells(name: &str, horizon: f64, mesh: &Mesh<2>) -> f64 {
    fn solved(mut system: System<2, f64, impl Operator>) -> DVector<f64> {
        system.set_data(|p| p.x - p.y * p.y, |p| p.y).unwrap();
        let null_space = system.null_space();
        let project = |vector: &mut DVector<f64>| {
            null_space.iter().for_each(|along| vector.axpy(-along.dot(vector), along, 1.0));
        };
        project(&mut system.load);
        let mut values = system.solve().unwrap().values;
        project(&mut values);
        values
    }
    let expected = solved(bare(&Assembler::new(kernel(name, horizon)), mesh));
    (solved(operator(kernel(name, horizon), mesh).unwrap()) - &expected).norm() / expected.norm()
}

#[test]
fn it_takes_every_kind_of_boundary() {
    let mesh = perturbed::<2>(20, 0.3);
    let hole = |p: Point2| (p - Point2::new(0.5, 0.5)).norm() < 0.15;
    let meshes = [
        ("a layer", mesh.clone().with_neumann_layer(|p: Point2| p.x > 1.0).unwrap()),
        ("a hole", mesh.without(hole).unwrap().with_free_surface(|_| true)),
        ("a free body", mesh.without("collar").unwrap().with_free_surface(|_| true)),
        ("a slit", slit(&mesh, |p| p.y == 0.0 && (0.2..0.6).contains(&p.x))),
        ("graded", graded(mesh, 1.0, 1.5)),
    ];
    for (boundary, mesh) in &meshes {
        for name in ["constant", "fractional-0.25"] {
            let distance = from_the_cells(name, 0.3, mesh);
            assert!(distance < 1e-3, "{boundary}, {name}: {distance}");
        }
    }
    let free = operator(kernel("constant", 0.3), &meshes[2].1).unwrap();
    assert!(matches!(free.warnings(), [Warning::Singular { nullity: 1, .. }]));
}

#[test]
fn a_users_kernel_may_jump_or_have_a_narrow_peak() {
    let mesh = perturbed::<2>(32, 0.25);
    let profiles: [fn(f64) -> f64; 2] =
        [|r| if r < 0.17 { 3.0 } else { 1.0 }, |r| (-(r / 0.02).powi(2)).exp() + 1e-4];
    for profile in profiles {
        let kernel = || Radial::new(0.25, profile).unwrap().scaled_to_laplacian().unwrap();
        let problem = polynomial(Shape::Cubic);
        let ratio = error(&mut operator(kernel(), &mesh).unwrap(), &problem)
            / l2_error(&Assembler::facets(kernel()), &mesh, &problem);
        assert!((ratio - 1.0).abs() < 0.1, "{ratio}");
    }
}

#[test]
fn a_finer_grid_comes_nearer_to_the_patch_test() {
    let mesh = perturbed::<2>(20, 0.25);
    let [coarse, fine] = [1.0, 3.0].map(|resolution| {
        let assembler = Assembler::fft(kernel("constant", 0.25)).resolution(resolution);
        error(&mut assembler.assemble(&mesh, |_| 0.0, |_| 0.0).unwrap(), &polynomial(Shape::Linear))
    });
    assert!(fine < coarse / 10.0, "{coarse} {fine}");
}

#[test]
fn neither_threads_nor_units_change_the_result() {
    let mesh = perturbed::<2>(24, 0.3);
    let solve = |unit: f64| {
        let mesh = mesh.clone().mapped(|p| (p + Vector::repeat(100.0)) * unit).unwrap();
        let assembler = Assembler::fft(kernel("fractional-0.5", 0.3 * unit));
        let system = assembler.assemble(&mesh, |_| unit.powi(-2), |_| 0.0).unwrap();
        system.solve().unwrap().values
    };
    let expected = on_threads(1, || solve(1.0));
    assert_eq!(on_threads(3, || solve(1.0)), expected);
    assert!((solve(1e-6).sum() / expected.sum() - 1.0).abs() < 1e-8);
}

#[test]
fn it_reports_its_progress_and_can_be_stopped() {
    let mesh = perturbed::<2>(16, 0.4);
    let shares = Mutex::new(Vec::new());
    let record = |share| {
        shares.lock().unwrap().push(share);
        ControlFlow::Continue(())
    };
    let assembler = || Assembler::fft(kernel("fractional-0.5", 0.4));
    assembler().progress(record).assemble(&mesh, |_| 0.0, |_| 0.0).unwrap();
    let shares = shares.lock().unwrap();
    assert!(shares.is_sorted() && shares.last() == Some(&1.0), "{shares:?}");
    let stopped = assembler().progress(|_| ControlFlow::Break(())).assemble(&mesh, |_| 0.0, |_| 0.0);
    assert!(matches!(stopped, Err(Error::Cancelled)));
}

#[test]
fn what_it_cannot_do_names_the_alternative() {
    let mesh = perturbed::<2>(16, 0.25);
    let constant = || kernel::<2>("constant", 0.25);
    let by_position = FromFn::new(0.25, |bond: &Bond<2>| 1.0 + bond.x().x).unwrap();
    let by_region = ByRegion::new(constant()).between([1, 2], kernel("parabolic", 0.25));
    refused(operator(by_position, &mesh), &["radial", "`Assembler::new`"]);
    refused(operator(by_region, &mesh), &["region", "`Assembler::new`"]);

    let assemble = |assembler: Assembler<2, f64, Splines>| assembler.assemble(&mesh, |_| 0.0, |_| 0.0);
    refused(assemble(Assembler::fft(constant()).space(Space::P2)), &["P1", "`Assembler::new`"]);
    refused(assemble(Assembler::fft(constant()).block(0, 2)), &["not a block"]);
    refused(assemble(Assembler::fft(constant()).resolution(0.0)), &["resolution"]);
    refused(assemble(Assembler::fft(constant()).memory_limit(10_000)), &["grid", "limit", "blocks of rows"]);
    refused(operator(kernel("constant", 0.5), &mesh), &["the collar is"]);

    let too_graded = graded(Mesh::<1>::unit_grid(200, 0.05).unwrap(), 1.0, 20.0);
    refused(operator(kernel("constant", 0.05), &too_graded), &["too graded", "`Assembler::new`"]);
    let halves = mesh.without(|p: Point2| {
        !(0.0..1.0).contains(&p.y) || (0.4..0.6).contains(&p.y) || !(0.0..1.0).contains(&p.x)
    });
    refused(operator(constant(), &halves.unwrap().with_free_surface(|_| true)), &["one part"]);
}
