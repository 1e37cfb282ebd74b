//! Stress in bodies on supports, of several materials, and under heat.

use nonlocal_fem::{mesh::Hold, prelude::*};

use crate::support::*;

/// The free unit cube, with its nodes moved but for their coordinates at 0, 1/2 and 1.
fn body<const D: usize>(cells: usize) -> Mesh<D> {
    let moved = |p: Point<D>| {
        let phase: f64 = (1..).zip(p.iter()).map(|(axis, x)| 37.0 * f64::from(axis) * x).sum();
        let shift = |axis: usize| 0.2 / cells as f64 * (phase + 2.0 * axis as f64).sin();
        p + Vector::from_fn(|axis, _| if (2.0 * p[axis]).fract() == 0.0 { 0.0 } else { shift(axis) })
    };
    Mesh::unit_grid(cells, f64::INFINITY).unwrap().mapped(moved).unwrap().with_free_surface(|_| true)
}

fn check_uniform_tension<const D: usize>(cells: usize, material: Material<D>) {
    let on_plane =
        |mesh: Mesh<D>, axis| mesh.with_support(|p: Point<D>| p[axis] == 0.0, Hold::Normal).unwrap();
    let mesh = (0..D).fold(body(cells), on_plane);
    let assembler = Assembler::solid(3.0 / cells as f64, material).unwrap().surface_correction();
    let mut system = bare(&assembler, &mesh);
    system.add_traction(|p: Point<D>| p[0] > 1.0 - 1e-9, |_, normal| normal).unwrap();
    let u = solution(&system);
    let readings = assembler.readings(&u).unwrap();

    let pull = Vector::<D>::from_fn(|axis, _| f64::from(axis == 0));
    let errors = readings.stress.values().into_iter().map(|stress| (stress - pull * pull.transpose()).amax());
    let error = errors.fold(0.0, f64::max);
    assert!(error < 3e-3, "{error}");
    assert!(readings.von_mises.values().iter().all(|stress| (stress - 1.0).abs() < 3e-3));
    assert!(readings.energy_density.values().iter().all(|density| (2.0 * density - 1.0).abs() < 0.01));
    let reaction = system.reaction_on_facets(&u, |p: Point<D>| p[0] == 0.0).unwrap();
    assert!((reaction + pull).norm() < 1e-9, "{reaction}");
}

#[test]
fn a_uniform_tension_has_its_stress_and_energy_at_every_node() {
    check_uniform_tension(12, Material::rod(1.0).unwrap());
    check_uniform_tension(12, Material::plane_stress(1.0, 0.1).unwrap());
    check_uniform_tension::<3>(6, Material::new(1.0, 0.3).unwrap());
}

/// The left half has the tag 0, and the right one 1.
fn halves<const D: usize>(mesh: Mesh<D>) -> Mesh<D> {
    let regions = mesh.cells().map(|cell| i32::from(cell.barycenter()[0] > 0.5)).collect();
    mesh.with_regions(regions).unwrap()
}

#[test]
fn two_heated_materials_between_walls_share_one_stress() {
    // With ν = 0 they are rods in a row. Their strains σ/E + e sum to zero, so σ = −2e/(1/E₀ + 1/E₁).
    let materials =
        [(0, 1.0), (1, 3.0)].map(|(tag, young)| (tag, Material::plane_stress(young, 0.0).unwrap()));
    let assembler = Assembler::solid_by_region(0.25, materials).unwrap();
    let walls = |p: Point2| (p.x - 0.5).abs() > 0.5 - 1e-9;
    let mut system = bare(&assembler, &halves(body(12)).with_support(walls, Hold::Component(0)).unwrap());
    system.add_thermal_strain(|_| 0.01).unwrap();
    let u = solution(&system);
    for stress in assembler.readings(&u).unwrap().stress.values() {
        assert!((stress / 0.015 + Matrix::from_diagonal(&Vector::x())).amax() < 3e-3, "{stress}");
    }
    let reaction = system.reaction_on_facets(&u, |p: Point2| p.x == 0.0).unwrap();
    assert!((reaction.x / 0.015 - 1.0).abs() < 1e-3, "{reaction}");
}

#[test]
fn a_solid_of_two_materials_is_positive_for_any_ratios() {
    let materials = [(0, -0.99), (1, 0.499)].map(|(tag, ratio)| (tag, Material::new(1.0, ratio).unwrap()));
    let mesh = halves(body::<2>(8)).with_crack([Point2::new(0.5, 0.0), Point2::new(0.5, 0.5)]).unwrap();
    let matrix = dense(&bare(&Assembler::solid_by_region(0.375, materials).unwrap(), &mesh).matrix);
    let mut values: Vec<f64> = matrix.symmetric_eigenvalues().iter().copied().collect();
    values.sort_by(f64::total_cmp);
    let largest = values[values.len() - 1];
    assert!(values[..3].iter().all(|value| value.abs() < 1e-12 * largest), "{:?}", &values[..4]);
    assert!(values[3] > 1e-7 * largest, "{:?}", &values[..4]);
}

#[test]
fn the_release_rate_is_the_energy_that_a_longer_crack_sets_free() {
    const CELLS: usize = 40;
    let material = Material::plane_strain(1.0, 0.3).unwrap();
    let assembler = Assembler::solid(3.0 / CELLS as f64, material).unwrap().surface_correction();
    let solved = |length: f64| {
        let plate = Mesh::unit_grid(CELLS, f64::INFINITY).unwrap().with_free_surface(|_| true);
        let plate = plate.with_crack([Point2::new(0.0, 0.5), Point2::new(length, 0.5)]).unwrap();
        let mut system = bare(&assembler, &plate.with_support(|p: Point2| p.y == 0.0, Hold::All).unwrap());
        system.add_force(|p: Point2| p.y == 1.0, Vector::from([0.5, 1.0])).unwrap();
        system
    };
    let energy = |length: f64| {
        let system = solved(length);
        system.load.dot(&system.solve().unwrap().values) / 2.0
    };
    let step = 1.0 / CELLS as f64;
    let expected = (energy(0.4 + step) - energy(0.4 - step)) / (2.0 * step);
    let system = solved(0.4);
    let found = system.energy_release_rate(&solution(&system), Point2::new(0.4, 0.5)).unwrap();
    assert!((found / expected - 1.0).abs() < 0.02, "{found} {expected}");
}

#[test]
fn a_region_has_one_material() {
    let twice = [70e3, 210e3].map(|young| (1, Material::<2>::new(young, 0.3).unwrap()));
    refused(Assembler::solid_by_region(0.1, twice), &["region 1 has two"]);
    refused(Assembler::<2, _>::solid_by_region(0.1, []), &["material"]);
}
