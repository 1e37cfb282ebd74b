//! Fields, data in batches, and the classical matrices, against closed forms.

use std::cell::RefCell;

use approx::assert_relative_eq;
use nonlocal_fem::{
    mesh::InBatches,
    prelude::*,
    space::{Datum, Sample},
};

use crate::{awkward::perturbed, support::*};

/// A system in which nothing is held, on the unit cube with bent cells.
fn unheld<const D: usize>(space: Space) -> System<D> {
    let mesh = perturbed::<D>(3, 0.1).without("collar").unwrap().with_free_surface(|_| true);
    bare(&Assembler::new(kernel("constant", 1.0)).ball(Barycenter).space(space), &mesh)
}

fn energy(matrix: &Csr, u: &DVector<f64>) -> f64 {
    u.dot(&matrix.times(u).unwrap())
}

fn check_linear<const D: usize>() {
    let system = unheld::<D>(Space::P1);
    let u = system.interpolate(|p| p.coords.sum());
    assert_relative_eq!(energy(&system.stiffness().unwrap(), &u), D as f64, epsilon = 1e-13);
    // ∫ x³ x² = 1/6.
    let weighted = system.weighted_mass(&|sample: &Sample<D>| sample.point[0].powi(3)).unwrap();
    assert_relative_eq!(energy(&weighted, &system.interpolate(|p| p[0])), 1.0 / 6.0, epsilon = 1e-14);
    let row_sums = system.mass().times(&system.interpolate(|_| 1.0)).unwrap();
    assert_relative_eq!(system.lumped_mass(), row_sums, epsilon = 1e-15);

    let mesh = system.field(&u).unwrap().mesh().clone();
    let squares: Vec<Vector<2>> = mesh.nodes().iter().map(|p| [p.coords.sum(), 5.0 * p[0]].into()).collect();
    let field = Field::of(&mesh, &squares).unwrap();
    assert_eq!(field.values(), squares);
    for (axis, derivative) in field.gradient(&Point::from([0.4; D])).unwrap().into_iter().enumerate() {
        assert_relative_eq!(derivative, [1.0, if axis == 0 { 5.0 } else { 0.0 }].into(), epsilon = 1e-13);
    }
    assert_eq!(field.gradient(&Point::from([1.4; D])), None);
}

#[test]
fn linear_functions_have_their_integrals_values_and_gradients() {
    check_linear::<1>();
    check_linear::<2>();
    check_linear::<3>();
}

#[test]
fn quadratic_elements_have_theirs() {
    let system = unheld::<2>(Space::P2);
    let u = system.interpolate(|p| p.x * p.y);
    assert_relative_eq!(energy(&system.stiffness().unwrap(), &u), 2.0 / 3.0, epsilon = 1e-13);
    assert_relative_eq!(system.lumped_mass().sum(), 1.0, epsilon = 1e-14);
    assert!(system.lumped_mass().min() > 0.0);

    let field = system.field(&u).unwrap();
    assert_relative_eq!(
        Vector::from(field.gradient(&Point2::new(0.3, 0.8)).unwrap()),
        [0.8, 0.3].into(),
        epsilon = 1e-13
    );
    assert_eq!(field.values(), field.mesh().nodes().iter().map(|p| p.x * p.y).collect::<Vec<_>>());
}

#[test]
fn a_jump_has_the_mean_of_its_sides() {
    for space in [Space::P0, Space::DiscontinuousP1] {
        let mesh = Mesh::<1>::unit_grid(4, 0.25).unwrap();
        let system = bare(&Assembler::new(kernel("constant", 0.25)).space(space), &mesh);
        let by_cell = system.interpolate_from(&|sample: &Sample<1>| sample.cell as f64);
        assert_eq!(system.field(&by_cell).unwrap().values(), [0.0, 0.5, 1.5, 2.5, 3.5, 2.0, 0.0]);
        refused(system.stiffness(), &["discontinuous", "P1"]);
    }
}

#[test]
fn a_field_needs_a_finite_value_for_each_node_in_use() {
    let mesh = Mesh::new([0.0, 1.0, 7.0].map(Point1::new).to_vec(), &[[0, 1]]).unwrap();
    assert!(Field::of(&mesh, &[1.0, 2.0, f64::NAN]).unwrap().values()[2].is_nan());
    refused(Field::of(&mesh, &[1.0, f64::NAN, 3.0]), &["not finite at (1)"]);
    refused(Field::of(&mesh, &[1.0, 2.0]), &["2 values", "each node", "3"]);
}

#[test]
fn a_field_keeps_its_sides_of_a_crack_and_ends_with_its_mesh() {
    let mesh = Mesh::<2>::unit_grid(8, 0.25).unwrap().with_crack(|p: Point2| p.y == 0.5).unwrap();
    let assembler = Assembler::new(kernel("constant", 0.25));
    let mut system = bare(&assembler, &mesh);
    let is_above = |sample: &Sample<2>| f64::from(mesh.cell(sample.cell).barycenter().y > 0.5);
    system.set_data_from(&|_: &Sample<2>| 0.0, &is_above).unwrap();
    let u = solution(&system);
    assert!(u.l2_error_from(&is_above) < 1e-11);

    let held = system.constrained_values().clone();
    let copy = Field::of(&mesh, &u.values()).unwrap();
    system.set_data_from(&copy, &copy).unwrap();
    assert_relative_eq!(system.constrained_values(), &held, epsilon = 1e-14);
    assert_relative_eq!(system.interpolate_from(&copy), system.interpolate_from(&is_above), epsilon = 1e-11);

    let mut wider = bare(&assembler, &Mesh::unit_grid(8, 0.5).unwrap());
    refused(wider.set_data_from(&copy, &copy), &["the datum g is not finite"]);
}

#[test]
fn each_component_takes_g_from_the_regions_that_hold_it() {
    let grid = Mesh::<2>::unit_grid(4, f64::INFINITY).unwrap();
    let region = |cell: Simplex<2>| match cell.barycenter() {
        p if p.x < 0.25 => 10,
        p if p.y < 0.25 => 20,
        _ => 0,
    };
    let mesh =
        grid.clone().with_regions(grid.cells().map(region).collect()).unwrap().with_free_surface(|_| true);
    let mesh = mesh.with_rollers(10, 0).unwrap().with_rollers(20, 1).unwrap();
    let mut system = bare(&Assembler::new(BondBased::new(0.5, 1.0).unwrap()), &mesh);
    let by_region = |sample: &Sample<2>| Vector::repeat(f64::from(sample.region));
    system.set_data_from(&|_: &Sample<2>| Vector::zeros(), &by_region).unwrap();

    // That is a translation, also at the nodes that both regions have.
    assert!(solution(&system).l2_error(|_| [10.0, 20.0].into()) < 1e-9);
    let is_held = |p: &Point2| [p.x <= 0.25, p.x >= 0.25 && p.y <= 0.25];
    assert_eq!(system.is_held(), system.points().iter().flat_map(is_held).collect::<Vec<_>>());
    let nodes = system.constrained_nodes().into_iter().map(|node| mesh.nodes()[node.unwrap()]);
    assert_eq!(nodes.collect::<Vec<_>>(), system.constrained_points());

    // Rollers leave a classical matrix consistent with the values that they hold.
    let u = system.interpolate(|_| [10.0, 20.0].into());
    let of_held = system.stiffness_coupling().unwrap().times(system.constrained_values()).unwrap();
    assert!((system.stiffness().unwrap().times(&u).unwrap() + of_held).amax() < 1e-12);
}

#[test]
fn a_block_has_its_rows_of_the_classical_matrices() {
    let assembler = Assembler::new(kernel("constant", 0.25));
    let weight = |sample: &Sample<2>| sample.point.x.exp();
    let [whole, block] =
        [assembler.clone(), assembler.block(1, 3)].map(|assembler| bare(&assembler, &read("disc.msh")));
    let rows = |matrix: Result<Csr, Error>| dense(&matrix.unwrap()).rows_range(block.rows()).into_owned();
    assert_eq!(dense(&block.stiffness().unwrap()), rows(whole.stiffness()));
    assert_eq!(
        dense(&block.weighted_mass_coupling(&weight).unwrap()),
        rows(whole.weighted_mass_coupling(&weight))
    );
    assert_eq!(block.lumped_mass(), whole.lumped_mass().rows_range(block.rows()));
    refused(whole.weighted_mass(&|_: &Sample<2>| f64::NAN), &["the weight is not finite"]);
}

/// x, with a record of the batches.
#[derive(Default)]
struct Counted(RefCell<Vec<usize>>);

impl Datum<2> for Counted {
    fn evaluate(&self, samples: &[Sample<2>], out: &mut [f64]) {
        self.0.borrow_mut().push(samples.len());
        out.iter_mut().zip(samples).for_each(|(value, sample)| *value = sample.point.x);
    }
}

#[test]
fn data_come_in_a_few_batches_and_give_the_same_bits() {
    let mesh = Mesh::<2>::unit_grid(100, 0.02)
        .unwrap()
        .without(|p: Point2| p.x > 1.0)
        .unwrap()
        .with_free_surface(|_| true);
    let mut expected = Assembler::new(kernel("constant", 0.02)).assemble(&mesh, |p| p.x, |p| p.x).unwrap();
    let mut system = expected.clone();
    expected.add_traction(|p: Point2| p.x > 0.999, |p, _| p.x).unwrap();

    let [f, g, traction] = [(); 3].map(|()| Counted::default());
    let at_end = |points: &[Point2], out: &mut [bool]| {
        out.iter_mut().zip(points).for_each(|(out, p)| *out = p.x > 0.999)
    };
    system.set_data_from(&f, &g).unwrap();
    system.add_traction_from(InBatches(at_end), &traction).unwrap();
    assert_eq!(system.load, expected.load);
    assert_eq!([&f, &g, &traction].map(|datum| datum.0.borrow().len()), [3, 1, 1]);
    // Each of the 20,000 cells is asked once, at the 7 nodes of its rule.
    assert_eq!(f.0.borrow().iter().sum::<usize>(), 140_000);
}
