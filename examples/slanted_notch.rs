//! A block of acrylic glass with a slanted notch is pulled apart, and breaks in two.
//!
//! The units are newtons, millimetres and seconds.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::{
    fracture::{Body, Brittle, Substance},
    mesh::Hold,
    prelude::*,
};

/// The block is pulled along x. The notch goes in along y, and is slanted through the thickness z.
const SIZE: Point3 = Point3::new(30.0, 20.0, 10.0);
const NOTCH_DEPTH: f64 = 6.0;
/// The notch lies so far to one side of the middle at the front face, and to the other side at the back face.
const SLANT: f64 = 3.0;
const TOUGHNESS: f64 = 0.4;
/// That of the end. Sound is three thousand times as fast.
const SPEED: f64 = 500.0;
/// The force is read so many times, at this interval.
const READINGS: usize = 200;
const INTERVAL: f64 = 2.5e-6;

struct Run {
    body: Body<3>,
    /// The displacement of the end, and the force on it.
    curve: Vec<[f64; 2]>,
}

/// A grid with cells of about this `size`, whose inner nodes are moved so that a crack finds no planes to follow.
fn block(size: f64) -> Result<Mesh<3>, Error> {
    let cells = SIZE.map(|side| (side / size).round() as usize);
    let shift = |p: Point3, axis: usize| {
        let is_inner = (p[axis] - SIZE[axis] / 2.0).abs() < (SIZE[axis] - size) / 2.0;
        f64::from(is_inner)
            * 0.2
            * size
            * (p.coords.dot(&Vector::from([71.0, 113.0, 157.0])) * (axis + 1) as f64).sin()
    };
    let grid = Grid::new(cells.into(), f64::INFINITY).between(Point3::origin(), SIZE).mesh()?;
    grid.mapped(|p| p + Vector::from_fn(|axis, _| shift(p, axis)))
}

fn pull_apart(cell_size: f64) -> Result<Run, Error> {
    let is_pulled = |p: Point3| p.x > SIZE.x - 1e-9;
    let mesh = block(cell_size)?.with_support(|p: Point3| p.x < 1e-9 || is_pulled(p), Hold::All)?;
    let acrylic = Substance::new(Material::new(3000.0, 0.35)?, 1.19e-9)?.law(Brittle::new(TOUGHNESS)?);
    let mut body = Body::new(&mesh, 3.0 * cell_size, acrylic)?;
    let [front, back] = [SIZE.x / 2.0 - SLANT, SIZE.x / 2.0 + SLANT];
    let notch =
        [[front, 0.0, 0.0], [front, NOTCH_DEPTH, 0.0], [back, NOTCH_DEPTH, SIZE.z], [back, 0.0, SIZE.z]];
    body.cut(&notch.map(Point3::from))?;

    let mut curve = vec![[0.0, 0.0]];
    for _ in 0..READINGS {
        body.advance_with(INTERVAL, |p, time| Vector::x() * (SPEED * time * p.x / SIZE.x))?;
        curve.push([SPEED * body.time(), body.reaction_on_facets(is_pulled)?.x]);
    }
    Ok(Run { body, curve })
}

/// The energy that the crack took for each unit of the area behind the notch.
fn toughness(body: &Body<3>) -> f64 {
    body.energy().dissipated / ((SIZE.y - NOTCH_DEPTH) * SIZE.z.hypot(2.0 * SLANT))
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let Run { body, curve } = pull_apart(0.8)?;
    println!("the crack took {:.2} N/mm, where the toughness is {TOUGHNESS}", toughness(&body));

    let damage = body.damage();
    let growth = body.growth();
    let panels = [
        Panel::Map {
            title: "growth on the front face",
            bounds: [0.0..SIZE.x, 0.0..SIZE.y],
            value: &|p| growth.value(&Point3::new(p.x, p.y, 0.0)),
        },
        Panel::Map {
            title: "growth on the top face",
            bounds: [0.0..SIZE.x, 0.0..SIZE.z],
            value: &|p| growth.value(&Point3::new(p.x, SIZE.y, p.y)),
        },
        Panel::Lines {
            title: "force",
            axes: ["displacement in mm", "N"],
            curves: vec![("on the end".into(), curve)],
        },
    ];
    picture::draw(&common::file_in(&out, "slanted_notch.png")?, &panels)?;
    Ok(Vtu::new(body.mesh()).field("damage", &damage)?.write(out.join("slanted_notch.vtu"))?)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

#[test]
fn the_block_breaks_in_two_and_takes_about_its_toughness() {
    let Run { body, .. } = pull_apart(1.25).unwrap();
    let moved =
        |x: f64| body.displacement().value(&Point3::new(x, 15.0, 5.0)).unwrap().x / (SPEED * body.time());
    assert!(moved(22.0) - moved(8.0) > 0.9, "{} {}", moved(8.0), moved(22.0));
    // A fast crack is rough, and so takes more.
    assert!((1.0..1.4).contains(&(toughness(&body) / TOUGHNESS)), "{}", toughness(&body));
}
