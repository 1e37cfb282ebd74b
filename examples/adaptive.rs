//! (−Δ)^½ u = 1 on an L-shape, on meshes that follow the solution's boundary layer.

mod common;

use std::process::ExitCode;

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Curve, Panel},
};
use nonlocal_fem::prelude::*;

/// ∫ u, to ±2e-5. Uniform and adaptive meshes both extrapolate to it.
const INTEGRAL: f64 = 1.023_91;
/// The cells with the largest indicators are refined, until they hold this share of the squared estimate
/// (Dörfler, A convergent adaptive algorithm for Poisson's equation, 1996).
const BULK: f64 = 0.5;

/// What one mesh gives.
struct Step {
    unknowns: f64,
    /// In energy.
    error: f64,
    indicators: Vec<f64>,
    solution: Field<2>,
}

/// The cells that a mesh's `indicators` choose.
struct Marked<'a> {
    indicators: &'a [f64],
}

impl Selection<2> for Marked<'_> {
    fn select(&self, _: &Mesh<2>) -> Result<Vec<bool>, Error> {
        let mut squares: Vec<f64> = self.indicators.iter().map(|indicator| indicator * indicator).collect();
        squares.sort_by(|a, b| b.total_cmp(a));
        let mut wanted = BULK * squares.iter().sum::<f64>();
        let least = squares.into_iter().find(|square| {
            wanted -= square;
            wanted <= 0.0
        });
        Ok(self.indicators.iter().map(|indicator| Some(indicator * indicator) >= least).collect())
    }
}

fn solve_on(mesh: &Mesh<2>) -> Result<Step, Error> {
    let system =
        Assembler::hierarchical(Fractional::new(f64::INFINITY, 0.5)?).assemble(mesh, |_| 1.0, |_| 0.0)?;
    let values = system.solve()?.values;
    let solution = system.field(&values)?;
    Ok(Step {
        unknowns: values.len() as f64,
        error: (INTEGRAL - system.load.dot(&values)).sqrt(),
        indicators: system.indicators(&solution)?,
        solution,
    })
}

/// Solves and refines until there are so many `unknowns`.
fn steps(unknowns: f64, refined: fn(&Step) -> Result<Mesh<2>, Error>) -> Result<Vec<Step>, Error> {
    let outline = [[-1.0, -1.0], [1.0, -1.0], [1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [-1.0, 1.0]];
    let mut steps = vec![solve_on(&Mesh::polygon(&outline.map(Point2::from), &[], 0.3)?)?];
    while let Some(last) = steps.last().filter(|last| last.unknowns < unknowns) {
        steps.push(solve_on(&refined(last)?)?);
    }
    Ok(steps)
}

fn adaptively(step: &Step) -> Result<Mesh<2>, Error> {
    step.solution.mesh().refined_where(Marked { indicators: &step.indicators })
}

fn uniformly(step: &Step) -> Result<Mesh<2>, Error> {
    step.solution.mesh().refined()
}

/// The power of the number of unknowns with which the error falls, over the second half of the `steps`.
fn rate(steps: &[Step]) -> f64 {
    let [first, last] = [&steps[(steps.len() - 1) / 2], &steps[steps.len() - 1]];
    (first.error / last.error).ln() / (last.unknowns / first.unknowns).ln()
}

fn curve(name: &str, steps: &[Step], value: fn(&Step) -> f64) -> Curve {
    (name.into(), steps.iter().map(|step| [step.unknowns, value(step)]).collect())
}

fn run() -> Outcome {
    const UNKNOWNS: f64 = 5000.0;
    let out = common::Output::parse().out;
    let adaptive = steps(UNKNOWNS, adaptively)?;
    let uniform = steps(UNKNOWNS, uniformly)?;
    println!(
        "the error falls like N^(−{:.2}), and on uniform meshes like N^(−{:.2})",
        rate(&adaptive),
        rate(&uniform)
    );

    let mesh = adaptive[adaptive.len() - 1].solution.mesh();
    let size = |p: Point2| Some(mesh.cell(mesh.locate(&p)?).diameter().log10());
    let curves = vec![
        curve("uniform", &uniform, |step| step.error),
        curve("adaptive", &adaptive, |step| step.error),
        curve("its estimate", &adaptive, |step| DVector::from_column_slice(&step.indicators).norm()),
    ];
    let panels = [
        Panel::Map { title: "log₁₀ of the cells' size", bounds: picture::bounds(mesh), value: &size },
        Panel::LogLog { title: "the error in energy", axes: ["unknowns", ""], curves },
    ];
    picture::draw(&common::file_in(&out, "adaptive.png")?, &panels)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

#[test]
fn adaptive_meshes_nearly_double_the_rate() {
    let [adaptive, uniform] = [adaptively, uniformly].map(|refined| rate(&steps(1500.0, refined).unwrap()));
    assert!(adaptive > 0.42 && (uniform - 0.25).abs() < 0.02, "{adaptive} {uniform}");
}
