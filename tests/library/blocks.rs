//! Blocks of rows.

use nonlocal_fem::{assembly::Method, prelude::*};

use crate::{problem::Unknown, support::*};

fn check<const D: usize, U: Unknown<D>, M: Method<D, U> + Clone>(
    assembler: Assembler<'_, D, U, M>,
    mesh: &Mesh<D>,
    count: usize,
) {
    let data = |p: Point<D>| U::either(p[0].sin(), [p[0], 1.0, 2.0]);
    let whole = assembler.assemble(mesh, data, data).unwrap();
    let expected = full_rows(&whole);
    let mut stacked = full_rows(&whole) * 0.0;
    let mut load = &whole.load * 0.0;
    let mut next = 0;
    for index in 0..count {
        let block = assembler.clone().block(index, count).assemble(mesh, data, data).unwrap();
        assert_eq!((block.rows().start, block.points()), (next, whole.points()));
        stacked.rows_range_mut(block.rows()).copy_from(&full_rows(&block));
        load.rows_range_mut(block.rows()).copy_from(&block.load);
        next = block.rows().end;
    }
    assert!(distance(&stacked, &expected) < 1e-13, "{:e}", distance(&stacked, &expected));
    assert!((load - &whole.load).norm() < 1e-13 * whole.load.norm());
}

#[test]
fn stacked_blocks_are_the_whole_system() {
    let disc = read::<2>("disc.msh");
    for name in ["constant", "gaussian", "fractional-0.75"] {
        check(Assembler::new(kernel(name, 0.25)), &disc, 4);
        check(Assembler::facets(kernel(name, 0.25)), &disc, 3);
    }
    check(Assembler::new(kernel("constant", 0.25)).space(Space::P2).ball(BarycenterWith(NoCaps)), &disc, 3);
    check(
        Assembler::new(kernel("parabolic", 0.25))
            .space(Space::DiscontinuousP1)
            .dirichlet(Dirichlet::Projected),
        &disc,
        5,
    );
    check(Assembler::new(BondBased::new(0.25, 1.0).unwrap()), &disc, 3);
    check(Assembler::new(FromFn::new(0.25, |bond: &Bond<2>| 2.0 + bond.x().x).unwrap()), &disc, 3);
    check(Assembler::new(kernel("constant", 0.25)).ball(Barycenter), &read::<3>("ball.msh"), 2);
    // More blocks than rows.
    check(Assembler::new(kernel::<1>("constant", 0.25)), &Mesh::unit_grid(4, 0.25).unwrap(), 7);
}

#[test]
fn blocks_take_solids_cracks_rollers_and_the_correction() {
    let corner = Point2::new(6.0, 1.0);
    let mesh = Grid::new([60, 10], f64::INFINITY).between(Point2::origin(), corner).mesh().unwrap();
    let mesh = mesh.with_crack([Point2::new(3.0, 0.0), Point2::new(3.0, 0.5)]).unwrap();
    let mesh = mesh.with_collar(|p: Point2| p.x < 0.4).unwrap().with_free_surface(|_| true);
    let mesh = mesh.with_rollers(|p: Point2| p.y > 0.9 && p.x > 0.4, 1).unwrap();
    let solid = Assembler::solid(0.2, Material::new(1.0, 0.1).unwrap()).unwrap();
    check(solid.clone(), &mesh, 5);
    check(solid.surface_correction(), &mesh, 3);
}

#[test]
fn blocks_are_compact_and_balanced_on_a_graded_mesh() {
    let graded = |p: Point2| Point2::new(p.x, if (0.0..1.0).contains(&p.y) { p.y * p.y } else { p.y });
    let mesh = shuffled::<2, 3>(&Mesh::unit_grid(40, 0.1).unwrap().mapped(graded).unwrap(), 1);
    let blocks =
        [0, 1, 2, 3].map(|index| bare(&Assembler::new(kernel("constant", 0.1)).block(index, 4), &mesh));
    let entries = blocks.each_ref().map(|block| (block.matrix.nnz() + block.coupling.nnz()) as f64);
    assert!(
        entries.iter().all(|count| (count * 4.0 / entries.iter().sum::<f64>() - 1.0).abs() < 0.1),
        "{entries:?}"
    );
    for block in blocks {
        let columns: std::collections::HashSet<_> = block.matrix.indices().iter().collect();
        assert!(columns.len() < block.rows().len() * 3);
    }
}
