//! A fast crack in glass splits in two. The plate is notched to its middle, and its long edges are pulled all at once.
//!
//! The units are metres, kilograms and seconds.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::{
    fracture::{Body, Brittle, Energy, Substance},
    prelude::*,
};

const LENGTH: f64 = 0.1;
const HEIGHT: f64 = 0.04;
const PULL: f64 = 2e6;
const CELL_SIZE: f64 = 0.6e-3;
const HORIZON: f64 = 3.0 * CELL_SIZE;
/// The plate is looked at once in each of so many microseconds.
const MICROSECONDS: usize = 40;

struct Run {
    body: Body<2>,
    /// After each microsecond.
    energies: Vec<Energy>,
    /// The first microsecond after which the crack has two tips.
    branching: Option<usize>,
}

fn pull() -> Result<Run, Error> {
    let outline = [[0.0, 0.0], [LENGTH, 0.0], [LENGTH, HEIGHT], [0.0, HEIGHT]].map(Point2::from);
    let mesh = Mesh::polygon(&outline, &[], CELL_SIZE)?;
    let glass = Substance::new(Material::plane_stress(72e9, 0.22)?, 2440.0)?.law(Brittle::new(3.8)?);
    let mut body = Body::new(&mesh, HORIZON, glass)?;
    body.cut(&[Point2::new(0.0, HEIGHT / 2.0), Point2::new(LENGTH / 2.0, HEIGHT / 2.0)])?;
    body.add_traction(|p: Point2| p.y == 0.0 || p.y == HEIGHT, |_, normal| normal * PULL)?;

    let mut energies = Vec::new();
    let mut branching = None;
    for microsecond in 1..=MICROSECONDS {
        body.advance(1e-6)?;
        energies.push(body.energy());
        branching = branching.or(has_branched(&body).then_some(microsecond));
    }
    Ok(Run { body, energies, branching })
}

/// One crack harms the nodes within a horizon of it. So a front that is over two horizons wide has two tips.
fn has_branched(body: &Body<2>) -> bool {
    /// A node with more growth lies beside a crack.
    const CRACKED: f64 = 0.3;
    let nodes = body.mesh().nodes().iter().zip(body.growth().values());
    let cracked: Vec<Point2> = nodes.filter(|(_, growth)| *growth > CRACKED).map(|(node, _)| *node).collect();
    let tip = cracked.iter().map(|node| node.x).fold(0.0, f64::max);
    let front = cracked.iter().filter(|node| node.x > tip - 2.0 * HORIZON).map(|node| node.y);
    front.clone().fold(0.0, f64::max) - front.fold(HEIGHT, f64::min) > 2.0 * HORIZON
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let Run { body, energies, branching } = pull()?;
    println!("the crack branches after {} µs", branching.ok_or("the crack has not branched")?);

    let curve = |name: &str, part: fn(&Energy) -> f64| {
        (
            name.to_string(),
            (1..).zip(&energies).map(|(time, energy)| [f64::from(time), part(energy)]).collect(),
        )
    };
    let curves = vec![
        curve("work", |energy| energy.work),
        curve("kinetic", |energy| energy.kinetic),
        curve("elastic", |energy| energy.elastic),
        curve("dissipated", |energy| energy.dissipated),
    ];
    let damage = body.damage();
    let panels = [
        Panel::Map {
            title: "damage after 40 µs",
            bounds: picture::bounds(body.mesh()),
            value: &|p| damage.value(&p),
        },
        Panel::Lines { title: "energies", axes: ["time in µs", "J for each metre of thickness"], curves },
    ];
    picture::draw(&common::file_in(&out, "branching.png")?, &panels)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

#[test]
fn the_crack_branches_in_time_and_the_energies_balance() {
    let Run { energies, branching, .. } = pull().unwrap();
    assert!((15..=28).contains(&branching.unwrap()), "{branching:?}");
    for Energy { kinetic, elastic, dissipated, work, .. } in energies {
        assert!(
            ((kinetic + elastic + dissipated) / work - 1.0).abs() < 0.02,
            "{kinetic} {elastic} {dissipated} {work}"
        );
    }
}
