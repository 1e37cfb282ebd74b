//! A crack in a wide plate under tension. As δ → 0, its opening tends to the classical 4σa/E.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::prelude::*;

/// The crack runs from x = −1 to 1, and the stress and Young's modulus are one.
const CLASSICAL_OPENING: f64 = 4.0;
const POISSON: f64 = 0.2;
const HALF_WIDTH: f64 = 2.0;
const CELLS_IN_HORIZON: f64 = 3.0;

/// Westergaard's solution for the infinite plate, with W = √(z² − 1) and Z = z/W.
fn classical(p: Point2) -> Vector<2> {
    let [to_right, to_left] = [1.0, -1.0].map(|tip| p.coords - Vector::x() * tip);
    let size = (to_right.norm() * to_left.norm()).sqrt();
    let (sine, cosine) = ((p.y.atan2(to_right.x) + p.y.atan2(to_left.x)) / 2.0).sin_cos();
    let z_real = (p.x * cosine + p.y * sine) / size;
    let z_imaginary = (p.y * cosine - p.x * sine) / size;
    Vector::from([
        (1.0 - POISSON) * size * cosine - (1.0 + POISSON) * p.y * z_imaginary - p.x,
        2.0 * size * sine - (1.0 + POISSON) * p.y * z_real + POISSON * p.y,
    ])
}

fn model(horizon: f64) -> Result<Assembler<'static, 2, Vector<2>>, Error> {
    Assembler::solid(horizon, Material::plane_stress(1.0, POISSON)?)
}

/// The collar stands for the rest of the plate.
fn displacement(horizon: f64) -> Result<Field<2, Vector<2>>, Error> {
    let cells = (2.0 * HALF_WIDTH * CELLS_IN_HORIZON / horizon).round() as usize;
    let corner = Point2::new(HALF_WIDTH, HALF_WIDTH);
    let mesh = Grid::new([cells; 2], 2.0 * horizon)
        .between(-corner, corner)
        .mesh()?
        .with_crack([Point2::new(-1.0, 0.0), Point2::new(1.0, 0.0)])?;
    let system = model(horizon)?.assemble(&mesh, |_| Vector::zeros(), classical)?;
    system.field(&system.solve()?.values)
}

fn opening(u: &Field<2, Vector<2>>, x: f64) -> f64 {
    let face = |y: f64| u.value(&Point2::new(x, y)).expect("the point is in the plate").y;
    face(1e-8) - face(-1e-8)
}

/// The limit of the opening in the middle, from two horizons of which the second is half the first.
fn extrapolated(coarse: &Field<2, Vector<2>>, fine: &Field<2, Vector<2>>) -> f64 {
    2.0 * opening(fine, 0.0) - opening(coarse, 0.0)
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let horizons = [0.25, 0.125, 0.0625];
    let along = |opening: &dyn Fn(f64) -> f64| {
        (-110..=110).map(|i| f64::from(i) / 100.0).map(|x| [x, opening(x)]).collect()
    };
    let mut curves =
        vec![("classical".into(), along(&|x| CLASSICAL_OPENING * (1.0 - x * x).max(0.0).sqrt()))];
    let mut fields = Vec::new();
    for horizon in horizons {
        let u = displacement(horizon)?;
        println!(
            "δ = {horizon}: the opening is {:.4} times the classical one",
            opening(&u, 0.0) / CLASSICAL_OPENING
        );
        curves.push((format!("δ = {horizon}"), along(&|x| opening(&u, x))));
        fields.push(u);
    }
    println!("δ → 0: {:.4}", extrapolated(&fields[1], &fields[2]) / CLASSICAL_OPENING);

    let readings = model(horizons[1])?.readings(&fields[1])?;
    let window = [-1.5..1.5, -1.5..1.5];
    let panels = [
        Panel::Map {
            title: "root of the energy density",
            bounds: window,
            value: &|p| Some(readings.energy_density.value(&p)?.sqrt()),
        },
        Panel::Lines { title: "opening", axes: ["x", ""], curves },
    ];
    picture::draw(&common::file_in(&out, "crack.png")?, &panels)?;
    Ok(Vtu::new(fields[1].mesh()).readings(&readings)?.write(out.join("crack.vtu"))?)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

#[test]
fn the_opening_tends_to_the_classical_one() {
    let [coarse, fine] = [0.5, 0.25].map(|horizon| displacement(horizon).unwrap());
    let limit = extrapolated(&coarse, &fine) / CLASSICAL_OPENING;
    assert!((limit - 1.0).abs() < 0.03, "{limit}");
}
