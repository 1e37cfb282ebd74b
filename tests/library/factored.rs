//! The solid that is kept as factors, and the preconditioner that knows elasticity.

use nonlocal_fem::{
    assembly::{AnyOperator, MethodKind},
    mesh::Hold,
    prelude::*,
};

use crate::{awkward::perturbed, support::*};

fn check_against_the_matrix<const D: usize>(assembler: &Assembler<'_, D, Vector<D>>, mesh: &Mesh<D>) {
    let f = |p: Point<D>| p.coords.map(f64::cos);
    let g = |p: Point<D>| p.coords.map(|x| x * x);
    let mut stored = assembler.assemble(mesh, f, g).unwrap();
    let mut factored = assembler.assemble_factored(mesh, f, g).unwrap();
    assert!(matches!(factored.matrix, AnyOperator::Factored(_)));
    stored.add_thermal_strain(|_| 0.1).unwrap();
    factored.add_thermal_strain(|_| 0.1).unwrap();

    let matrix = dense(&stored.matrix);
    assert!(distance(&written_out(&factored.matrix, matrix.ncols()), &matrix) < 1e-13);
    assert!((factored.matrix.diagonal().unwrap() - matrix.diagonal()).norm() < 1e-13 * matrix.norm());
    assert!((&factored.load - &stored.load).norm() < 1e-12 * stored.load.norm());
    let left = |p: Point<D>| p[0] < 0.3;
    let expected = stored.reaction(&solution(&stored), left).unwrap();
    assert!(
        (factored.reaction(&solution(&factored), left).unwrap() - expected).norm() < 1e-8 * expected.norm()
    );
}

#[test]
fn the_factors_give_the_matrix() {
    // The dilatation's term has either sign.
    let materials = [(0, 0.1), (1, 0.4)].map(|(tag, ratio)| (tag, Material::<2>::new(1.0, ratio).unwrap()));
    check_against_the_matrix(&Assembler::solid(0.25, materials[0].1).unwrap(), &perturbed(8, 0.5));

    let plate = Mesh::<2>::unit_grid(10, f64::INFINITY).unwrap().with_free_surface(|_| true);
    let regions = plate.cells().map(|cell| i32::from(cell.barycenter().y > 0.3)).collect();
    let plate = plate.with_regions(regions).unwrap().with_collar(|p: Point2| p.x > 0.9).unwrap();
    let plate = plate.with_support(|p: Point2| p.x == 0.0, Hold::Along(Vector::from([2.0, 1.0]))).unwrap();
    let plate = plate.with_crack([Point2::new(0.5, 0.5), Point2::new(0.5, 1.0)]).unwrap();
    check_against_the_matrix(&Assembler::solid_by_region(0.3, materials).unwrap(), &plate);

    let cube = Mesh::<3>::unit_grid(3, f64::INFINITY).unwrap().with_free_surface(|_| true);
    let solid = Assembler::solid(0.7, Material::new(1.0, 0.35).unwrap()).unwrap().surface_correction();
    check_against_the_matrix(&solid, &cube.with_support(|p: Point3| p.x == 0.0, Hold::All).unwrap());
}

/// A grid that is ten times as long as it is deep, clamped at one end and bent by a force on the other.
fn cantilever<const D: usize>(across: usize, horizons: f64) -> System<D, Vector<D>, AnyOperator<D>> {
    let cells = std::array::from_fn(|axis| if axis == 0 { 10 * across } else { across });
    let corner = Point::from(cells.map(|cells| (cells / across) as f64));
    let mesh = Grid::new(cells, f64::INFINITY).between(Point::origin(), corner).mesh().unwrap();
    let mesh = mesh.with_free_surface(|_| true).with_support(|p: Point<D>| p[0] == 0.0, Hold::All).unwrap();
    let solid = Assembler::solid(horizons / across as f64, Material::new(1.0, 0.3).unwrap()).unwrap();
    let mut system =
        solid.surface_correction().assemble_auto(&mesh, |_| Vector::zeros(), |_| Vector::zeros()).unwrap();
    system
        .add_force(|p: Point<D>| p[0] > 10.0 - 1e-9, Vector::from_fn(|axis, _| f64::from(axis == 1)))
        .unwrap();
    system
}

#[test]
fn bending_does_not_slow_the_solver() {
    fn check<const D: usize>(across: usize, horizons: f64, method: MethodKind) {
        let system = cantilever::<D>(across, horizons);
        let iterations = system.solve().unwrap().iterations;
        assert!(iterations < 50, "{iterations} in {D}D with {across} cells across");
        assert_eq!(system.method(), method);
    }
    // The larger ones have too many unknowns for a factor of the classical matrix, so they get multigrid.
    check::<2>(8, 3.0, MethodKind::Cells);
    check::<2>(40, 3.0, MethodKind::Factored);
    check::<3>(2, 2.0, MethodKind::Cells);
    check::<3>(6, 2.0, MethodKind::Factored);
}
