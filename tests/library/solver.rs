//! What `solve` accepts as a solution.

use nonlocal_fem::prelude::*;

use crate::support::*;

#[test]
fn a_large_condition_number_is_not_singular() {
    let mesh = Mesh::unit_grid(300_000, 1e-6).unwrap();
    let u = |p: Point1| p.x * (1.0 - p.x);
    let system = Assembler::facets(kernel("constant", 1e-6)).assemble(&mesh, |_| 2.0, u).unwrap();
    assert!(solution(&system).l2_error(u) < 1e-5);
}

#[test]
fn a_load_with_no_solution_is_refused_in_either_precision() {
    let mesh = Mesh::<1>::unit_grid(50, 0.1).unwrap().with_neumann_layer("collar").unwrap();
    let assembler = Assembler::new(kernel("gaussian", 0.1));
    let single = assembler.assemble_as::<f32>(&mesh, |_| 1.0, |_| 0.0).unwrap();
    let double = assembler.assemble(&mesh, |_| 1.0, |_| 0.0).unwrap();
    refused(solve(&single.matrix, &single.load), &["singular"]);
    refused(solve(&double.matrix, &double.load), &["singular"]);
}

#[test]
fn single_precision_survives_the_cancellation_of_the_facets() {
    let mesh = Mesh::unit_grid(600, 0.5).unwrap();
    let u = |p: Point1| p.x * p.x;
    let assembler = Assembler::facets(kernel("constant", 0.5));
    let single = assembler.assemble_as::<f32>(&mesh, |_| -2.0, u).unwrap();
    let double = assembler.assemble(&mesh, |_| -2.0, u).unwrap();
    assert_eq!(single.matrix, double.matrix.map(|&entry| entry as f32));
    assert!(solution(&single).l2_error(u) < 1e-4);
}
