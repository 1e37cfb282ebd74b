//! The FFT operator.

use nonlocal_fem::{assembly::Method, prelude::*};

use crate::{
    problem::Unknown,
    recipes::{self, BALLS, Rules},
    support::*,
};

fn check<const D: usize, U: Unknown<D>, M: Method<D, U>>(assembler: Assembler<'_, D, U, M>, mesh: &Mesh<D>) {
    let data =
        |p: Point<D>| U::either((40.0 * p.coords.norm()).sin(), [(40.0 * p[0]).sin(), p[D - 1].exp(), 2.0]);
    let stored = assembler.assemble(mesh, data, data).unwrap();
    let stencil = assembler.assemble_stencil(mesh, data, data).unwrap();
    let n = U::COMPONENTS;
    let x = stencil.interpolate(data);
    let place = |row: usize| {
        stored.points().iter().position(|point| *point == stencil.points()[row / n]).unwrap() * n + row % n
    };
    let order: Vec<usize> = (0..x.len()).map(place).collect();
    let assert_close = |found: DVector<f64>, expected: DVector<f64>| {
        assert!(
            (&found - &expected).norm() < 1e-12 * expected.norm(),
            "{:e}",
            (&found - &expected).norm() / expected.norm()
        );
    };
    assert_close(
        stencil.matrix.times(&x).unwrap(),
        stored.matrix.times(&stored.interpolate(data)).unwrap().select_rows(&order),
    );
    assert_close(stencil.load.clone(), stored.load.select_rows(&order));
    for (part, x) in [(&stencil.matrix, &x), (&stencil.coupling, stencil.constrained_values())] {
        let written = part.to_csr(u64::MAX).unwrap();
        assert_eq!(written.nnz() as u64, part.nnz());
        assert_close(written.times(x).unwrap(), part.times(x).unwrap());
    }
}

#[test]
fn its_product_is_that_of_the_matrix() {
    let square = Mesh::<2>::unit_grid(10, 0.2).unwrap();
    let strip = Grid::new([13, 5], 0.3).between([-1.0, 2.0].into(), [1.0, 3.0].into()).mesh().unwrap();
    for (ball, rules) in BALLS.into_iter().flat_map(|ball| [(ball, Rules::Paper), (ball, Rules::Default)]) {
        check(
            rules.apply(Assembler::new(kernel("constant", 0.2)).ball(recipes::ball(ball).unwrap())),
            &square,
        );
    }
    for (name, _) in radial_kernels::<2>(1.0) {
        check(Assembler::new(kernel(name, 0.3)), &strip);
        check(Assembler::new(kernel(name, 0.2)), &square);
        check(Assembler::facets(kernel(name, 0.3)), &strip);
        check(Assembler::new(kernel::<1>(name, 0.23)), &Mesh::unit_grid(17, 0.23).unwrap());
    }
    let drift = FromFn::new(0.3, |bond: &Bond<2>| 1.0 + bond.offset().x).unwrap();
    check(Assembler::new(drift.with_structure(Structure::GENERAL.translation_invariant())), &strip);
    check(Assembler::new(BondBased::new(0.3, 1.0).unwrap()), &strip);
    check(Assembler::new(kernel::<3>("constant", 0.3)), &Grid::new([3, 4, 3], 0.3).mesh().unwrap());
    check(Assembler::new(kernel::<3>("gaussian", 0.3)), &Mesh::unit_grid(3, 0.3).unwrap());
}

#[test]
fn solves_a_system_that_takes_many_iterations() {
    let mesh = Mesh::unit_grid(3000, 5e-4).unwrap();
    let assembler = Assembler::new(kernel("constant", 5e-4));
    let u = |p: Point1| p.x * p.x;
    assert!(solution(&assembler.assemble_stencil(&mesh, |_| -2.0, u).unwrap()).l2_error(u) < 1e-7);
    assert!(solution(&assembler.assemble(&mesh, |_| -2.0, u).unwrap()).l2_error(u) < 1e-7);
}

#[test]
fn refuses_what_is_not_a_convolution() {
    let grid = Mesh::<2>::unit_grid(8, 0.25).unwrap();
    let assembler = Assembler::new(kernel("constant", 0.25));
    let stencil =
        |assembler: &Assembler<'_, 2>, mesh: &Mesh<2>| assembler.assemble_stencil(mesh, |_| 0.0, |_| 0.0);
    refused(stencil(&assembler, &read("disc.msh")), &["uniform grid", "CSR"]);
    refused(stencil(&assembler, &grid.clone().mapped(|p| p * 2.0).unwrap()), &["uniform grid"]);
    refused(stencil(&assembler.clone().space(Space::P2), &grid), &["P1"]);
    refused(
        stencil(&Assembler::new(FromFn::new(0.25, |bond: &Bond<2>| bond.x().x).unwrap()), &grid),
        &["translation-invariant"],
    );
    refused(stencil(&Assembler::new(kernel("constant", 0.5)), &grid), &["the collar is 0.25 wide"]);
    refused(stencil(&assembler, &grid).unwrap().matrix.to_csr(100), &["over the limit"]);
}
