//! The solver, its preconditioner, and what counts as a solution.

use std::{ops::ControlFlow, sync::Mutex};

use nonlocal_fem::{Preconditioner, Solver, Value, Warning, faer, prelude::*};

use crate::{
    awkward::{graded, perturbed},
    support::*,
};

#[test]
fn a_large_condition_number_is_not_singular() {
    let mesh = Mesh::unit_grid(300_000, 1e-6).unwrap();
    let u = |p: Point1| p.x * (1.0 - p.x);
    let system = Assembler::facets(kernel("constant", 1e-6)).assemble(&mesh, |_| 2.0, u).unwrap();
    assert!(solution(&system).l2_error(u) < 1e-5);
    assert!(system.field(&solve(&system.matrix, &system.load).unwrap()).unwrap().l2_error(u) < 1e-5);
}

#[test]
fn a_load_with_no_solution_is_refused_in_either_precision() {
    let mesh = Mesh::<1>::unit_grid(50, 0.1).unwrap().with_neumann_layer("collar").unwrap();
    let assembler = Assembler::new(kernel("gaussian", 0.1));
    let single = assembler.assemble_as::<f32>(&mesh, |_| 1.0, |_| 0.0).unwrap();
    let double = assembler.assemble(&mesh, |_| 1.0, |_| 0.0).unwrap();
    refused(solve(&single.matrix, &single.load), &["singular"]);
    refused(solve(&double.matrix, &double.load), &["singular"]);
    refused(single.solve(), &["singular"]);
    refused(double.solve(), &["singular"]);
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

/// The iterations for a load with short and long waves, whose solution is checked by its residual.
fn iterations<const D: usize, U: Value>(system: &System<D, U, impl Operator>) -> usize {
    let mut load = DVector::from_fn(system.load.len(), |i, _| 1.0 + ((i * i) as f64).sin() + (i % 2) as f64);
    system.null_space().iter().for_each(|along| load.axpy(-along.dot(&load), along, 1.0));
    let solution = Solver::new(system).unwrap().tolerance(1e-9).solve(&load).unwrap();
    assert!((system.matrix.times(&solution.values).unwrap() - &load).norm() < 1e-7 * load.norm());
    solution.iterations
}

#[test]
fn the_iterations_do_not_grow_with_the_mesh() {
    let counts = |cells: usize| {
        let horizon = 2.0 / cells as f64;
        let mesh = perturbed::<2>(cells, horizon);
        let grid = Mesh::unit_grid(cells, horizon).unwrap();
        let free = grid.without("collar").unwrap().with_free_surface(|_| true);
        let scalar = Assembler::new(kernel("constant", horizon));
        let bonds = Assembler::new(BondBased::new(horizon, 1.0).unwrap());
        [
            iterations(&bare(&Assembler::facets(kernel("fractional-0.75", horizon)), &mesh)),
            iterations(&bare(&scalar, &mesh)),
            iterations(&bare(&scalar, &free)),
            iterations(&bare(&bonds, &grid)),
            iterations(&bare(&bonds, &free)),
            iterations(&scalar.assemble_stencil(&grid, |_| 0.0, |_| 0.0).unwrap()),
            iterations(
                &Assembler::fft(kernel("constant", horizon)).assemble(&mesh, |_| 0.0, |_| 0.0).unwrap(),
            ),
        ]
    };
    // A coarser mesh would need no multigrid.
    let [coarse, fine] = [70, 170].map(counts);
    let is_level = |(&coarse, &fine): (&usize, &usize)| fine < 50 && 4 * fine <= 5 * coarse;
    assert!(coarse.iter().zip(&fine).all(is_level), "{coarse:?} {fine:?}");
}

#[test]
fn the_preconditioner_serves_every_space_dimension_and_material() {
    let line = perturbed::<1>(2000, 1.5e-3);
    let square = perturbed::<2>(70, 0.03);
    let cube = Mesh::<3>::unit_grid(30, 0.04).unwrap();
    let by_position = |bond: &Bond<2>| if bond.x().x + bond.y().x > 1.0 { 1e4 } else { 1.0 };
    let two_materials =
        FromFn::new(0.03, by_position).unwrap().with_structure(Structure::GENERAL.symmetric());
    let drift = FromFn::new(1.5e-3, |bond: &Bond<1>| 1.0 + bond.offset().x).unwrap();
    let in_space = |space| iterations(&bare(&Assembler::new(kernel("constant", 1.5e-3)).space(space), &line));
    let counts = [
        in_space(Space::P0),
        in_space(Space::P2),
        in_space(Space::DiscontinuousP1),
        iterations(&bare(&Assembler::new(drift), &line)),
        iterations(&bare(&Assembler::new(two_materials), &square)),
        iterations(&bare(&Assembler::facets(kernel("constant", 0.03)), &graded(square.clone(), 1.0, 2.0))),
        iterations(&bare(&Assembler::facets(kernel("constant", 1e-4)), &square)),
        iterations(
            &Assembler::new(kernel("constant", 0.04)).assemble_stencil(&cube, |_| 0.0, |_| 0.0).unwrap(),
        ),
    ];
    assert!(counts.iter().all(|&count| count < 45), "{counts:?}");
}

fn stiff_system() -> System<2> {
    let mesh = Mesh::<2>::unit_grid(80, 0.025).unwrap();
    Assembler::new(kernel("constant", 0.025)).assemble(&mesh, |p| p.x, |p| p.y).unwrap()
}

#[test]
fn the_solver_takes_a_tolerance_and_reports_what_it_reached() {
    let system = stiff_system();
    let solver = || Solver::new(&system).unwrap();
    let [rough, fine] =
        [1e-4, 1e-11].map(|tolerance| solver().tolerance(tolerance).solve(&system.load).unwrap());
    assert!(2 * rough.iterations < fine.iterations && rough.residual < 1e-4 && fine.residual < 1e-11);
    // All diagonal entries of a grid's matrix are equal, so they scale nothing.
    let residual = (system.matrix.times(&rough.values).unwrap() - &system.load).norm() / system.load.norm();
    assert!((rough.residual / residual - 1.0).abs() < 1e-6);

    let shares = Mutex::new(Vec::new());
    let record = |share| {
        shares.lock().unwrap().push(share);
        ControlFlow::Continue(())
    };
    let solution = solver().progress(record).solve(&system.load).unwrap();
    let shares = shares.lock().unwrap();
    assert!(shares.len() > solution.iterations && shares.is_sorted() && shares.last() == Some(&1.0));

    refused(solver().progress(|_| ControlFlow::Break(())).solve(&system.load), &["cancelled"]);
    refused(solver().tolerance(0.0).solve(&system.load), &["tolerance"]);
    refused(solver().solve(&DVector::zeros(3)), &["entries in the load"]);
    let block =
        bare(&Assembler::new(kernel("constant", 0.1)).block(0, 2), &Mesh::<2>::unit_grid(10, 0.1).unwrap());
    refused(block.solve(), &["not a block"]);
}

#[test]
fn a_matrix_that_the_user_changed_is_solved_as_it_stands() {
    let mesh = Mesh::<2>::unit_grid(30, 0.05).unwrap().with_neumann_layer("collar").unwrap();
    let mut system = Assembler::new(kernel("constant", 0.05)).assemble(&mesh, |_| 3.0, |_| 0.0).unwrap();
    system.matrix = &system.matrix + &system.mass();
    assert!(system.solve().unwrap().values.add_scalar(-3.0).amax() < 1e-8);
}

#[test]
fn faer_takes_the_system_and_the_preconditioner() {
    use faer::{
        Mat, Par,
        dyn_stack::{MemBuffer, MemStack},
        matrix_free::conjugate_gradient::{CgParams, conjugate_gradient, conjugate_gradient_scratch},
    };
    let system = stiff_system();
    let preconditioner = Preconditioner::new(&system).unwrap();
    let load = Mat::from_fn(system.load.len(), 1, |i, _| system.load[i]);
    let mut values = Mat::zeros(load.nrows(), 1);
    let mut memory = MemBuffer::new(conjugate_gradient_scratch(&preconditioner, &system, 1, Par::Seq));
    let parameters = CgParams { rel_tolerance: 1e-11, ..Default::default() };
    let stack = MemStack::new(&mut memory);
    let report = conjugate_gradient(
        values.as_mut(),
        &preconditioner,
        &system,
        load.as_ref(),
        parameters,
        |_| (),
        Par::Seq,
        stack,
    );
    assert!(report.unwrap().iter_count < 30);
    let expected = solve(&system.matrix, &system.load).unwrap();
    assert!((DVector::from_column_slice(values.col_as_slice(0)) - &expected).norm() < 1e-8 * expected.norm());
}

#[test]
fn a_tiny_load_has_its_solution() {
    let assembler = Assembler::new(kernel("constant", 0.25));
    let system = assembler.assemble(&read::<2>("disc.msh"), |_| 1.0, |_| 0.0).unwrap();
    let tiny = solve(&system.matrix, &(&system.load * 1e-200)).unwrap();
    assert!((tiny * 1e200 - system.solve().unwrap().values).amax() < 1e-12);
}

#[test]
fn a_solution_that_round_off_spoils_gets_a_warning() {
    let mesh = Mesh::<2>::unit_grid(20, 0.12).unwrap();
    let in_core = |cell: Simplex<2>| (cell.barycenter() - Point2::new(0.5, 0.5)).amax() < 0.2;
    let mesh =
        mesh.clone().with_regions(mesh.cells().map(|cell| i32::from(in_core(cell))).collect()).unwrap();
    let system = |contrast: f64| {
        let [soft, stiff] = [1.0, contrast].map(|factor| Constant::new(0.12, 6e3 * factor).unwrap());
        Assembler::new(ByRegion::new(soft).between([1, 1], stiff)).assemble(&mesh, |_| 1.0, |_| 0.0).unwrap()
    };
    // From this contrast on the core is rigid.
    let rigid = system(1e7).solve().unwrap();
    assert_eq!(rigid.warnings, []);
    for contrast in [1e12, 1e14, 1e16, 1e30] {
        let system = system(contrast);
        for solver in [Solver::new(&system).unwrap(), Solver::new(&system).unwrap().tolerance(1e-6)] {
            let Ok(solution) = solver.solve(&system.load) else { continue };
            let error = (solution.values.max() / rigid.values.max() - 1.0).abs();
            let [Warning::MissedTolerance { estimate, .. }] = solution.warnings[..] else {
                panic!("no warning")
            };
            assert!(error < 30.0 * estimate, "{contrast:e}: {error:e}, {estimate:e}");
        }
    }
    refused(solve(&system(1e16).matrix, &system(1e16).load), &["singular"]);

    // A tolerance that is asked for is met, or there is a warning. A wider one ends it.
    let system = system(1e7);
    let solve =
        |tolerance: f64| Solver::new(&system).unwrap().tolerance(tolerance).solve(&system.load).unwrap();
    assert!(
        solve(1e-13).residual > 1e-13 && solve(1e-13).warnings.len() == 1 && solve(1e-7).warnings.is_empty()
    );
}

#[test]
fn a_start_saves_iterations_and_leaves_the_solution() {
    let held = Mesh::<2>::unit_grid(30, 0.1).unwrap();
    let loose = held.clone().with_neumann_layer("collar").unwrap();
    let drift = FromFn::new(0.1, |bond: &Bond<2>| 1e4 * (1.0 + bond.offset().x)).unwrap();
    let check = |system: System<2>, shift: f64| {
        let solver = system.solver(shift).unwrap();
        let cold = solver.solve(&system.load).unwrap();
        assert_eq!(
            cold.values,
            Solver::new(&system.shifted(shift).unwrap()).unwrap().solve(&system.load).unwrap().values
        );

        let other =
            system.load.map_with_location(|row, _, _| system.load[system.load.len() - 1 - row] * 1e-8);
        let other = system.left_null_space().iter().fold(other, |rest, mode| &rest - mode * mode.dot(&rest));
        let mut near = &cold.values + solver.solve(&other).unwrap().values;
        system.null_space().iter().filter(|_| shift == 0.0).for_each(|mode| near += mode);
        let warm = solver.solve_from(&system.load, &near).unwrap();
        // The start has eight of the twelve digits, so the rest take as long as four from zero.
        let four_digits = solver.clone().tolerance(1e-4).solve(&other).unwrap().iterations;
        assert!(warm.iterations <= four_digits + 1 && warm.iterations < cold.iterations);
        assert!((warm.values - &cold.values).norm() < 1e-10 * cold.values.norm());
        for factor in [0.0, -1e30] {
            let values = solver.solve_from(&system.load, &(&near * factor)).unwrap().values;
            assert!((values - &cold.values).norm() < 1e-10 * cold.values.norm());
        }
        refused(solver.solve_from(&system.load, &DVector::zeros(3)), &["3 entries in the start"]);
        refused(solver.solve_from(&system.load, &(near * f64::NAN)), &["start", "finite"]);
    };
    let constant = Assembler::new(kernel("constant", 0.1));
    for shift in [0.0, 5.0] {
        check(constant.assemble(&held, |_| 1.0, |_| 0.0).unwrap(), shift);
        check(constant.assemble(&loose, |p| p.x - 0.5, |_| 0.0).unwrap(), shift);
        check(Assembler::new(drift).assemble(&held, |_| 1.0, |_| 0.0).unwrap(), shift);
    }
    refused(bare(&constant, &held).solver(-1.0), &["shift"]);
    refused(bare(&constant.block(0, 2), &held).solver(1.0), &["not a block"]);
}
