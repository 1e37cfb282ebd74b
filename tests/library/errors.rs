//! Bad input gets an error with its cause and its place.

use std::{ops::ControlFlow, sync::Mutex};

use nonlocal_fem::{prelude::*, quadrature::Rule};

use crate::support::*;

fn grid() -> Mesh<2> {
    Mesh::unit_grid(8, 0.25).unwrap()
}

fn assembler() -> Assembler<'static, 2> {
    Assembler::new(kernel("constant", 0.25))
}

#[test]
fn parameters() {
    struct Own(f64);
    impl Kernel<2> for Own {
        fn horizon(&self) -> f64 {
            self.0
        }
        fn value(&self, _: &Bond<2>) -> f64 {
            1.0
        }
    }
    for horizon in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let phrases = ["horizon", "positive and finite"];
        refused(Constant::<2>::laplacian(horizon), &phrases);
        refused(Parabolic::<2>::laplacian(horizon), &phrases);
        refused(BondBased::<2>::new(horizon, 1.0), &phrases);
        refused(try_bare(&Assembler::new(Own(horizon)), &grid()), &phrases);
        if horizon != f64::INFINITY {
            refused(Gaussian::<2>::laplacian(horizon, 1.0), &phrases);
            refused(PowerLaw::<2>::fractional(horizon, 0.5), &phrases);
            refused(Mesh::<2>::unit_grid(4, horizon), &phrases);
        }
    }
    for horizon in [1e-120, 1e120] {
        let phrases = ["at the horizon 1e", "choose units"];
        refused(Constant::<2>::laplacian(horizon), &phrases);
        refused(Constant::<2>::laplacian_on_square(horizon), &phrases);
        refused(Parabolic::<2>::laplacian(horizon), &phrases);
        refused(Gaussian::<2>::laplacian(horizon, horizon), &phrases);
        refused(PowerLaw::<2>::inverse_distance(horizon), &phrases);
        refused(BondBased::<2>::new(horizon, 1.0), &phrases);
    }
    for s in [0.0, 1.0, f64::NAN] {
        refused(PowerLaw::<2>::fractional(0.1, s), &["between 0 and 1"]);
    }
    refused(PowerLaw::<2>::laplacian(0.1, -4.0), &["singularity", "under 4"]);
    refused(Rule::<1>::new(&[[0.5, 0.5]], &[0.9]), &["sum of the weights"]);
    refused(try_bare(&assembler().outer(Gauss::new(1000)), &grid()), &["at most 64"]);
    refused(try_bare(&assembler().block(2, 2), &grid()), &["block"]);
    refused(
        Polygon::new(&[[1.0, 0.0], [0.0, 1.0], [-2.0, 0.0], [0.0, -1.0]].map(Point::from)),
        &["symmetric"],
    );
    refused(bare(&assembler(), &grid()).field(&DVector::zeros(3)), &["3 values", "49"]);
}

#[test]
fn combinations() {
    refused(
        try_bare(
            &Assembler::new(kernel::<3>("constant", 0.5)).space(Space::P2),
            &Mesh::unit_grid(2, 0.5).unwrap(),
        ),
        &["P2", "3D"],
    );
    for space in [Space::P0, Space::DiscontinuousP1] {
        refused(
            try_bare(&Assembler::new(kernel("fractional-0.5", 0.25)).space(space), &grid()),
            &["s ≥ 1/2", "continuous space"],
        );
    }
    refused(
        try_bare(
            &Assembler::new(kernel::<1>("constant", 0.25)).outer(Paper),
            &Mesh::unit_grid(4, 0.25).unwrap(),
        ),
        &["triangles"],
    );
}

#[test]
fn meshes() {
    let nodes = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [2.0, 0.0]].map(Point2::from).to_vec();
    refused(Mesh::new(nodes.clone(), &[[0, 1, 2], [0, 1, 9]]), &["cell 1", "node 9"]);
    refused(Mesh::new(nodes.clone(), &[[0, 1, 2], [0, 1, 3]]), &["cell 1 at (1, 0)", "no volume"]);
    refused(grid().mapped(|p| p.map(f64::ln)), &["node 0", "not finite"]);
    refused(
        try_bare(&assembler(), &Mesh::new(nodes, &[[0, 1, 2], [0, 3, 2], [2, 1, 0]]).unwrap()),
        &["overlap"],
    );
    refused(grid().with_collar("rim"), &["\"rim\"", "\"domain\" (tag 1), \"collar\" (tag 2)"]);
    refused(try_bare(&assembler(), &Mesh::unit_grid(1, 0.25).unwrap()), &["no unknowns"]);
    refused(try_bare(&assembler(), &Mesh::unit_grid(8, 0.1).unwrap()), &["0.125 wide at (", "needs 0.25"]);
    refused(
        try_bare(&assembler(), &grid().with_collar(|p: Point2| p.x < 0.0).unwrap()),
        &["0 wide at (", "free surface"],
    );
    refused(try_bare(&assembler().ball(Ellipse::new([2.0, 1.0], 0.0).unwrap()), &grid()), &["needs 0.5"]);
}

#[test]
fn values() {
    refused(assembler().assemble(&grid(), |p| (p.x - 0.5).sqrt(), |_| 0.0), &["source f is not finite at ("]);
    refused(assembler().assemble(&grid(), |_| 0.0, |p| 1.0 / p.x), &["datum g is not finite at (0, "]);
    let partly = || Radial::new(0.25, |r: f64| (0.2 - r).sqrt()).unwrap();
    refused(try_bare(&Assembler::new(partly()), &grid()), &["kernel is not finite at ("]);
    refused(try_bare(&Assembler::facets(partly()), &grid()), &["kernel is not finite"]);
    let constant =
        FromFn::new(0.25, |_: &Bond<2>| f64::NAN).unwrap().with_structure(Structure::RADIAL.constant());
    refused(try_bare(&Assembler::new(constant), &grid()), &["kernel is not finite at ("]);
    refused(
        Assembler::new(Constant::new(0.25, 1e60).unwrap()).assemble_as::<f32>(&grid(), |_| 0.0, |_| 0.0),
        &["number type"],
    );
}

#[test]
fn an_unknown_that_interacts_with_nothing() {
    for ball in [Box::new(NoCaps) as Box<dyn ApproxBall<2>>, Box::new(Shifted(NoCaps))] {
        refused(
            try_bare(&Assembler::new(kernel("constant", 1e-3)).ball(ball), &grid()),
            &["interacts with nothing", "too small"],
        );
    }
}

#[test]
fn a_tiny_horizon_is_a_warning_until_round_off_takes_over() {
    assert_eq!(bare(&Assembler::new(kernel("constant", 1e-4)), &grid()).warnings().len(), 1);
    refused(try_bare(&Assembler::new(kernel("constant", 1e-9)), &grid()), &["round-off", "facet assembler"]);
}

#[test]
fn a_collar_that_is_drawn_over_the_domain() {
    let nodes = [0.0, 0.5, 1.0, -1.0, 2.0].map(Point1::new).to_vec();
    let mesh = Mesh::new(nodes, &[[0, 1], [1, 2], [3, 4]])
        .unwrap()
        .with_regions(vec![1, 1, 2])
        .unwrap()
        .with_collar(2)
        .unwrap();
    refused(try_bare(&Assembler::new(kernel("constant", 0.25)), &mesh), &["overlap", "BooleanFragments"]);
}

#[test]
fn a_matrix_that_is_too_large() {
    refused(Mesh::<2>::unit_grid(40, 100.0), &["the grid would take about", "GB"]);
    let mesh = Mesh::<2>::unit_grid(300, 0.01).unwrap();
    refused(
        try_bare(&Assembler::new(kernel("constant", 10.0)), &mesh),
        &["the matrix would take about", "limit of 8 GB"],
    );

    refused(
        try_bare(&Assembler::new(kernel("constant", 1e-3)).memory_limit(50_000_000), &mesh),
        &["so many cells"],
    );

    // The estimate is good to a third.
    for (space, mesh) in [
        (Space::P1, read::<2>("disc.msh").refined().unwrap()),
        (Space::P2, grid()),
        (Space::DiscontinuousP1, grid()),
    ] {
        let system = bare(&assembler().space(space), &mesh);
        let bytes = 12 * (system.matrix.nnz() + system.coupling.nnz()) as u64;
        refused(try_bare(&assembler().space(space).memory_limit(bytes * 2 / 3), &mesh), &["over the limit"]);
        assert!(try_bare(&assembler().space(space).memory_limit(bytes * 3 / 2), &mesh).is_ok());
    }
}

#[test]
fn progress_rises_to_one_and_can_cancel() {
    let mesh = Mesh::<2>::unit_grid(30, 0.25).unwrap();
    let reports = Mutex::new(Vec::new());
    let record = |done| {
        reports.lock().unwrap().push(done);
        ControlFlow::Continue(())
    };
    bare(&assembler().progress(record), &mesh);
    let reports = reports.into_inner().unwrap();
    assert!(
        reports.is_sorted()
            && reports.last() == Some(&1.0)
            && reports.iter().any(|done| (0.01..0.99).contains(done))
    );
    let stop = |done| if done > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert!(matches!(try_bare(&assembler().progress(stop), &mesh), Err(Error::Cancelled)));
}

#[test]
fn main_prints_the_message() {
    let error = Constant::<2>::laplacian(0.0).unwrap_err();
    assert_eq!(format!("{error:?}"), "the horizon is 0, but it must be positive and finite");
}

#[test]
fn an_energy_that_is_no_norm() {
    let field = solution(&bare(&assembler(), &grid()));
    refused(assembler().energy_error(&field, |p| p.x.sqrt()), &["not finite at (-"]);
    let negative = Assembler::new(Radial::new(0.25, |_| -1.0).unwrap());
    refused(negative.energy_error(&field, |p| p.x), &["no norm", "nowhere negative"]);
    // Round-off can fall on either side of zero.
    assert!(assembler().energy_error(&field, |_| 1.0).unwrap() < 1e-5);
}

#[test]
fn a_block_needs_the_scratch_memory_of_the_whole_mesh() {
    let assembler = Assembler::new(kernel("constant", 1e-3)).memory_limit(50_000_000).block(0, 100);
    refused(try_bare(&assembler, &Mesh::<2>::unit_grid(300, 0.01).unwrap()), &["so many cells"]);
}

#[test]
fn entries_that_underflow() {
    let assembler = Assembler::new(Constant::new(0.25, 1e-40).unwrap());
    refused(assembler.assemble_as::<f32>(&grid(), |_| 0.0, |_| 0.0), &["underflows", "number type"]);
}

#[test]
fn a_free_surface_hides_no_overlap() {
    let nodes = [[0., 0.], [1., 0.], [0., 1.], [0.2, 0.2], [1.2, 0.2], [0.2, 1.2]].map(Point2::from).to_vec();
    let mesh = Mesh::new(nodes, &[[0, 1, 2], [3, 4, 5]]).unwrap().with_free_surface(|_| true);
    refused(try_bare(&assembler(), &mesh), &["overlap"]);
}
