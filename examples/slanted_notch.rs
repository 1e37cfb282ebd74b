//! A block of acrylic glass with a slanted notch is pulled apart slowly. The crack twists until it lies across the load.
//!
//! The units are newtons and millimetres.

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
/// The end moves by this much at a time.
const INCREMENT: f64 = 0.01;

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
    /// The block is in two once the force has fallen to this share of its peak.
    const BROKEN: f64 = 1e-3;
    let is_pulled = |p: Point3| p.x > SIZE.x - 1e-9;
    let mesh = block(cell_size)?.with_support(|p: Point3| p.x < 1e-9 || is_pulled(p), Hold::All)?;
    let acrylic = Substance::new(Material::new(3000.0, 0.35)?, 1.19e-9)?.law(Brittle::new(TOUGHNESS)?);
    let mut body = Body::new(&mesh, 3.0 * cell_size, acrylic)?;
    let [front, back] = [SIZE.x / 2.0 - SLANT, SIZE.x / 2.0 + SLANT];
    let notch =
        [[front, 0.0, 0.0], [front, NOTCH_DEPTH, 0.0], [back, NOTCH_DEPTH, SIZE.z], [back, 0.0, SIZE.z]];
    body.cut(&notch.map(Point3::from))?;

    let mut curve = vec![[0.0, 0.0]];
    while curve[curve.len() - 1][1] >= BROKEN * peak(&curve) {
        let end = INCREMENT * curve.len() as f64;
        body.settle_with(|p| Vector::x() * (end * p.x / SIZE.x))?;
        curve.push([end, body.reaction_on_facets(is_pulled)?.x]);
    }
    Ok(Run { body, curve })
}

fn peak(curve: &[[f64; 2]]) -> f64 {
    curve.iter().map(|[_, force]| *force).fold(0.0, f64::max)
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let Run { body, curve } = pull_apart(0.8)?;
    println!("the block breaks at {:.0} N", peak(&curve));

    let damage = body.damage();
    let from_above = |y: f64| {
        let damage = &damage;
        move |p: Point2| damage.value(&Point3::new(p.x, y, p.y))
    };
    let section = || [0.0..SIZE.x, 0.0..SIZE.z];
    let panels = [
        Panel::Map { title: "damage in the notch, at y = 3 mm", bounds: section(), value: &from_above(3.0) },
        Panel::Map { title: "damage at y = 17 mm", bounds: section(), value: &from_above(17.0) },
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
fn the_block_breaks_in_two_along_a_crack_that_has_turned() {
    let Run { body, curve } = pull_apart(1.25).unwrap();
    let [end, _] = curve[curve.len() - 1];
    let moved = |x: f64| body.displacement().value(&Point3::new(x, 10.0, 5.0)).unwrap().x / end;
    assert!(moved(5.0).abs() < 1e-3 && (moved(25.0) - 1.0).abs() < 1e-3, "{} {}", moved(5.0), moved(25.0));

    // Where the crack lies along x, on a line through the block.
    let damage = body.damage();
    let middle = |y: f64, z: f64| {
        let along =
            (0..300).map(|i| f64::from(i) / 10.0).map(|x| (x, damage.value(&Point3::new(x, y, z)).unwrap()));
        along.clone().map(|(x, damage)| x * damage).sum::<f64>()
            / along.map(|(_, damage)| damage).sum::<f64>()
    };
    let slant = |y: f64| middle(y, 9.0) - middle(y, 1.0);
    assert!(slant(17.0).abs() < slant(3.0) / 2.0, "{} {}", slant(3.0), slant(17.0));
}
