//! Work that is shared: between congruent pairs of cells, and between the entries of a symmetric value.

use std::sync::atomic::{AtomicUsize, Ordering};

use nonlocal_fem::{
    Lanes, Value,
    kernel::{Bonds, Structure},
    prelude::*,
    testing::check_kernel,
};

use crate::{awkward::slit, problem::Unknown, support::*};

/// Counts the bonds that a kernel is asked for, and can keep quiet about what lets work be shared.
struct Watched<'a, const D: usize, U: Value> {
    kernel: &'a dyn Kernel<D, U>,
    shares_work: bool,
    bonds: &'a AtomicUsize,
}

impl<const D: usize, U: Value> Kernel<D, U> for Watched<'_, D, U> {
    fn horizon(&self) -> f64 {
        self.kernel.horizon()
    }

    fn value(&self, bond: &Bond<D>) -> U::Coupling {
        self.kernel.value(bond)
    }

    fn structure(&self) -> Structure {
        let full = self.kernel.structure();
        let quiet = if full.is_symmetric() { Structure::GENERAL.symmetric() } else { Structure::GENERAL };
        if self.shares_work { full } else { full.singularity().map_or(quiet, |order| quiet.singular(order)) }
    }

    fn has_symmetric_values(&self) -> bool {
        self.shares_work && self.kernel.has_symmetric_values()
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.bonds.fetch_add(bonds.lanes().len(), Ordering::Relaxed);
        self.kernel.values(bonds, out);
    }
}

/// Checks that sharing changes nothing, and returns the factor by which it cuts the calls to the kernel.
fn saving<const D: usize, U: Unknown<D>>(kernel: &dyn Kernel<D, U>, space: Space, mesh: &Mesh<D>) -> f64 {
    let assemble = |shares_work| {
        let bonds = AtomicUsize::new(0);
        let system = bare(&Assembler::new(Watched { kernel, shares_work, bonds: &bonds }).space(space), mesh);
        (full_rows(&system), bonds.into_inner() as f64)
    };
    let (shared, few) = assemble(true);
    let (general, many) = assemble(false);
    let distance = distance(&shared, &general);
    assert!(distance < 1e-11, "{space:?}: {distance:e}");
    many / few
}

fn notched() -> Mesh<2> {
    let notch = |p: Point2| p.y > 0.5 && (0.4..0.6).contains(&p.x);
    Mesh::unit_grid(20, 0.1).unwrap().without(notch).unwrap().with_free_surface(|_| true)
}

#[test]
fn a_notched_grid_shares_its_pairs_in_every_space() {
    for space in [Space::P1, Space::P2, Space::DiscontinuousP1, Space::P0] {
        assert!(saving(&Parabolic::laplacian(0.1).unwrap(), space, &notched()) > 50.0);
    }
    assert!(saving(&PowerLaw::fractional(0.1, 0.7).unwrap(), Space::P1, &notched()) > 50.0);
    assert!(saving(&BondBased::new(0.1, 1.0).unwrap(), Space::P1, &notched()) > 50.0);
}

#[test]
fn a_kernel_need_not_be_symmetric_in_any_way() {
    let structure = Structure::GENERAL.translation_invariant();
    let drift = |bond: &Bond<2>| {
        let z = bond.offset();
        nalgebra::Matrix2::new(1.0 + 5.0 * z.x, z.y, -3.0 * z.x, 2.0 + z.x * z.y)
    };
    let general = FromFn::new(0.1, drift).unwrap().with_structure(structure);
    assert!(saving(&general, Space::P1, &notched()) > 50.0);
    refused(check_kernel(&general.with_symmetric_values(), &notched()), &["transpose"]);

    let symmetrised = |bond: &Bond<2>| drift(bond) + drift(bond).transpose();
    let symmetrised =
        FromFn::new(0.1, symmetrised).unwrap().with_structure(structure).with_symmetric_values();
    check_kernel(&symmetrised, &notched()).unwrap();
    assert!(saving(&symmetrised, Space::P1, &notched()) > 50.0);
}

#[test]
fn a_grid_is_found_in_any_order_and_position() {
    let sheared = |p: Point2| Point2::new(p.x + 0.3 * p.y + 7.0, 0.2 * p.y - 0.1 * p.x);
    let mesh = shuffled::<2, 3>(&Mesh::unit_grid(18, 0.1).unwrap().mapped(sheared).unwrap(), 3);
    let mesh = mesh.with_free_surface(|_| true);
    assert!(saving(&PowerLaw::fractional(0.04, 0.25).unwrap(), Space::P1, &mesh) > 50.0);
    assert!(saving(&Parabolic::laplacian(0.05).unwrap(), Space::P2, &mesh) > 50.0);

    let bar = Grid::new([400, 2], 0.1).between(Point2::origin(), Point2::new(40.0, 0.2)).mesh().unwrap();
    for seed in 0..3 {
        assert!(saving(&Parabolic::laplacian(0.1).unwrap(), Space::P1, &shuffled::<2, 3>(&bar, seed)) > 50.0);
    }
    let line = shuffled::<1, 2>(&Mesh::unit_grid(300, 0.01).unwrap(), 5);
    assert!(saving(&PowerLaw::fractional(0.01, 0.75).unwrap(), Space::P2, &line) > 50.0);
    let cube = shuffled::<3, 4>(&Mesh::unit_grid(4, 0.25).unwrap(), 7);
    assert!(saving(&BondBased::new(0.25, 1.0).unwrap(), Space::P1, &cube) > 20.0);
}

#[test]
fn one_node_out_of_place_is_no_grid() {
    let nudged = |p: Point2| if p == Point2::new(0.5, 0.5) { p + Vector::from([1e-8, 0.0]) } else { p };
    let mesh = Mesh::unit_grid(20, 0.1).unwrap().mapped(nudged).unwrap();
    // The calls that measure the kernel differ a little.
    assert!((saving(&Parabolic::laplacian(0.1).unwrap(), Space::P1, &mesh) - 1.0).abs() < 0.01);
}

#[test]
fn removing_cells_keeps_the_others_as_they_were() {
    let mesh = read::<2>("disc.msh");
    let is_left = |p: Point2| p.x < 0.0;
    let half = mesh.without(is_left).unwrap();
    let kept: Vec<usize> =
        (0..mesh.cell_count()).filter(|&cell| !is_left(mesh.cell(cell).barycenter())).collect();
    assert_eq!(half.cell_count(), kept.len());
    let collars = [&mesh, &half].map(|mesh| "collar".select(mesh).unwrap());
    for (new, &old) in kept.iter().enumerate() {
        assert_eq!(half.cell(new).vertices(), mesh.cell(old).vertices());
        assert_eq!((half.role(new), collars[1][new]), (mesh.role(old), collars[0][old]));
    }
    assert!(half.nodes().iter().all(|node| half.locate(node).is_some()));
    refused(mesh.without(|_: Point2| true), &["number of cells"]);
}

#[test]
fn a_whole_grid_copies_one_row() {
    fn check<const D: usize, const N: usize>(cells: usize, horizon: f64) {
        let mesh = shuffled::<D, N>(&Mesh::unit_grid(cells, 2.0 * horizon).unwrap(), 1);
        let drift = FromFn::new(horizon, |bond: &Bond<D>| {
            Matrix::<D>::from_fn(|i, j| 2.0 + (1 + i) as f64 * bond.offset()[j])
        });
        saving(&drift.unwrap().with_structure(Structure::GENERAL.translation_invariant()), Space::P1, &mesh);
        saving(&BondBased::new(horizon, 1.0).unwrap(), Space::P1, &mesh);

        let assembler = Assembler::new(kernel("fractional-0.75", horizon));
        let matrix = bare(&assembler, &mesh).matrix;
        assert_eq!(matrix, matrix.transpose_view().to_csr());
        assert!(matrix.diag().data().iter().all(|entry| Some(entry) == matrix.get(0, 0)));
    }
    check::<1, 2>(300, 0.01);
    check::<2, 3>(18, 0.13);
    check::<3, 4>(3, 0.3);
}

#[test]
fn rows_that_feel_a_hole_or_a_seam_in_the_collar_are_no_copies() {
    let grid = Mesh::<2>::unit_grid(20, 0.3).unwrap();
    let holed = grid.without(|p: Point2| (p - Point2::new(-0.075, 0.525)).amax() < 0.025).unwrap();
    let seamed = slit(&grid, |p| p.x < -0.01 && p.y == 0.5);
    for mesh in [holed, seamed] {
        assert!(
            saving(&Parabolic::laplacian(0.15).unwrap(), Space::P1, &mesh.with_free_surface(|_| true)) > 50.0
        );
    }
}
