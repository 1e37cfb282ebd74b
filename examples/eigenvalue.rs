//! The fractional Laplacian on an L-shape: the solution of (−Δ)ˢ u = 1, and the lowest eigenvalue.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
};
use nonlocal_fem::{Solver, assembly::FftOperator, prelude::*};

const ORDER: f64 = 0.5;

/// The least λ with A u = λ M u, and its u with the norm one.
struct Mode {
    eigenvalue: f64,
    values: DVector<f64>,
}

/// (−Δ)ˢ u = 1 in the mesh, and u = 0 outside it.
fn problem<const D: usize>(mesh: &Mesh<D>) -> Result<System<D, f64, FftOperator>, Error> {
    Assembler::fft(PowerLaw::fractional(f64::INFINITY, ORDER)?).assemble(mesh, |_| 1.0, |_| 0.0)
}

/// By inverse iteration: each step solves A u′ = M u.
fn lowest_mode<const D: usize>(system: &System<D, f64, FftOperator>) -> Result<Mode, Error> {
    /// The iteration ends when the eigenvalue falls by less than this share.
    const SETTLED: f64 = 1e-9;
    let solver = Solver::new(system)?.tolerance(1e-10);
    let mass = system.mass();
    let mut mode = Mode { eigenvalue: f64::INFINITY, values: system.interpolate(|_| 1.0) };
    loop {
        let load = mass.times(&mode.values)?;
        let next = solver.solve(&load)?.values;
        let square = next.dot(&mass.times(&next)?);
        let last = mode.eigenvalue;
        mode = Mode { eigenvalue: next.dot(&load) / square, values: next / square.sqrt() };
        if mode.eigenvalue > last * (1.0 - SETTLED) {
            return Ok(mode);
        }
    }
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let outline = [[-1.0, -1.0], [1.0, -1.0], [1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [-1.0, 1.0]];
    let mesh = Mesh::polygon(&outline.map(Point2::from), &[], 0.02)?;
    let system = problem(&mesh)?;
    let solution = system.field(&system.solve()?.values)?;
    let Mode { eigenvalue, values } = lowest_mode(&system)?;
    println!("s = {ORDER}, {} unknowns: the lowest eigenvalue is {eigenvalue:.4}", values.len());

    let mode = system.field(&values)?;
    let title = format!("the lowest mode, λ = {eigenvalue:.4}");
    let bounds = picture::bounds(&mesh);
    let panels = [
        Panel::Map {
            title: "the solution for f = 1",
            bounds: bounds.clone(),
            value: &|p| solution.value(&p),
        },
        Panel::Map { title: &title, bounds, value: &|p| mode.value(&p) },
    ];
    picture::draw(&common::file_in(&out, "eigenvalue.png")?, &panels)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

/// The error falls like h, so two meshes give the limit. It is known for the interval (−1, 1) and the unit disc.
#[test]
fn the_eigenvalues_tend_to_the_known_ones() {
    fn limit<const D: usize>(meshes: [Mesh<D>; 2]) -> f64 {
        let [coarse, fine] = meshes.map(|mesh| lowest_mode(&problem(&mesh).unwrap()).unwrap().eigenvalue);
        2.0 * fine - coarse
    }
    let interval =
        |cells| Grid::new([cells], f64::INFINITY).between([-1.0].into(), [1.0].into()).mesh().unwrap();
    let found = limit([200, 400].map(interval));
    assert!((found / 1.157_773_8 - 1.0).abs() < 1e-5, "{found}");
    let found = limit([4, 5].map(common::disc::disc));
    assert!((found / 2.006_12 - 1.0).abs() < 5e-4, "{found}");
}
