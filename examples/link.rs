//! From a drawn part to its stresses: half of a steel link with a hole, clamped at one end and pulled at the other.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::{assembly::Readings, mesh::Hold, prelude::*};

/// Gmsh made it from `link.geo`. The units are newtons and millimetres.
const MESH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/link.msh");
/// Three times the cells' size.
const HORIZON: f64 = 1.8;
/// The stress at the end.
const PULL: f64 = 50.0;
/// The point of the hole at which the stress is largest.
const CROWN: Point2 = Point2::new(30.0, 6.0);

struct Results {
    readings: Readings<2>,
    /// The force of the wall.
    reaction: Vector<2>,
}

fn analyse() -> Result<Results, Error> {
    let mesh: Mesh<2> = gmsh::read(MESH)?
        .with_free_surface(|_| true)
        .with_support("wall", Hold::All)?
        .with_support("symmetry", Hold::Normal)?;
    let steel = Material::plane_stress(210e3, 0.3)?;
    let assembler = Assembler::solid(HORIZON, steel)?.surface_correction();

    // No body force, and no displacement on the supports.
    let mut system = assembler.assemble(&mesh, |_| Vector::zeros(), |_| Vector::zeros())?;
    system.add_traction("end", |_, normal| normal * PULL)?;
    let u = system.field(&system.solve()?.values)?;
    Ok(Results { readings: assembler.readings(&u)?, reaction: system.reaction_on_facets(&u, "wall")? })
}

fn concentration(readings: &Readings<2>) -> f64 {
    readings.stress.value(&CROWN).expect("the point is in the link")[(0, 0)] / PULL
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let Results { readings, reaction } = analyse()?;
    println!("the wall pulls with {:.1} N for each mm of thickness", reaction.x);
    println!("the hole raises the stress {:.2} times", concentration(&readings));

    let mesh = readings.displacement.mesh();
    let panel = Panel::Map {
        title: "von Mises stress, in MPa",
        bounds: [18.0..42.0, 0.0..15.0],
        value: &|p| readings.von_mises.value(&p),
    };
    picture::draw(&common::file_in(&out, "link.png")?, &[panel])?;
    Ok(Vtu::new(mesh).readings(&readings)?.write(out.join("link.vtu"))?)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

/// Howland's factor for a hole that takes two fifths of a long strip's width is 3.74.
#[test]
fn the_hole_concentrates_the_stress_as_in_elasticity() {
    let Results { readings, reaction } = analyse().unwrap();
    assert!((reaction.x / (15.0 * PULL) + 1.0).abs() < 1e-9, "{reaction}");
    let factor = concentration(&readings);
    assert!((factor / 3.74 - 1.0).abs() < 0.03, "{factor}");
}
