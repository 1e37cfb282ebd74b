//! Kalthoff and Winkler's experiment: a notched steel plate is struck on its edge, and a crack leaves the notch at about 70°.
//!
//! This is the upper half of the plate, in metres, kilograms and seconds.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::{
    fracture::{Body, Brittle, Substance},
    io::Series,
    mesh::Hold,
    prelude::*,
};

const SIDE: f64 = 0.1;
const TIP: Point2 = Point2::new(0.05, 0.025);
/// That of the edge below the notch, where the projectile strikes.
const SPEED: f64 = 16.5;
/// By then the crack has crossed the plate.
const DURATION: f64 = 90e-6;
const CELL_SIZE: f64 = 1e-3;

fn plate() -> Result<Body<2>, Error> {
    let outline = [[0.0, 0.0], [SIDE, 0.0], [SIDE, SIDE], [0.0, SIDE]].map(Point2::from);
    let mesh = Mesh::polygon(&outline, &[], CELL_SIZE)?
        .with_support(|p: Point2| p.y == 0.0, Hold::Normal)?
        .with_support(|p: Point2| p.x == 0.0 && p.y < TIP.y - CELL_SIZE, Hold::Normal)?;
    let steel = Substance::new(Material::plane_strain(190e9, 0.25)?, 8000.0)?.law(Brittle::new(22_170.0)?);
    let mut body = Body::new(&mesh, 3.0 * CELL_SIZE, steel)?;
    body.cut(&[Point2::new(0.0, TIP.y), TIP])?;
    Ok(body)
}

fn strike(body: &mut Body<2>, duration: f64) -> Result<(), Error> {
    body.advance_with(duration, |_, time| Vector::x() * (SPEED * time))
}

/// The angle between the notch and the crack, in degrees. It is that of the line which fits the crack's nodes best.
fn angle(body: &Body<2>) -> f64 {
    /// A node with more growth lies beside a crack.
    const CRACKED: f64 = 0.3;
    /// The crack is followed so far. The second crack, which starts at the far edge, stays below the 45° line.
    const LENGTH: f64 = 0.05;
    let nodes = body.mesh().nodes().iter().zip(body.growth().values());
    let arms = nodes.filter(|(_, growth)| *growth > CRACKED).map(|(node, _)| node - TIP);
    let path: Vec<Vector<2>> = arms.filter(|arm| arm.norm() < LENGTH && arm.y > arm.x.abs()).collect();
    let centre = path.iter().sum::<Vector<2>>() / path.len() as f64;
    let spread: Matrix<2> = path.iter().map(|arm| (arm - centre) * (arm - centre).transpose()).sum();
    (2.0 * spread.m12).atan2(spread.m11 - spread.m22).to_degrees() / 2.0
}

fn run() -> Outcome {
    const FRAMES: usize = 30;
    let out = common::Output::parse().out;
    let mut body = plate()?;
    let mut series = Series::new(common::file_in(&out, "kalthoff.pvd")?)?;
    for _ in 0..FRAMES {
        strike(&mut body, DURATION / FRAMES as f64)?;
        let displacement = body.displacement();
        let damage = body.damage();
        series.add(
            body.time(),
            &Vtu::new(body.mesh()).field("displacement", &displacement)?.field("damage", &damage)?,
        )?;
    }
    println!(
        "the crack leaves the notch at {:.0}°, in {} steps of {} bonds",
        angle(&body),
        body.steps(),
        body.bonds()
    );

    let damage = body.damage();
    let panel = Panel::Map {
        title: "damage after 90 µs",
        bounds: picture::bounds(body.mesh()),
        value: &|p| damage.value(&p),
    };
    picture::draw(&out.join("kalthoff.png"), &[panel])
}

fn main() -> ExitCode {
    common::exit_code(run())
}

#[test]
fn the_crack_leaves_at_the_measured_angle() {
    let mut body = plate().unwrap();
    strike(&mut body, DURATION).unwrap();
    assert!((62.0..73.0).contains(&angle(&body)), "{}", angle(&body));
}
