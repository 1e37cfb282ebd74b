//! Runs that are stopped, stored and taken up again.

use nonlocal_fem::{
    fracture::{Body, Softening, State, Substance},
    io::Series,
    mesh::Hold,
    prelude::*,
};

use super::{ends, largest, shaken, sheet};
use crate::support::refused;

/// Of two materials, with a cut through their interface.
fn built(horizon: f64) -> Body<2> {
    let mesh = shaken([16, 16]).with_support(ends(1, 16.0), Hold::All).unwrap();
    let regions = mesh.cells().map(|cell| 1 + i32::from(cell.barycenter().x > 4.0)).collect();
    let law = Softening::new(1e-6, 2e-4).unwrap();
    let other = Substance::new(Material::plane_stress(2.0, 0.4).unwrap(), 2.0).unwrap().law(law);
    let builder = Body::builder(horizon).substance(sheet(0.2).law(law)).substance_in(2, other);
    builder.build(&mesh.with_regions(regions).unwrap()).unwrap()
}

fn pull(body: &mut Body<2>) {
    body.advance_with(60.0, |p, time| Vector::y() * (4e-6 * time * p.y)).unwrap();
}

fn harmed() -> Body<2> {
    let mut body = built(3.0);
    body.cut(&[Point2::new(0.0, 8.5), Point2::new(6.0, 8.5)]).unwrap();
    pull(&mut body);
    body
}

#[test]
fn a_restored_run_goes_on_with_the_same_bits() {
    let mut body = harmed();
    let state = body.state();
    assert!(
        state.is_cut.contains(&true) && state.integrities.iter().any(|&share| share > 0.0 && share < 1.0)
    );
    pull(&mut body);
    assert!(body.state().bonds.len() > state.bonds.len());
    // A new body, and one that has come further and must heal.
    for mut other in [built(3.0), body.clone()] {
        other.restore(&state).unwrap();
        pull(&mut other);
        assert!(other.state() == body.state() && other.energy() == body.energy());
    }
}

#[test]
fn a_state_that_does_not_fit_changes_nothing() {
    let mut body = harmed();
    let state = body.state();
    for horizon in [2.5, 3.5] {
        refused(built(horizon).restore(&state), &["the horizon of the state"]);
    }
    let mut refuses = |spoil: fn(&mut State<2>), phrase: &str| {
        let mut spoilt = state.clone();
        spoil(&mut spoilt);
        refused(body.restore(&spoilt), &[phrase]);
        assert!(body.state() == state);
    };
    refuses(|state| state.velocity.truncate(3), "one for each node");
    refuses(|state| state.is_cut.clear(), "one for each of its bonds");
    refuses(|state| state.bonds[0][1] = usize::MAX, "which this body lacks");
    refuses(|state| state.regions[0] = 9, "region 9");
    refuses(|state| state.integrities[0] = 1.5, "from 0 to 1");
    refuses(|state| state.integrities.fill(0.5), "0 for a bond that is cut");
    refuses(|state| state.displacement[5].x = f64::NAN, "finite");
}

#[test]
fn a_state_that_is_made_by_hand_keeps_the_cracks_of_the_mesh() {
    let crack = [Point2::new(0.0, 0.5), Point2::new(0.5, 0.5)];
    let mesh = Mesh::unit_grid(10, f64::INFINITY).unwrap().with_crack(crack).unwrap();
    let mut body = Body::new(&mesh, 0.3, sheet(0.3)).unwrap();
    let damage = body.damage().values();
    let mut state = State::default();
    state.displacement = vec![Vector::x(); mesh.nodes().len()];
    state.velocity = vec![Vector::zeros(); mesh.nodes().len()];
    body.restore(&state).unwrap();
    assert!(largest(damage.clone()) > 0.3 && body.damage().values() == damage);
}

#[test]
fn a_seam_that_is_weakened_by_hand_breaks() {
    let mut body = built(3.0);
    body.cut(&[Point2::new(0.0, 8.5), Point2::new(16.0, 8.5)]).unwrap();
    let mut state = body.state();
    state.is_cut.fill(false);
    state.integrities.fill(0.5);
    body.restore(&state).unwrap();
    body.settle_with(|p| Vector::y() * (2e-2 * p.y)).unwrap();
    assert!(body.reaction_on_facets(|p: Point2| p.y == 16.0).unwrap().norm() < 1e-6);
}

#[test]
fn a_series_goes_on_from_a_time() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("a&b.pvd");
    let mesh = shaken([2, 2]);
    let frame = Vtu::new(&mesh);
    let mut series = Series::new(&path).unwrap();
    [0.0, 0.1, 0.2].into_iter().for_each(|time| series.add(time, &frame).unwrap());
    refused(series.add(0.2, &frame), &["after the last"]);

    Series::resume(&path, 0.1).unwrap().add(0.15, &frame).unwrap();
    let list = std::fs::read_to_string(&path).unwrap();
    assert!(
        list.contains(r#"timestep="1.5e-1" file="a&#38;b_00002.vtu""#)
            && list.matches("<DataSet").count() == 3
    );

    std::fs::write(&path, list.replace("00001", "other")).unwrap();
    refused(Series::resume(&path, 1.0), &["not a series that this library wrote"]);
    refused(Series::new("run.vtu"), &["ends in .pvd"]);
}
