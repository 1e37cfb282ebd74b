//! Two materials that meet at x = 1/2, each pair of them with its own kernel and horizon.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::prelude::*;

/// By the sum of the regions, 0 on the left and 1 on the right: within the left, across, within the right.
const HORIZONS: [f64; 3] = [0.2, 0.15, 0.1];
const CONDUCTIVITIES: [f64; 3] = [1.0, 1.6, 4.0];

fn strength(pair: usize) -> f64 {
    CONDUCTIVITIES[pair] * 4.0 / (std::f64::consts::PI * HORIZONS[pair].powi(4))
}

/// With t = x − 1/2, u = a t − t² on each side. The slopes a give both sides one flux.
const SLOPES: [f64; 2] = [1.0, 0.25];

fn exact(p: Point2) -> f64 {
    (SLOPES[usize::from(p.x > 0.5)] - (p.x - 0.5)) * (p.x - 0.5)
}

/// −Lu in closed form. At the offset z₁ = δ sin θ the disc is 2δ cos θ wide, and u(y) − u(x) is a
/// quadratic in z₁ on each side.
fn source(p: Point2, region: i32) -> f64 {
    let t = p.x - 0.5;
    let from_side = |side: usize| {
        let pair = region as usize + side;
        let slope = SLOPES[side];
        let horizon = HORIZONS[pair];
        let jump = (slope - t) * t - exact(p);
        let primitive = |angle: f64| {
            let moments = [
                angle + (2.0 * angle).sin() / 2.0,
                -2.0 / 3.0 * angle.cos().powi(3),
                (angle - (4.0 * angle).sin() / 4.0) / 4.0,
            ];
            horizon.powi(2)
                * (jump * moments[0] + (slope - 2.0 * t) * horizon * moments[1]
                    - horizon.powi(2) * moments[2])
        };
        let angles = [-1.0, (-t / horizon).clamp(-1.0, 1.0), 1.0].map(f64::asin);
        -2.0 * strength(pair) * (primitive(angles[side + 1]) - primitive(angles[side]))
    };
    from_side(0) + from_side(1)
}

fn temperature(cells: usize) -> Result<Field<2>, Error> {
    let mesh = Mesh::<2>::unit_grid(cells, HORIZONS[0])?;
    let regions = mesh.cells().map(|cell| i32::from(cell.barycenter().x > 0.5)).collect();
    let mesh = mesh.with_regions(regions)?;

    let kernel = |pair: usize| Constant::new(HORIZONS[pair], strength(pair));
    let kernel = ByRegion::new(kernel(1)?).between([0, 0], kernel(0)?).between([1, 1], kernel(2)?);
    let mut system = Assembler::new(kernel).progress(common::progress_bar("assembling")).assemble(
        &mesh,
        |_| 0.0,
        exact,
    )?;
    system.set_data_by_region(source, exact)?;
    system.field(&system.solve()?.values)
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let u = temperature(40)?;
    println!("L2 error {:.3e}", u.l2_error(exact));
    let across =
        (0..=200).map(|i| Point2::new(f64::from(i) / 200.0, 0.5)).filter_map(|p| Some([p.x, u.value(&p)?]));
    let panels = [
        Panel::Map { title: "temperature", bounds: picture::bounds(u.mesh()), value: &|p| u.value(&p) },
        Panel::Lines {
            title: "along y = 1/2",
            axes: ["x", "u"],
            curves: vec![(String::new(), across.collect())],
        },
    ];
    picture::draw(&common::file_in(&out, "interface.png")?, &panels)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

#[test]
fn converges_at_second_order() {
    let [coarse, fine] = [20, 40].map(|cells| temperature(cells).unwrap().l2_error(exact));
    assert!(coarse / fine > 3.6 && fine < 2e-4, "{coarse} {fine}");
}
