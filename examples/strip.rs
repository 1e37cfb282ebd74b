//! A tension test: a strip ten horizons wide, on rollers and under a traction, gives back E and ν.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::prelude::*;

const YOUNG: f64 = 200.0;
const POISSON: f64 = 0.2;
const STRESS: f64 = 1.0;
/// The strip is one wide.
const LENGTH: f64 = 3.0;
const HORIZON: f64 = 0.1;

struct Test {
    u: Field<2, Vector<2>>,
    reaction: Vector<2>,
}

fn pull(assembler: &Assembler<'_, 2, Vector<2>>, size: f64) -> Result<Test, Error> {
    let outline = [[0.0, 0.0], [LENGTH, 0.0], [LENGTH, 1.0], [0.0, 1.0]].map(Point2::from);
    let grip = |p: Point2| p.x < HORIZON;
    // The left end is free to narrow, and one corner keeps it from sliding.
    let mesh = Mesh::polygon(&outline, &[], size)?
        .with_free_surface(|_| true)
        .with_rollers(grip, 0)?
        .with_rollers(|p: Point2| p.coords.norm() < size, 1)?;

    let mut system = assembler.assemble(&mesh, |_| Vector::zeros(), |_| Vector::zeros())?;
    system.add_traction(|p: Point2| p.x > LENGTH - 1e-9, |_, normal| normal * STRESS)?;
    let u = system.field(&system.solve()?.values)?;
    Ok(Test { reaction: system.reaction(&u, grip)?, u })
}

impl Test {
    /// E and ν, from the mean strains of a square in the middle, which spans the strip.
    fn constants(&self) -> [f64; 2] {
        const SAMPLES: u32 = 100;
        let u = |x: f64, y: f64| self.u.value(&Point2::new(x, y)).expect("the point is in the strip");
        let [left, right] = [LENGTH / 2.0 - 0.5, LENGTH / 2.0 + 0.5];
        let strains = (0..SAMPLES)
            .map(|i| (f64::from(i) + 0.5) / f64::from(SAMPLES))
            .map(|t| Vector::from([(u(right, t) - u(left, t)).x, (u(left + t, 1.0) - u(left + t, 0.0)).y]));
        let strain = strains.sum::<Vector<2>>() / f64::from(SAMPLES);
        [STRESS / strain.x, -strain.y / strain.x]
    }
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let plain = Assembler::solid(HORIZON, Material::plane_stress(YOUNG, POISSON)?)?;
    let corrected = plain.clone().surface_correction();
    println!("the material has E = {YOUNG} and ν = {POISSON}");
    let mut readings = Vec::new();
    for (name, assembler) in [("with no correction", plain), ("with the correction", corrected)] {
        let test = pull(&assembler, HORIZON / 4.0)?;
        let [young, poisson] = test.constants();
        println!(
            "{name}: E = {young:.2}, ν = {poisson:.4}, and the rollers pull with {:.12}",
            test.reaction.x
        );
        readings.push(assembler.readings(&test.u)?);
    }

    let classical = STRESS * STRESS / (2.0 * YOUNG);
    let across = |index: usize| {
        let at = |y: f64| {
            Some([y, readings[index].energy_density.value(&Point2::new(LENGTH / 2.0, y))? / classical])
        };
        (0..=200).filter_map(|i| at(f64::from(i) / 200.0)).collect()
    };
    let displacement = &readings[1].displacement;
    let panels = [
        Panel::Map {
            title: "displacement across, corrected",
            bounds: picture::bounds(displacement.mesh()),
            value: &|p| Some(displacement.value(&p)?.y),
        },
        Panel::Lines {
            title: "energy density over the classical one",
            axes: ["y", ""],
            curves: vec![("no correction".into(), across(0)), ("corrected".into(), across(1))],
        },
    ];
    picture::draw(&common::file_in(&out, "strip.png")?, &panels)?;
    Ok(Vtu::new(displacement.mesh()).readings(&readings[1])?.write(out.join("strip.vtu"))?)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

#[test]
fn the_correction_gives_back_the_material() {
    // The last ratio is that of bonds alone.
    for poisson in [0.1, 0.4, 1.0 / 3.0] {
        let plain = Assembler::solid(HORIZON, Material::plane_stress(YOUNG, poisson).unwrap()).unwrap();
        let [without, with] = [plain.clone(), plain.surface_correction()].map(|assembler| {
            let test = pull(&assembler, HORIZON / 2.0).unwrap();
            assert!((test.reaction + Vector::x() * STRESS).norm() < 1e-9, "{}", test.reaction);
            let [young, nu] = test.constants();
            [young / YOUNG - 1.0, nu / poisson - 1.0].map(f64::abs)
        });
        println!("ν = {poisson}: {without:?} without, {with:?} with");
        assert!((0..2).all(|i| with[i] < 0.015 && 3.0 * with[i] < without[i]));
    }
}
