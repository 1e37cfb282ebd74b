//! Fractional heat flow in an insulated body, stepped in time with one assembly.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::{Solver, prelude::*};

const STEP: f64 = 5e-4;
const SOURCE: [f64; 2] = [0.5, 0.5];

/// The system, and the temperatures after 0, 1, 2, … steps of implicit Euler: (A + M/τ) u′ = M u/τ.
fn flow(steps: usize) -> Result<(System<2>, Vec<DVector<f64>>), Error> {
    let outline = [[0.0, 0.0], [1.6, 0.0], [1.6, 1.0], [1.0, 1.0], [1.0, 1.6], [0.0, 1.6]].map(Point2::from);
    let mesh = Mesh::polygon(&outline, &[], 0.04)?.with_free_surface(|_| true);
    let assembler =
        Assembler::new(PowerLaw::fractional(0.12, 0.4)?).progress(common::progress_bar("assembling"));
    let system = assembler.assemble(&mesh, |_| 0.0, |_| 0.0)?;

    let mass = system.mass();
    let shifted = system.shifted(1.0 / STEP)?;
    let solver = Solver::new(&shifted)?.tolerance(1e-14);
    let mut history = vec![system.interpolate(|p| (-(p - Point2::from(SOURCE)).norm_squared() / 0.01).exp())];
    for step in 0..steps {
        history.push(solver.solve(&(mass.times(&history[step])? / STEP))?.values);
    }
    drop(solver);
    Ok((system, history))
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let (system, history) = flow(200)?;
    let early = system.field(&history[10])?;
    let late = system.field(&history[200])?;
    let bounds = picture::bounds(early.mesh());
    let panels = [
        Panel::Map { title: "temperature at t = 0.005", bounds: bounds.clone(), value: &|p| early.value(&p) },
        Panel::Map { title: "temperature at t = 0.1", bounds, value: &|p| late.value(&p) },
    ];
    picture::draw(&common::file_in(&out, "heat.png")?, &panels)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

/// Until the heat meets the walls, its variance grows by 2d = 4 in unit time, as for the Laplacian.
#[test]
fn heat_is_conserved_and_spreads_at_its_rate() {
    let (system, history) = flow(4).unwrap();
    let moment = |step: usize, power: i32| {
        system
            .interpolate(|p| (p - Point2::from(SOURCE)).norm().powi(power))
            .dot(&system.mass().times(&history[step]).unwrap())
    };
    assert!((moment(4, 0) / moment(0, 0) - 1.0).abs() < 1e-12);
    let rate = (moment(4, 2) - moment(0, 2)) / (moment(0, 0) * 4.0 * STEP);
    assert!((rate / 4.0 - 1.0).abs() < 0.01, "{rate}");
}
