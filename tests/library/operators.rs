//! What every operator offers beside its product, and the FFT operator on hard input.

use std::sync::Arc;

use nonlocal_fem::{Preconditioner, Warning, prelude::*};

use crate::{awkward::perturbed, support::*};

/// The transpose and the diagonal are those of the products.
fn check(operator: &impl Operator, columns: usize) {
    let matrix = written_out(operator, columns);
    let x = DVector::from_fn(matrix.nrows(), |i, _| ((i * i) as f64).sin());
    let expected = matrix.transpose() * &x;
    assert!((operator.transpose_times(&x).unwrap() - &expected).norm() < 1e-12 * expected.norm());
    if matrix.is_square() {
        assert!((operator.diagonal().unwrap() - matrix.diagonal()).norm() < 1e-12 * matrix.diagonal().norm());
    } else {
        refused(operator.diagonal(), &["diagonal"]);
        refused(operator.transpose_times(&DVector::zeros(columns)), &["entries in the vector"]);
    }
}

fn check_system<const D: usize, U: nonlocal_fem::Value, M: Operator>(system: &System<D, U, M>) {
    check(&system.matrix, system.load.len());
    check(&system.coupling, system.constrained_values().len());
    check(&system.shifted(3.0).unwrap().matrix, system.load.len());
    check(&Preconditioner::new(system).unwrap(), system.load.len());
}

#[test]
fn every_operator_has_its_transpose_and_its_diagonal() {
    fn by_fft<const D: usize>(cells: usize, horizon: f64, name: &str) {
        check_system(
            &Assembler::fft(kernel::<D>(name, horizon))
                .assemble(&perturbed(cells, horizon), |_| 0.0, |_| 0.0)
                .unwrap(),
        );
    }
    by_fft::<1>(30, 0.3, "fractional-0.5");
    by_fft::<2>(8, 0.4, "constant");
    by_fft::<3>(3, 0.6, "parabolic");

    let skewed =
        FromFn::new(0.4, |bond: &Bond<2>| Matrix::<2>::new(2.0 + bond.offset().x, 0.5, bond.offset().y, 3.0))
            .unwrap();
    let assembler = Assembler::new(skewed.with_structure(Structure::GENERAL.translation_invariant()));
    let grid = Mesh::unit_grid(5, 0.4).unwrap();
    check_system(&assembler.assemble_stencil(&grid, |_| Vector::zeros(), |_| Vector::zeros()).unwrap());
    let stored = bare(&assembler, &grid);
    check_system(&stored.with_matrices(Arc::new(stored.matrix.clone()), Arc::new(stored.coupling.clone())));
}

#[test]
fn a_shift_takes_the_users_mass() {
    let system = Assembler::new(Constant::laplacian(0.3).unwrap())
        .assemble(&perturbed::<2>(8, 0.3), |_| 1.0, |p| p.x)
        .unwrap();
    let [mass, coupling] = [system.mass(), system.mass_coupling()].map(|mass| mass.map(|entry| 2.0 * entry));
    let heavy = system.clone().with_mass(mass.clone(), coupling).unwrap();
    let found = heavy.shifted(10.0).unwrap().solve().unwrap().values;
    assert!((found - system.shifted(20.0).unwrap().solve().unwrap().values).amax() < 1e-12);
    refused(system.with_mass(mass.clone(), mass), &["columns in the mass's coupling block"]);
}

#[test]
fn very_flat_cells_get_the_answer_of_the_cell_assembler() {
    let kernel = Constant::laplacian(0.3).unwrap();
    for height in [1e-4, 1e-7] {
        let strip = Grid::new([10, 10], f64::INFINITY)
            .between(Point2::origin(), Point2::new(1.0, height))
            .mesh()
            .unwrap();
        let mesh = strip.with_collar(|p: Point2| p.x < 0.2).unwrap().with_free_surface(|_| true);
        let found = Assembler::fft(kernel).assemble(&mesh, |_| 1.0, |_| 0.0).unwrap().solve().unwrap().values;
        // So thin a strip is a line, on which γ has the height as a factor.
        let line =
            Mesh::<1>::unit_grid(10, f64::INFINITY).unwrap().with_collar(|p: Point1| p.x < 0.2).unwrap();
        let along =
            Constant::new(0.3, height * kernel.value(&Bond::new(Point2::origin(), Vector::x(), [0, 0])))
                .unwrap();
        let expected =
            Assembler::new(along).assemble(&line.with_free_surface(|_| true), |_| 1.0, |_| 0.0).unwrap();
        assert!((found.max() / expected.solve().unwrap().values.max() - 1.0).abs() < 1e-3);
    }
}

#[test]
fn the_fft_operator_speaks_in_the_users_terms() {
    let stretch = |x: f64| if x < 0.8 { x / 4.0 } else { 4.0 * x - 3.0 };
    let graded = Mesh::<2>::unit_grid(30, f64::INFINITY).unwrap().mapped(|p| p.map(stretch)).unwrap();
    let mesh = graded.with_collar(|p: Point2| p.x < 0.1).unwrap().with_free_surface(|_| true);
    let warnings = |horizon: f64| {
        let kernel = PowerLaw::inverse_distance(horizon).unwrap();
        Assembler::fft(kernel).assemble(&mesh, |_| 0.0, |_| 0.0).unwrap().warnings().to_vec()
    };
    assert!(matches!(warnings(0.25)[..], [Warning::LargeCells { .. }]));
    assert_eq!(bare(&Assembler::new(PowerLaw::inverse_distance(0.25).unwrap()), &mesh).warnings(), []);
    assert!(matches!(warnings(0.1)[..], [Warning::SmallHorizon { horizon: 0.1, .. }]));

    let grid = Mesh::<2>::unit_grid(20, 0.12).unwrap();
    let changing_sign = Radial::new(0.12, |r| r - 0.086).unwrap();
    refused(
        Assembler::fft(changing_sign).assemble(&grid, |_| 1.0, |_| 0.0).unwrap().solve(),
        &["indefinite", "changes sign"],
    );
    Assembler::facets(changing_sign).assemble(&grid, |_| 1.0, |_| 0.0).unwrap().solve().unwrap();
}
