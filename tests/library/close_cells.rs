//! Singular kernels on cells that touch through doubled nodes, or lie close for their length.

use nalgebra::DMatrix;
use nonlocal_fem::{Warning, prelude::*};

use crate::{
    awkward::{graded, perturbed, slit, stretched},
    problem::{Problem, Shape, Unknown},
    support::*,
};

/// Tying the doubled nodes together must give the welded mesh's matrix.
fn equals_the_welded_mesh<const D: usize, U: Unknown<D>>(assembler: &Assembler<'_, D, U>, cells: usize) {
    let welded = Mesh::<D>::unit_grid(cells, 0.9).unwrap();
    let cut = slit(&welded, |p| p[D - 1] == 0.5 && p.iter().all(|x| (0.1..0.9).contains(x)));
    let [welded, cut] = [welded, cut].map(|mesh| bare(assembler, &mesh));
    let n = U::COMPONENTS;
    let is_tied = |i: usize, j: usize| i % n == j % n && cut.points()[i / n] == welded.points()[j / n];
    let tie = DMatrix::from_fn(cut.load.len(), welded.load.len(), |i, j| f64::from(is_tied(i, j)));
    let distance = distance(&(tie.transpose() * dense(&cut.matrix) * &tie), &dense(&welded.matrix));
    assert!(tie.nrows() > tie.ncols() && distance < 1e-11, "{D}D: {distance:e}");
}

#[test]
fn doubled_nodes_touch_by_position() {
    for name in ["inverse-distance", "fractional-0.25"] {
        equals_the_welded_mesh(&Assembler::new(kernel::<1>(name, 0.6)), 4);
        equals_the_welded_mesh(&Assembler::new(kernel::<2>(name, 0.6)), 4);
        equals_the_welded_mesh(&Assembler::new(kernel::<3>(name, 0.9)), 2);
    }
    equals_the_welded_mesh(&Assembler::new(BondBased::<2>::new(0.6, 1.0).unwrap()), 4);
    equals_the_welded_mesh(&Assembler::new(kernel::<2>("inverse-distance", 0.6)).space(Space::P2), 4);
}

#[test]
fn a_jump_has_its_closed_form() {
    // For u = 1 on the right of a slit in 1D, D(u, u) = 2 ∫ z γ dz = 4c √δ, if γ = c z^(−3/2).
    let mesh = slit(&Mesh::<1>::unit_grid(8, 0.25).unwrap(), |p| p.x == 0.5);
    let system = bare(&Assembler::new(PowerLaw::new(0.25, -1.5, 1.0).unwrap()), &mesh);
    let mut step = DVector::zeros(system.matrix.cols() + system.coupling.cols());
    for cell in (0..mesh.cell_count()).filter(|&cell| mesh.cell(cell).barycenter().x > 0.5) {
        system.cell_points(cell).unwrap().iter().for_each(|&point| step[point as usize] = 1.0);
    }
    let energy = (full_rows(&system) * &step).dot(&step.rows(0, system.load.len()));
    assert!((energy / 2.0 - 1.0).abs() < 1e-5, "{energy}");
}

#[test]
fn the_patch_test_holds_on_a_mesh_that_is_not_welded() {
    fn check<U: Unknown<2>>(kernel: impl Kernel<2, U>) {
        let unglued = gmsh::File::open(data("disc-unglued.msh")).unwrap();
        let problem = Problem::new(Shape::Linear, &kernel);
        let assembler = Assembler::new(kernel);
        let [welded, cut] = [true, false].map(|weld| {
            l2_error(
                &assembler,
                &unglued.clone().weld(weld).mesh().unwrap().with_collar(2).unwrap(),
                &problem,
            )
        });
        assert!(cut < 3.0 * welded && cut < 1e-4, "{cut:e} against {welded:e}");
    }
    check(kernel("inverse-distance", 0.25));
    check(kernel("fractional-0.25", 0.25));
    check(BondBased::new(0.25, 1.0).unwrap());
}

#[test]
fn a_jump_of_infinite_energy_is_refused() {
    fn check<const D: usize>() {
        let mesh = slit(&Mesh::<D>::unit_grid(2, 0.5).unwrap(), |p| p == Point::from([0.5; D]));
        for name in ["fractional-0.5", "fractional-0.75"] {
            let phrases = ["without sharing their nodes", "s ≥ 1/2", "infinite energy", "weld"];
            refused(try_bare(&Assembler::new(kernel(name, 0.5)), &mesh), &phrases);
        }
    }
    check::<1>();
    check::<2>();
    check::<3>();
}

#[test]
fn a_hanging_node_gives_a_warning_and_no_absurd_entry() {
    let nodes = [[0., 0.], [1., 0.], [0.5, -1.], [0.3, 0.], [0.5, 1.]].map(Point2::from).to_vec();
    let mesh = Mesh::new(nodes, &[[0, 1, 2], [0, 3, 4], [3, 1, 4]]).unwrap();
    let hanging = mesh.refined().unwrap().with_free_surface(|_| true);
    let system = bare(&Assembler::new(kernel("fractional-0.25", 1.0)), &hanging);
    assert!(matches!(system.warnings(), [Warning::OpenInterface { .. }, Warning::CloseCells { .. }, ..]));
    assert!(dense(&system.matrix).amax() < 10.0);
    refused(try_bare(&Assembler::new(kernel("fractional-0.5", 1.0)), &hanging), &["infinite energy"]);
}

/// The distance of the default matrix from that of the facets, and its warnings.
fn against_facets<const D: usize>(name: &str, mesh: &Mesh<D>, horizon: f64) -> (f64, Vec<Warning>) {
    let exact = bare(&Assembler::facets(kernel(name, horizon)), mesh);
    let system = bare(&Assembler::new(kernel(name, horizon)), mesh);
    (distance(&dense(&system.matrix), &dense(&exact.matrix)), system.warnings().to_vec())
}

#[test]
fn stretched_cells_keep_their_accuracy() {
    for aspect in [4.0, 8.0, 16.0] {
        for name in ["inverse-distance", "fractional-0.5", "fractional-0.75"] {
            let (distance, warnings) = against_facets(name, &stretched::<2>(3, aspect, 0.3), 0.3);
            assert!(distance < 2e-3 && warnings.is_empty(), "{name} at {aspect}: {distance:e} {warnings:?}");
        }
    }
}

#[test]
fn graded_cells_keep_their_accuracy() {
    let line = graded(Mesh::<1>::unit_grid(8, 0.5).unwrap(), 1.0, 4.0);
    let plane = graded(Mesh::<2>::unit_grid(4, 0.6).unwrap(), 1.0, 3.0);
    for (distance, warnings) in
        [against_facets("fractional-0.75", &line, 0.5), against_facets("fractional-0.5", &plane, 0.7)]
    {
        assert!(distance < 2e-3 && warnings.is_empty(), "{distance:e} {warnings:?}");
    }
}

#[test]
fn cells_that_are_too_thin_give_a_warning() {
    let mesh = graded(Mesh::<2>::unit_grid(2, 1.5).unwrap(), 1.0, 12.0);
    let (_, warnings) = against_facets("fractional-0.5", &mesh, 1.5);
    assert!(matches!(warnings[..], [Warning::CloseCells { .. }]), "{warnings:?}");
}

#[test]
fn thin_cells_beside_ones_as_long_as_the_horizon_give_a_warning() {
    let mesh = graded(Mesh::<2>::unit_grid(4, 0.75).unwrap(), 1.0, 3.65);
    let assembler = Assembler::new(Constant::laplacian(0.75).unwrap());
    assert!(matches!(bare(&assembler, &mesh).warnings(), [Warning::CoarseRules { .. }]));
    let line = graded(Mesh::<1>::unit_grid(8, 0.55).unwrap(), 1.0, 3.6);
    let system = bare(&Assembler::new(Constant::laplacian(0.55).unwrap()), &line);
    assert!(matches!(system.warnings(), [Warning::CoarseRules { .. }]));
    let raised = assembler.outer(Matched::raised(8)).assemble(&mesh, |_| 0.0, |p| p.x + p.y).unwrap();
    assert!((raised.solve().unwrap().values - raised.interpolate(|p| p.x + p.y)).amax() < 2e-3);
}

/// Where far pairs are taken in one order alone, the matrix is still the exact one, also in blocks of rows.
#[test]
fn a_long_fractional_kernel_has_the_matrix_of_the_facets() {
    let mesh = perturbed::<2>(16, 0.4);
    let fractional = || kernel::<2>("fractional-0.25", 0.4);
    let whole = full_rows(&bare(&Assembler::new(fractional()), &mesh));
    let error = distance(&whole, &full_rows(&bare(&Assembler::facets(fractional()), &mesh)));
    assert!(error < 5e-5, "{error}");

    let block = bare(&Assembler::new(fractional()).block(1, 3), &mesh);
    assert!(distance(&full_rows(&block), &whole.rows_range(block.rows()).into()) < 1e-13);
}
