//! Orders and coefficients that vary, by cells and by FFT.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

use approx::assert_relative_eq;
use nonlocal_fem::{kernel::Coefficient, prelude::*, testing::check_kernel};

use crate::{awkward::perturbed, support::*};

/// The same values, from a closure that is called for each bond.
fn bond_by_bond<const D: usize>(kernel: &impl Kernel<D>) -> impl Kernel<D> {
    FromFn::new(kernel.horizon(), |bond: &Bond<D>| kernel.value(bond))
        .unwrap()
        .with_structure(kernel.structure())
}

#[test]
fn an_order_that_varies_has_the_constant_of_the_fractional_laplacian() {
    fn check<const D: usize>() {
        let kernel = Fractional::new(0.5, |p: Point<D>| p[0]).unwrap();
        for s in [0.001, 0.1, 0.5, 0.77, 0.998] {
            let bond = Bond::new(Point::from([s - 5e-4; D]), Vector::repeat(1e-3), [1, 1]);
            let exact = |s: f64| PowerLaw::fractional(f64::INFINITY, s).unwrap().value(&bond);
            assert_relative_eq!(kernel.value(&bond), exact(s), max_relative = 1e-12);
            assert_relative_eq!(
                kernel.clone().pointwise().value(&bond),
                exact(s - 5e-4),
                max_relative = 1e-12
            );
        }
        let smooth = Fractional::new(0.5, |p: Point<D>| 0.4 + 0.1 * p[0].sin()).unwrap();
        check_kernel(&Weighted::new(smooth, |p: Point<D>| 2.0 + p[0].cos()).unwrap(), &perturbed(2, 0.5))
            .unwrap();
    }
    check::<1>();
    check::<2>();
    check::<3>();
}

#[test]
fn fits_on_cells_give_the_matrix_of_the_functions() {
    fn check<const D: usize>(cells: usize, horizon: f64) {
        let mesh = perturbed::<D>(cells, horizon);
        let order = Fractional::new(horizon, |p: Point<D>| 0.3 + 0.1 * p[0] * p[D - 1]).unwrap();
        let kernel = Weighted::new(order, |p: Point<D>| 2.0 + p[0] - p[D - 1] * p[0] / 2.0).unwrap();
        let found = full_rows(&bare(&Assembler::new(kernel.clone()), &mesh));
        assert!(distance(&found, &full_rows(&bare(&Assembler::new(bond_by_bond(&kernel)), &mesh))) < 1e-10);
    }
    check::<1>(10, 0.3);
    check::<2>(5, 0.3);
    check::<3>(2, 0.3);
}

#[test]
fn a_pointwise_order_gives_the_transposed_matrix() {
    let mesh = perturbed::<2>(6, 0.3).with_neumann_layer("collar").unwrap();
    let kernel = Fractional::new(0.3, |p: Point2| 0.5 + 0.2 * p.x).unwrap().pointwise();
    let usual = FromFn::new(0.3, |bond: &Bond<2>| kernel.value(bond)).unwrap();
    let found = dense(&bare(&Assembler::new(kernel.clone()), &mesh).matrix);
    assert!(distance(&found.transpose(), &dense(&bare(&Assembler::new(usual), &mesh).matrix)) < 1e-6);
    assert!(found.column_sum().amax() < 1e-12 * found.amax() && found.row_sum().amax() > 1e-3 * found.amax());
}

#[test]
fn a_coefficient_is_called_at_a_few_points_of_each_cell() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counted = calls.clone();
    let a = move |p: Point2| {
        counted.fetch_add(1, Ordering::Relaxed);
        2.0 + p.x
    };
    let mesh = perturbed::<2>(30, 0.2);
    bare(&Assembler::new(Weighted::new(Constant::laplacian(0.2).unwrap(), a).unwrap()), &mesh);
    assert!(calls.load(Ordering::Relaxed) < 100 * mesh.cell_count(), "{calls:?}");
}

#[test]
fn a_weighted_kernel_converges_by_fft_as_by_cells() {
    // With a = exp(2x), the operator takes exp(−x) to a multiple of exp(x). The mean of exp(z) over the ball gives it.
    let horizon = 0.25_f64;
    let mean: f64 = (1..12)
        .map(|n| {
            (horizon / 2.0).powi(2 * n) / (libm::tgamma(f64::from(n + 1)) * libm::tgamma(f64::from(n + 2)))
        })
        .sum();
    let f = |p: Point2| 8.0 / horizon.powi(2) * mean * p.x.exp();
    let exact = |p: Point2| (-p.x).exp();
    let kernel = Weighted::new(Constant::laplacian(horizon).unwrap(), |p: Point2| (2.0 * p.x).exp()).unwrap();
    let by_fft = |cells| {
        solution(&Assembler::fft(kernel.clone()).assemble(&perturbed(cells, horizon), f, exact).unwrap())
            .l2_error(exact)
    };
    assert!((1.8..2.3).contains(&(by_fft(24) / by_fft(48)).log2()), "{} {}", by_fft(24), by_fft(48));

    let singular =
        Weighted::new(PowerLaw::fractional(0.3, 0.4).unwrap(), |p: Point1| 2.0 + p.x.sin()).unwrap();
    let mesh = perturbed::<1>(80, 0.3);
    let found =
        Assembler::fft(singular.clone()).assemble(&mesh, |_| 1.0, |p| p.x).unwrap().solve().unwrap().values;
    let expected =
        Assembler::new(singular).assemble(&mesh, |_| 1.0, |p| p.x).unwrap().solve().unwrap().values;
    assert!((found - expected).amax() < 1e-4);
}

#[test]
fn a_weight_by_region_scales_the_bonds_of_a_displacement() {
    let mesh = perturbed::<2>(5, 0.4);
    let bonds = |modulus: f64| BondBased::new(0.4, modulus).unwrap();
    let weighted = Weighted::new(bonds(1.0), Coefficient::by_region([(1, 4.0), (2, 9.0)])).unwrap();
    let listed = ByRegion::new(bonds(6.0)).between([1, 1], bonds(4.0));
    assert!(
        distance(
            &full_rows(&bare(&Assembler::new(weighted), &mesh)),
            &full_rows(&bare(&Assembler::new(listed), &mesh))
        ) < 1e-12
    );
}

#[test]
fn a_value_beyond_its_limits_is_refused_with_its_place() {
    let mesh = perturbed::<1>(8, 0.25);
    let constant = Constant::laplacian(0.25).unwrap();
    refused(Fractional::<1>::new(0.25, 1.0), &["between 0 and 1"]);
    refused(Weighted::<1, _>::new(constant, 0.0), &["positive"]);
    refused(
        try_bare(&Assembler::new(Fractional::new(0.25, |p: Point1| p.x).unwrap()), &mesh),
        &["order s", "at ("],
    );
    refused(
        try_bare(&Assembler::new(Weighted::new(constant, |p: Point1| p.x).unwrap()), &mesh),
        &["coefficient a", "at (-"],
    );
    let steep = Weighted::new(constant, Coefficient::by_region([(1, 1.0), (2, 1e4)])).unwrap();
    refused(Assembler::fft(steep).assemble(&mesh, |_| 1.0, |_| 0.0), &["jumps by the factor", "resolution"]);
    let partial = Weighted::new(constant, Coefficient::by_region([(1, 2.0)])).unwrap();
    refused(try_bare(&Assembler::new(partial), &mesh), &["region 2", "collar"]);
}
