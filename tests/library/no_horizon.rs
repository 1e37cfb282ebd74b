//! The fractional Laplacian and other kernels with no horizon.

use std::f64::consts::PI;

use libm::tgamma;
use nalgebra::DMatrix;
use nonlocal_fem::{Solver, Warning, assembly::FftOperator, prelude::*, testing::check_kernel};

use crate::{
    awkward::{perturbed, slit},
    disc::disc,
    support::*,
};

const NONE: f64 = f64::INFINITY;

fn fractional<const D: usize>(s: f64) -> PowerLaw<D> {
    PowerLaw::fractional(NONE, s).unwrap()
}

fn matrix<const D: usize>(kernel: impl Kernel<D>, mesh: &Mesh<D>) -> System<D> {
    Assembler::facets(kernel).assemble(mesh, |_| 1.0, |_| 0.0).unwrap()
}

fn operator<const D: usize>(kernel: impl Kernel<D>, mesh: &Mesh<D>) -> System<D, f64, FftOperator> {
    Assembler::fft(kernel).assemble(mesh, |_| 1.0, |_| 0.0).unwrap()
}

/// The unit ball, from a cube in so many `cells` a side.
fn ball<const D: usize>(cells: usize) -> Mesh<D> {
    let cube = Grid::new([cells; D], NONE).between([-1.0; D].into(), [1.0; D].into()).mesh().unwrap();
    cube.mapped(|p| if p.coords.norm() < 1e-12 { p } else { p * (p.coords.amax() / p.coords.norm()) })
        .unwrap()
}

/// The cells crowd towards the unit sphere, where their height is h².
fn graded<const D: usize>(mesh: Mesh<D>) -> Mesh<D> {
    mesh.mapped(|p| p * (2.0 - p.coords.norm())).unwrap()
}

/// √(∫u − load · uₕ) for f = 1 on the unit ball, where u = c (1 − |x|²)ˢ.
fn energy_error<const D: usize>(system: &System<D, f64, impl Operator>, s: f64) -> f64 {
    let half = D as f64 / 2.0;
    let c = 4_f64.powf(-s) * tgamma(half) / (tgamma(half + s) * tgamma(1.0 + s));
    let integral = c * PI.powf(half) * tgamma(1.0 + s) / tgamma(1.0 + s + half);
    (integral - system.load.dot(&system.solve().unwrap().values)).sqrt()
}

#[test]
fn the_matrices_are_those_of_the_reference() {
    let with_collar = read::<2>("disc.msh");
    for mesh in [&with_collar.without("collar").unwrap(), &with_collar] {
        for s in [0.25, 0.5, 0.75] {
            let system = matrix(fractional(s), mesh);
            let distance = from_reference(&system, &format!("no-horizon-{s}"));
            assert!(distance < 1e-5 && system.warnings().is_empty(), "{s}: {distance}");
        }
    }
}

#[test]
fn the_errors_are_those_of_the_exact_matrix() {
    fn check<const D: usize>(mesh: &Mesh<D>, errors: [f64; 2]) {
        for (s, expected) in [0.25, 0.75].into_iter().zip(errors) {
            let dense = energy_error(&matrix(fractional(s), mesh), s) / expected - 1.0;
            let fast = energy_error(&operator(fractional(s), mesh), s) / expected - 1.0;
            println!("{D}D, {} cells, s = {s}: {dense:.1e} and {fast:.1e}", mesh.cell_count());
            assert!(dense.abs() < 1e-3 && fast.abs() < 1e-2);
        }
    }
    check(&ball::<1>(128), [0.0961125, 0.0418430]);
    check(&disc(3), [0.369477, 0.134980]);
    check(&disc(4), [0.260561, 0.088813]);
    check(&disc(5), [0.183994, 0.060320]);
}

/// On a uniform grid, an entry is the fourth difference of |k|^(3−2s), or for s = 1/2 of k² ln |k|.
#[test]
fn the_matrix_in_1d_has_its_closed_form() {
    let cells = 24;
    for s in [0.01, 0.25, 0.4999, 0.5, 0.5001, 0.75, 0.99] {
        let green = |k: f64| match s {
            _ if k == 0.0 => 0.0,
            0.5 => k * k * k.abs().ln() / (2.0 * PI),
            _ => {
                k * k * ((1.0 - 2.0 * s) * k.abs().ln()).exp_m1()
                    / (2.0 * tgamma(4.0 - 2.0 * s) * (PI * s).cos())
            }
        };
        let entry = |k: f64| {
            (-2..=2).zip([1.0, -4.0, 6.0, -4.0, 1.0]).map(|(j, w)| w * green(k + f64::from(j))).sum::<f64>()
        };
        let system = matrix(fractional(s), &Mesh::<1>::unit_grid(cells, NONE).unwrap());
        let steps =
            |i: usize, j: usize| ((system.points()[i].x - system.points()[j].x) * cells as f64).round();
        let expected = DMatrix::from_fn(cells - 1, cells - 1, |i, j| entry(steps(i, j)))
            * (cells as f64).powf(2.0 * s - 1.0);
        let distance = distance(&dense(&system.matrix), &expected);
        assert!(distance < 1e-8, "{s}: {distance}");
    }
}

/// Once δ passes the body's diameter, a longer horizon adds 2 M ∫ γ.
#[test]
fn the_matrix_is_that_of_a_long_horizon_and_a_tail() {
    fn check<const D: usize>(cells: usize, orders: &[f64]) {
        let horizon = 1.3 * (D as f64).sqrt();
        // Few layers of collar, which grow outward.
        let stretch = |x: f64| x + (x - x.clamp(0.0, 1.0)) * (horizon * cells as f64 / 2.0);
        let bent = |p: Point<D>| {
            p.map(stretch) + p.coords.map(|x| (PI * x.clamp(0.0, 1.0)).sin()) * 0.1 * p[0].clamp(0.0, 1.0)
        };
        let mesh = Mesh::<D>::unit_grid(cells, 2.0 / cells as f64).unwrap().mapped(bent).unwrap();
        let body = mesh.without("collar").unwrap();
        for &s in orders {
            let power = -(D as f64) - 2.0 * s;
            let finite = Assembler::facets(PowerLaw::new(horizon, power, 1.0).unwrap()).tolerance(1e-7);
            let mut finite = bare(&finite, &mesh);
            let tail = [2.0, 2.0 * PI, 4.0 * PI][D - 1] * horizon.powf(-2.0 * s) / (2.0 * s);
            finite.matrix = &finite.matrix + &finite.mass().map(|entry| 2.0 * tail * entry);
            let system = matrix(PowerLaw::new(NONE, power, 1.0).unwrap(), &body);
            let distance = distance(&in_order(&system, finite.points()), &dense(&finite.matrix));
            println!("{D}D, s = {s}: {distance:.1e}");
            assert!(distance < 1e-5);
        }
    }
    check::<1>(10, &[0.25, 0.4999, 0.5, 0.75]);
    check::<2>(6, &[0.25, 0.4999, 0.5, 0.75]);
    check::<3>(3, &[0.25, 0.4999, 0.5, 0.75]);
}

#[test]
fn in_3d_the_error_falls_at_the_rate_one_half() {
    let s = 0.5;
    let [coarse, fine] = [6, 12].map(|cells| energy_error(&operator(fractional(s), &ball::<3>(cells)), s));
    let exact = energy_error(&matrix(fractional(s), &ball::<3>(6)), s);
    println!("{exact} {coarse} {fine}");
    assert!((coarse / exact - 1.0).abs() < 0.01 && (0.45..0.7).contains(&(coarse / fine).log2()));
}

#[test]
fn a_graded_mesh_doubles_the_rate() {
    for s in [0.25, 0.75] {
        let [coarse, fine] =
            [4, 5].map(|levels| energy_error(&operator(fractional(s), &graded(disc(levels))), s));
        let rate = (coarse / fine).log2();
        println!("s = {s}: {coarse} {fine} {rate}");
        assert!((rate - 1.0).abs() < 0.1);
        let iterations = operator(fractional(s), &graded(disc(5))).solve().unwrap().iterations;
        assert!(iterations < 40, "{iterations}");
    }
}

/// The tail of these kernels is lost in round-off past the collar.
#[test]
fn kernels_that_decay_fast_act_as_with_a_horizon() {
    let kernels = |horizon: f64| -> [Box<dyn Kernel<2>>; 3] {
        [
            Box::new(PowerLaw::tempered_fractional(horizon, 0.6, 40.0).unwrap()),
            Box::new(Gaussian::laplacian(horizon, 0.15).unwrap()),
            Box::new(
                Radial::new(horizon, |r| (-40.0 * r).exp() / r)
                    .unwrap()
                    .singular(1.0)
                    .scaled_to_laplacian()
                    .unwrap(),
            ),
        ]
    };
    let mesh = perturbed::<2>(14, 0.7);
    let body = mesh.without("collar").unwrap();
    for ((cut, whole), again) in kernels(0.6).into_iter().zip(kernels(NONE)).zip(kernels(NONE)) {
        check_kernel(&whole, &body).unwrap();
        let expected = matrix(cut, &mesh);
        let found = matrix(whole, &body);
        let distance = distance(&in_order(&found, expected.points()), &dense(&expected.matrix));
        let exact = found.solve().unwrap().values;
        let fast = operator(again, &body).solve().unwrap();
        let apart = (fast.values - &exact).norm() / exact.norm();
        assert!(
            distance < 2e-5 && apart < 1e-3 && fast.iterations < 40,
            "{distance} {apart} {}",
            fast.iterations
        );
    }
}

/// The Fourier transform of 1/(1 + r²) in 1D is π exp(−|k|). A wide bump sees only that.
#[test]
fn a_users_kernel_with_a_long_tail_has_its_symbol() {
    let mesh = Grid::new([400], NONE).between([-8.0].into(), [8.0].into()).mesh().unwrap();
    let kernel = Radial::new(NONE, |r| 1.0 / (1.0 + r * r)).unwrap();
    // D(u, u) = (1/2π) ∫ 2π (1 − exp(−|k|)) |û|², with |û|² = 2π exp(−k²).
    let exact = 2.0 * PI.powf(1.5) * (1.0 - 0.25_f64.exp() * libm::erfc(0.5));
    let dense = matrix(kernel, &mesh);
    let bump = dense.interpolate(|p| (-p.x * p.x / 2.0).exp());
    for image in [dense.matrix.times(&bump), operator(kernel, &mesh).matrix.times(&bump)] {
        let energy = bump.dot(&image.unwrap());
        assert!((energy / exact - 1.0).abs() < 1e-3, "{energy} {exact}");
    }
}

/// The solution on a larger mesh, given as g on a collar, is also the solution inside it.
#[test]
fn a_collar_holds_its_data() {
    let is_hole = |p: Point2| (p - Point2::new(0.1, 0.0)).norm() < 0.2;
    let mesh = disc(4).without(is_hole).unwrap();
    let whole = solution(&matrix(fractional(0.6), &mesh));
    let g = |p: Point2| whole.value(&p).unwrap();
    assert_eq!(whole.value(&Point2::new(0.1, 0.0)), None);
    let mesh = mesh.with_collar(|p: Point2| p.x > 0.4).unwrap();
    let dense = Assembler::facets(fractional(0.6)).assemble(&mesh, |_| 1.0, g).unwrap();
    let fast = Assembler::fft(fractional(0.6)).assemble(&mesh, |_| 1.0, g).unwrap();
    assert!(solution(&dense).l2_error(g) < 1e-9 && solution(&fast).l2_error(g) < 1e-4);
    let columns = dense.coupling.cols();
    assert!(distance(&written_out(&fast.coupling, columns), &written_out(&dense.coupling, columns)) < 1e-3);
}

#[test]
fn units_threads_and_blocks_change_nothing() {
    let mesh = disc(3);
    let assembler = Assembler::facets(fractional(0.3));
    let whole = dense(&on_threads(1, || bare(&assembler, &mesh)).matrix);
    assert_eq!(whole, dense(&on_threads(3, || bare(&assembler, &mesh)).matrix));
    let block = bare(&assembler.clone().block(1, 3), &mesh);
    assert!(distance(&dense(&block.matrix), &whole.rows_range(block.rows()).into()) < 1e-10);
    for unit in [1e-9, 1e6] {
        let moved = mesh.clone().mapped(|p| (p + Vector::repeat(100.0)) * unit).unwrap();
        let energy = |mesh| {
            let system = operator(fractional(0.3), mesh);
            system.load.dot(&system.solve().unwrap().values)
        };
        assert!((energy(&moved) / energy(&mesh) / unit.powf(2.6) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn the_iterations_stay_few_with_any_order_and_shift() {
    for s in [0.05, 0.25, 0.5, 0.75, 0.99] {
        let system = operator(fractional(s), &disc(5));
        for shift in [0.0, 1.0, 1e2, 1e4] {
            let shifted = system.shifted(shift).unwrap();
            let solution = shifted.solve().unwrap();
            let image = system.matrix.times(&solution.values).unwrap()
                + system.mass().times(&solution.values).unwrap() * shift;
            println!("s = {s}, σ = {shift}: {}", solution.iterations);
            assert!(solution.iterations < 40 && (image - &system.load).norm() < 1e-10 * system.load.norm());
        }
    }
}

#[test]
fn a_shifted_system_solves_its_own_problem() {
    // −Lu + σu = σu for a linear u.
    let linear = |p: Point2| Vector::from([p.x + p.y, 1.0 - p.x]);
    let assembler = Assembler::new(BondBased::new(0.25, 1.0).unwrap());
    let system =
        assembler.assemble_stencil(&Mesh::unit_grid(12, 0.25).unwrap(), |p| linear(p) * 7.0, linear).unwrap();
    let mut shifted = system.shifted(7.0).unwrap();
    assert!(solution(&shifted).l2_error(linear) < 1e-10);
    shifted.set_data(|p| linear(p) * -7.0, |p| -linear(p)).unwrap();
    assert!(solution(&shifted).l2_error(|p| -linear(p)) < 1e-10);

    // A shift holds a body that floats, and the iterations do not grow with the mesh.
    let floating = Mesh::<2>::unit_grid(100, NONE).unwrap().with_free_surface(|_| true);
    let system = Assembler::new(kernel("constant", 0.03)).assemble(&floating, |_| 3.0, |_| 0.0).unwrap();
    let shifted = system.shifted(0.5).unwrap();
    assert!(matches!(system.warnings(), [Warning::Singular { .. }]));
    assert!(shifted.warnings().is_empty() && shifted.null_space().is_empty());
    let solution = Solver::new(&shifted).unwrap().solve(&shifted.load).unwrap();
    assert!(solution.values.add_scalar(-6.0).amax() < 1e-8 && solution.iterations < 40);
    refused(system.shifted(-1.0), &["shift", "not negative"]);
}

#[test]
fn what_needs_a_horizon_says_so() {
    let mesh = Mesh::<2>::unit_grid(4, NONE).unwrap();
    let facets = || Assembler::facets(fractional::<2>(0.5));
    fn both(kernel: impl Kernel<2> + Clone, mesh: &Mesh<2>, phrases: &[&str]) {
        refused(try_bare(&Assembler::facets(kernel.clone()), mesh), phrases);
        refused(Assembler::fft(kernel).assemble(mesh, |_| 0.0, |_| 0.0), phrases);
    }
    for s in [0.0, 1.0, -0.5, f64::NAN] {
        refused(PowerLaw::<2>::fractional(NONE, s), &["between 0 and 1"]);
    }
    refused(PowerLaw::<2>::new(NONE, -2.0, 1.0), &["does not decay"]);
    refused(PowerLaw::<2>::laplacian(NONE, -3.0), &["PowerLaw::fractional"]);
    refused(
        Radial::<2, _>::new(NONE, |r| 1.0 / (1.0 + r.powi(3))).unwrap().scaled_to_laplacian(),
        &["second moment"],
    );
    for power in [0, 1, 2] {
        both(Radial::new(NONE, move |r| 1.0 / (1.0 + r.powi(power))).unwrap(), &mesh, &["does not decay"]);
    }
    both(ByRegion::new(fractional(0.5)), &mesh, &["radial", "Assembler::hierarchical"]);
    both(fractional(0.5), &mesh.clone().with_free_surface(|p| p.x == 0.0), &["no horizon", "free surface"]);
    both(fractional(0.5), &slit(&mesh, |p| p.y == 0.5 && p.x == 0.25), &["no horizon", "crack"]);
    refused(
        try_bare(&Assembler::new(fractional(0.5)).ball(NoCaps), &mesh),
        &["Assembler::facets", "Assembler::fft"],
    );
    refused(try_bare(&facets().space(Space::P2), &mesh), &["P1", "Assembler::hierarchical"]);
    refused(try_bare(&facets().dirichlet(Dirichlet::Projected), &mesh), &["no horizon", "Projected"]);
    refused(facets().assemble_stencil(&mesh, |_| 0.0, |_| 0.0), &["finite horizon", "Assembler::fft"]);
    refused(try_bare(&facets(), &Mesh::unit_grid(170, NONE).unwrap()), &["dense", "Assembler::fft"]);
    refused(facets().assemble(&mesh, |_| 0.0, |p| p.x), &["jumps", "vanish"]);
    let system = facets().assemble(&mesh, |_| 0.0, |p| (PI * p.x).sin() * (PI * p.y).sin()).unwrap();
    assert_eq!(system.constrained_values().amax(), 0.0);
    refused(
        Assembler::new(fractional(0.5)).energy_error(&solution(&system), |_| 0.0),
        &["energy", "no horizon"],
    );

    let steep = graded(ball::<1>(400));
    assert!(matches!(matrix(fractional(0.25), &steep).warnings(), [Warning::ThinCells { .. }]));
    assert!(operator(fractional(0.25), &steep).warnings().is_empty());
}
