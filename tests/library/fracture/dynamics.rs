//! Steps in time, against conservation laws and the speed of waves.

use std::{
    ops::ControlFlow,
    sync::atomic::{AtomicBool, Ordering},
};

use approx::assert_relative_eq;
use nonlocal_fem::{
    fracture::{Body, BondLaw, Brittle, Energy, Softening, Substance},
    mesh::Hold,
    prelude::*,
};

use super::{elastic, ends, largest, shaken, sheet};
use crate::support::on_threads;

/// The linear and the angular momentum about the third axis, for the density one.
fn momenta<const D: usize>(body: &Body<D>) -> (Vector<D>, f64) {
    let mesh = body.mesh();
    let state = body.state();
    let mut sums = (Vector::zeros(), 0.0);
    for (index, cell) in mesh.cells().enumerate() {
        for node in mesh.cell_nodes(index).iter().map(|&node| node as usize) {
            let momentum = state.velocity[node] * cell.volume() / (D + 1) as f64;
            let place = mesh.nodes()[node] + state.displacement[node];
            sums.0 += momentum;
            sums.1 += place[0] * momentum[1] - place[1] * momentum[0];
        }
    }
    sums
}

fn imbalance<const D: usize>(body: &Body<D>) -> f64 {
    let Energy { kinetic, elastic, dissipated, work, .. } = body.energy();
    ((kinetic + elastic + dissipated) / work - 1.0).abs()
}

#[test]
fn momentum_is_kept_while_a_body_bursts() {
    let mut body =
        Body::new(&shaken([10, 6, 6]), 3.0, elastic(0.35).law(Brittle::new(1e-4).unwrap())).unwrap();
    body.set_velocity(|p| Vector::from([p.x - 0.3 * p.y, 0.5 * p.x, 1.0]) * 5e-3).unwrap();
    let before = momenta(&body);
    body.advance(30.0).unwrap();
    assert!(largest(body.damage().values()) > 0.3);
    assert_relative_eq!(momenta(&body).0, before.0, max_relative = 1e-13);
    assert_relative_eq!(momenta(&body).1, before.1, max_relative = 1e-12);
}

/// A notched strip whose ends part at a steady speed.
fn torn(law: impl BondLaw<2> + 'static, check: impl Fn(&Body<2>)) -> Body<2> {
    let mesh = shaken([30, 40]).with_support(ends(1, 40.0), Hold::All).unwrap();
    let mut body = Body::new(&mesh, 3.0, sheet(0.2).law(law)).unwrap();
    body.cut(&[Point2::new(0.0, 20.0), Point2::new(10.0, 20.0)]).unwrap();
    for _ in 0..10 {
        body.advance_with(50.0, |p, time| Vector::y() * (2e-6 * time * (p.y - 20.0))).unwrap();
        check(&body);
    }
    body
}

#[test]
fn work_and_energies_balance_while_a_crack_runs() {
    let check = |body: &Body<2>| assert!(imbalance(body) < 0.02, "{:?}", body.energy());
    for body in [torn(Brittle::new(1e-6).unwrap(), check), torn(Softening::new(1e-6, 2e-4).unwrap(), check)] {
        assert!(body.energy().dissipated > 0.9 * 1e-6 * 20.0, "{:?}", body.energy());
    }
}

#[test]
fn threads_change_no_bit() {
    let run = || torn(Softening::new(1e-6, 2e-4).unwrap(), |_| ()).state();
    assert!(on_threads(1, run) == on_threads(3, run));
}

#[test]
fn a_load_that_varies_gives_its_impulse() {
    let mut body = Body::new(&shaken([12, 8]), 3.0, sheet(0.3)).unwrap();
    body.add_traction(|p: Point2| p.x == 0.0, |_, _| Vector::x() * 1e-6).unwrap().set_amplitude(|time| time);
    body.add_body_force(|_| Vector::y() * 1e-6).unwrap();
    body.advance(4.0).unwrap();
    body.advance(6.0).unwrap();
    assert_relative_eq!(
        momenta(&body).0,
        Vector::from([8.0 * 50.0, 96.0 * 10.0]) * 1e-6,
        max_relative = 1e-12
    );
    assert!(imbalance(&body) < 0.01 && body.time() == 10.0);
}

#[test]
fn a_clamped_rod_swings_with_its_period() {
    let mesh = shaken([60, 6]).with_support(|p: Point2| p.x == 0.0, Hold::Component(0)).unwrap();
    let mut body = Body::new(&mesh, 3.0, sheet(0.25)).unwrap();
    body.set_velocity(|p| Vector::x() * 1e-6 * (p.x * std::f64::consts::PI / 120.0).sin()).unwrap();
    // The speed of sound is one, so the period is four times the length.
    body.advance(240.0).unwrap();
    let end = Point2::new(60.0, 3.0);
    let late_by = -body.displacement().value(&end).unwrap().x / body.velocity().value(&end).unwrap().x;
    assert!(late_by.abs() < 0.01 * 240.0, "{late_by}");
}

#[test]
fn the_step_is_stable_for_any_poisson_ratio_and_contrast() {
    let mesh = shaken([12, 12]);
    let regions = mesh.cells().map(|cell| 1 + i32::from(cell.barycenter().x > 6.0)).collect();
    let mesh = mesh.with_regions(regions).unwrap();
    for poisson_ratio in [-0.9, 0.0, 0.499] {
        let light = Substance::new(Material::new(30.0, 0.3).unwrap(), 0.1).unwrap();
        let mut body =
            Body::builder(3.0).substance(elastic(poisson_ratio)).substance_in(2, light).build(&mesh).unwrap();
        body.set_velocity(|p| p.coords.map(|x| 1e-6 * (1e3 * x).sin())).unwrap();
        body.advance(2000.0 * body.time_step()).unwrap();
        assert!(body.steps() == 2000 && imbalance(&body) < 0.5, "{:?}", body.energy());
    }
}

#[test]
fn a_run_that_is_cancelled_can_go_on() {
    static STOPS: AtomicBool = AtomicBool::new(false);
    let progress = |share: f64| match share >= 0.5 && STOPS.load(Ordering::Relaxed) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let mut body =
        Body::builder(3.0).substance(sheet(0.3)).progress(progress).build(&shaken([10, 10])).unwrap();
    body.add_traction(ends(0, 10.0), |_, normal| normal * 1e-4).unwrap();
    body.set_time_step(0.125).unwrap();
    let mut whole = body.clone();
    whole.advance(8.0).unwrap();

    STOPS.store(true, Ordering::Relaxed);
    assert!(matches!(body.advance(8.0), Err(Error::Cancelled)));
    assert!(matches!(body.clone().settle(), Err(Error::Cancelled)));
    STOPS.store(false, Ordering::Relaxed);
    body.advance(8.0 - body.time()).unwrap();
    assert_eq!(body.state(), whole.state());
}
