//! The tuned path against the plain assembler, and against itself on other threads and instructions.

use nalgebra::DMatrix;
use nonlocal_fem::{
    Warning,
    assembly::InstructionSet,
    ball::GlobalRule,
    prelude::*,
    quadrature::{CapRule, Rule},
    testing::strategies::{self, Collared},
};
use proptest::{prelude::*, sample::select};

use crate::{
    plain::Plain,
    problem::Unknown,
    recipes::{self, BALLS},
    support::*,
};

const SPACES: [Space; 4] = [Space::P1, Space::P0, Space::DiscontinuousP1, Space::P2];

fn kernel_of<const D: usize>(kind: usize, horizon: f64) -> Box<dyn Kernel<D>> {
    let constant = |share: f64, value: f64| Constant::new(share * horizon, value).unwrap();
    let by_regions = |bond: &Bond<D>| f64::from(2 * bond.regions()[0] + bond.regions()[1]);
    match kind {
        0 => kernel("constant", horizon),
        1 => kernel("gaussian", horizon),
        2 => Box::new(
            FromFn::new(horizon, move |bond: &Bond<D>| {
                3.0 + bond.x()[0] + (bond.offset()[0] / horizon).sin()
            })
            .unwrap(),
        ),
        3 => Box::new(ByRegion::new(constant(1.0, 1.0)).between([1, 2], constant(0.9, 7.0))),
        _ => {
            Box::new(FromFn::new(horizon, by_regions).unwrap().with_structure(Structure::GENERAL.constant()))
        }
    }
}

/// Compares all full rows. `entry` picks an entry of the kernel's value.
fn compare<const D: usize, U: Unknown<D>, K: Kernel<D, U>>(
    mesh: &Mesh<D>,
    kernel: impl Fn() -> K,
    entry: impl Fn(U::Coupling, [usize; 2]) -> f64,
    ball: impl Fn() -> Box<dyn ApproxBall<D>>,
    space: Space,
    [outer, inner]: [usize; 2],
) {
    let assembler =
        Assembler::new(kernel()).ball(ball()).space(space).outer(Gauss::new(outer)).inner(Gauss::new(inner));
    let system = bare(&assembler, mesh);
    let kernel = kernel();
    let ball = ball();
    let n = U::COMPONENTS;
    let found = full_rows(&system);
    for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
        let plain = Plain {
            horizon: &|regions| kernel.horizon_between(regions),
            gamma: &|bond| entry(kernel.value(bond), [i, j]),
            ball: &ball,
            outer: Rule::gauss(outer).unwrap(),
            inner: Rule::gauss(inner).unwrap(),
            caps: CapRule::Degree(inner),
        };
        let expected = plain.assemble(
            mesh,
            |cell| system.cell_points(cell).unwrap(),
            found.nrows() / n,
            found.ncols() / n,
        );
        // Above degree 2 a cap's rule is right to 1e-9, and the closed form that replaces it is exact.
        let tolerance = if inner > 2 { 1e-9 } else { 1e-10 };
        let distance =
            distance(&found.view_with_steps((i, j), expected.shape(), (n - 1, n - 1)).into(), &expected);
        assert!(distance < tolerance, "{distance:e}");
    }
}

fn scalar<const D: usize>(
    Collared { mesh, horizon, .. }: Collared<D>,
    kind: usize,
    ball: &str,
    space: Space,
    degrees: [usize; 2],
) {
    compare(
        &mesh,
        || kernel_of(kind, horizon),
        |value, _| value,
        || recipes::ball(ball).unwrap(),
        space,
        degrees,
    );
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn equals_the_plain_assembler_in_1d(
        case in strategies::mesh::<1>(),
        kind in 0..5_usize,
        ball in select(&BALLS[..]),
        space in select(&SPACES[..]),
        outer in 4..20_usize,
        inner in 1..6_usize,
    ) {
        scalar(case, kind, ball, space, [outer, inner]);
    }

    #[test]
    fn equals_the_plain_assembler_in_2d(
        case in strategies::mesh::<2>(),
        kind in 0..5_usize,
        ball in select(&BALLS[..]),
        space in select(&SPACES[..]),
        outer in 2..7_usize,
        inner in 1..5_usize,
    ) {
        scalar(case, kind, ball, space, [outer, inner]);
    }
}

proptest! {
    #![proptest_config(seeded(1))]

    #[test]
    fn equals_the_plain_assembler_in_3d(
        case in strategies::mesh::<3>().prop_filter("too slow", |case| case.mesh.cell_count() < 400),
        first in 0..15_usize,
    ) {
        for (index, ball) in (first..).zip(BALLS) {
            scalar(case.clone(), index % 5, ball, SPACES[index % 3], [1 + index % 2, 2]);
        }
    }

    #[test]
    fn equals_it_for_other_neighbourhoods(case in strategies::mesh::<2>()) {
        let balls: [fn() -> Box<dyn ApproxBall<2>>; 5] = [
            || Box::new(Polygon::diamond()),
            || Box::new(Polygon::regular(10).unwrap()),
            || Box::new(Ellipse::new([1.0, 0.6], 0.4).unwrap()),
            || Box::new(GlobalRule::new(4).unwrap()),
            || Box::new(ApproxCaps::new(3)),
        ];
        for (ball, kind) in balls.iter().flat_map(|ball| [(ball, 0), (ball, 2)]) {
            compare(&case.mesh, || kernel_of(kind, case.horizon), |value, _| value, ball, Space::P1, [5, 2]);
        }
    }

    #[test]
    fn equals_it_for_a_matrix_valued_kernel(case in strategies::mesh::<2>()) {
        let value = |bond: &Bond<2>| {
            bond.offset() * (bond.x().coords + Vector::from([1.0, 2.0])).transpose() + Matrix::<2>::identity()
        };
        let kernel = || FromFn::new(case.horizon, value).unwrap();
        for space in SPACES {
            compare(&case.mesh, kernel, |value, [i, j]| value[(i, j)], || Box::new(ExactCaps), space, [5, 2]);
        }
    }
}

/// The barycenter ball, for which whole cells are searched.
struct Undeclared;

impl<const D: usize> ApproxBall<D> for Undeclared {
    fn cut(&self, cell: &Simplex<D>, centre: &Point<D>, horizon: f64, pieces: &mut Vec<Piece<D>>) -> Kept {
        Barycenter.cut(cell, centre, horizon, pieces)
    }

    fn whole_within(&self, horizon: f64) -> f64 {
        horizon
    }
}

/// The plain assembler has no singular kernels. Their touching cells count even if no barycenter is in reach.
#[test]
fn searching_by_barycenters_loses_no_pair() {
    fn check<const D: usize>(mesh: &Mesh<D>, horizon: f64) {
        for name in ["parabolic", "fractional-0.5"] {
            let assembler = Assembler::new(kernel::<D>(name, horizon));
            let found = full_rows(&bare(&assembler.clone().ball(Barycenter), mesh));
            let distance = distance(&found, &full_rows(&bare(&assembler.ball(Undeclared), mesh)));
            assert!(distance < 1e-12, "{name} in {D}D at {horizon}: {distance:e}");
        }
    }
    for horizon in [0.09, 0.25] {
        check(&Mesh::<1>::unit_grid(9, horizon).unwrap(), horizon);
        check(&read::<2>("disc.msh"), horizon);
    }
    check(&Mesh::<3>::unit_grid(2, 0.4).unwrap(), 0.4);
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let plane = read::<2>("disc.msh").refined().unwrap().refined().unwrap();
    let solid = read::<3>("ball.msh");
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut systems = vec![bare(&Assembler::facets(kernel("parabolic", 0.1)), &plane)];
            systems.extend(
                ["constant", "fractional-0.5"].map(|name| bare(&Assembler::new(kernel(name, 0.1)), &plane)),
            );
            systems[0].set_data(|p| p.x, |p| p.y).unwrap();
            let solid = bare(&Assembler::new(kernel("constant", 0.25)).ball(Barycenter), &solid);
            (
                systems
                    .into_iter()
                    .map(|system| (system.matrix, system.coupling, system.load))
                    .collect::<Vec<_>>(),
                solid.matrix,
            )
        })
    };
    let single = on(1);
    assert!(on(2) == single && on(7) == single);
}

/// With so many neighbours, a patch takes them in parts. Each ball holds the whole domain, so
/// A = 2γ (2δ M − m mᵀ), with the mass matrix M and mᵢ = ∫ φᵢ = 1.
#[test]
fn a_horizon_of_thousands_of_cells_gives_the_closed_form() {
    let horizon = 5000.5;
    let kernel = Constant::new(5000.5, 0.5).unwrap();
    let mesh = Grid::new([5], horizon).between([0.0].into(), [5.0].into()).mesh().unwrap();
    let mass = |i: usize, j: usize| [2.0 / 3.0, 1.0 / 6.0, 0.0, 0.0][i.abs_diff(j)];
    let expected = DMatrix::from_fn(4, 4, |i, j| 2.0 * horizon * mass(i, j) - 1.0);
    let points = [1.0, 2.0, 3.0, 4.0].map(|x| Point::from([x]));
    assert!(distance(&in_order(&bare(&Assembler::new(kernel), &mesh), &points), &expected) < 1e-12);

    // Round-off defeats the facets here, and they must say by how much.
    let system = bare(&Assembler::facets(kernel), &mesh);
    let [Warning::LargeHorizon { estimate, .. }] = system.warnings() else { panic!("no warning") };
    assert!(distance(&in_order(&system, &points), &expected) < *estimate && *estimate < 1e-2);
}

/// The same form for the one unknown of a grid with h = 1/2, where M = h²/2 and m = h².
#[test]
fn the_facets_keep_their_tolerance_for_a_horizon_of_many_cells() {
    for horizon in [12.0, 50.0] {
        let assembler = Assembler::facets(Constant::new(horizon, 0.5).unwrap());
        let system = bare(&assembler, &Mesh::<2>::unit_grid(2, horizon).unwrap());
        let error =
            system.matrix.data()[0] / (std::f64::consts::PI * horizon * horizon / 8.0 - 1.0 / 16.0) - 1.0;
        assert!(error.abs() < 1e-5 && system.warnings().is_empty(), "{horizon}: {error}");
    }
}

/// A mesh this long is assembled in several stretches.
#[test]
fn every_row_of_a_long_interval_is_that_of_a_short_one() {
    let assembler = Assembler::new(kernel("constant", 2.5));
    let diagonal = |cells: usize| {
        let mesh = Grid::new([cells], 2.5).between([0.0].into(), [cells as f64].into()).mesh().unwrap();
        bare(&assembler, &mesh).matrix.diag().data().to_vec()
    };
    let expected = diagonal(2)[0];
    assert!(diagonal(1 << 18).iter().all(|entry| (entry / expected - 1.0).abs() < 1e-9));
}

#[test]
fn every_instruction_set_gives_the_same_matrix() {
    fn check<const D: usize, U: Unknown<D>>(assembler: Assembler<'_, D, U>, mesh: &Mesh<D>) {
        let [baseline, avx2, widest] =
            [InstructionSet::Baseline, InstructionSet::Avx2, InstructionSet::Widest]
                .map(|set| full_rows(&bare(&assembler.clone().instruction_set(set), mesh)));
        assert!(distance(&avx2, &baseline) < 1e-12 && distance(&widest, &baseline) < 1e-12);
    }
    let disc = read::<2>("disc.msh");
    for ball in BALLS {
        check(Assembler::new(kernel("constant", 0.25)).ball(recipes::ball(ball).unwrap()), &disc);
    }
    for (_, kernel) in radial_kernels(0.25) {
        check(Assembler::new(kernel), &disc);
    }
    check(Assembler::new(BondBased::new(0.25, 1.0).unwrap()), &disc);
    check(Assembler::new(kernel::<1>("gaussian", 0.25)), &Mesh::unit_grid(9, 0.25).unwrap());
    check(Assembler::new(kernel::<3>("constant", 0.47)), &Mesh::unit_grid(2, 0.47).unwrap());
}

#[test]
fn single_precision_is_the_same_matrix_rounded() {
    let assembler = Assembler::new(kernel("constant", 0.25));
    let mesh = read::<2>("disc.msh");
    let single = assembler.assemble_as::<f32>(&mesh, |_| 1.0, |_| 0.0).unwrap();
    assert!(
        distance(
            &dense(&single.matrix.map(|&value| f64::from(value))),
            &dense(&bare(&assembler, &mesh).matrix)
        ) < 3e-7
    );
}
