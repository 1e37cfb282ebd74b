//! A peridynamic plate with a hole, stretched between two grips.

mod common;

use std::{f64::consts::TAU, process::ExitCode};

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::prelude::*;

const HORIZON: f64 = 0.05;
const RADIUS: f64 = 0.15;
const STRAIN: f64 = 0.01;

fn displacement(size: f64) -> Result<Field<2, Vector<2>>, Error> {
    let outline = [[-1.0, -0.7], [1.0, -0.7], [1.0, 0.7], [-1.0, 0.7]].map(Point2::from);
    let hole = (0..48)
        .map(|i| f64::from(i) * TAU / 48.0)
        .map(|angle| Point2::new(angle.cos(), angle.sin()) * RADIUS);
    // The grips are the collar. Everywhere else balls simply end where the plate ends.
    let mesh = Mesh::polygon(&outline, &[hole.collect()], size)?
        .with_collar(|p: Point2| p.x.abs() > 1.0 - 2.0 * HORIZON)?
        .with_free_surface(|p| p.x.abs() < 1.0);

    // Bonds in the plane give Poisson's ratio 1/3, and the grips let the plate narrow by as much.
    let grips = |p: Point2| Vector::from([p.x, -p.y / 3.0]) * STRAIN;
    let assembler =
        Assembler::new(BondBased::new(HORIZON, 1.0)?).progress(common::progress_bar("assembling"));
    let system = assembler.assemble(&mesh, |_| Vector::zeros(), grips)?;
    system.field(&system.solve()?.values)
}

/// The stretch of a bond along x, in units of the mean strain.
fn stretch(u: &Field<2, Vector<2>>, p: Point2) -> Option<f64> {
    let half = Vector::from([HORIZON / 4.0, 0.0]);
    Some((u.value(&(p + half))? - u.value(&(p - half))?).x / (2.0 * half.x * STRAIN))
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let u = displacement(0.02)?;
    let bounds = picture::bounds(u.mesh());
    let panels = [
        Panel::Map {
            title: "displacement along x",
            bounds: bounds.clone(),
            value: &|p| Some(u.value(&p)?.x),
        },
        Panel::Map { title: "stretch along x, over the mean", bounds, value: &|p| stretch(&u, p) },
    ];
    picture::draw(&common::file_in(&out, "plate.png")?, &panels)?;
    Ok(Vtu::new(u.mesh()).field("displacement", &u)?.write(out.join("plate.vtu"))?)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

/// In an infinite elastic plate the hole's rim moves by 3εa along the load, and by −εa across it (Kirsch).
#[test]
fn the_hole_deforms_nearly_as_in_elasticity() {
    let u = displacement(0.03).unwrap();
    let opening = |axis: Point2| {
        (u.value(&(axis * RADIUS)).unwrap() - u.value(&(-axis * RADIUS)).unwrap()).dot(&axis.coords)
            / (2.0 * STRAIN * RADIUS)
    };
    let [along, across] = [Point2::new(1.0, 0.0), Point2::new(0.0, 1.0)].map(opening);
    assert!((along / 3.0 - 1.0).abs() < 0.15 && (across + 1.0).abs() < 0.25, "{along} {across}");
    assert!(stretch(&u, Point2::new(0.0, RADIUS + 0.005)).unwrap() > 2.5);
}
