//! The fourteen experiments of the cookbook paper, as Markdown tables and plots.

mod common;

use std::{f64::consts::TAU, path::PathBuf, process::ExitCode};

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
    problem::{Problem, Shape},
    recipes::{self, BALLS, Rules},
};
use nonlocal_fem::prelude::*;

const HORIZON: f64 = 0.1;
const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

/// The errors as the paper prints them, from its coarsest mesh on.
const PRINTED: [&[f64]; 14] = [
    &[9.01e-3, 1.58e-3, 4.43e-4, 1.11e-4, 2.81e-5],
    &[3.78e-3, 5.84e-4, 1.67e-4, 4.24e-5, 1.09e-5],
    &[2.80e-2, 3.92e-3, 1.04e-3, 2.57e-4, 6.45e-5],
    &[1.71e-1, 6.00e-2, 1.51e-2, 2.34e-3, 4.64e-4],
    &[1.54e-1, 9.88e-2, 6.49e-2, 3.71e-2, 1.95e-2],
    &[1.93e-2, 6.89e-3, 1.62e-3, 4.11e-4, 1.06e-4],
    &[2.81e-2, 7.47e-3, 1.70e-3, 4.18e-4, 1.07e-4],
    &[3.50e-2, 9.68e-3, 2.47e-3, 6.26e-4, 1.58e-4],
    &[2.65e-2, 1.03e-2, 2.56e-3, 6.37e-4, 1.58e-4],
    &[4.22e-2, 1.41e-2, 3.85e-3, 9.92e-4, 2.51e-4],
    &[8.27e-3, 1.65e-3, 3.98e-4, 1.19e-4],
    &[1.56e-3, 4.06e-3, 1.06e-4, 2.84e-4],
    &[5.38e-3, 1.79e-3, 6.35e-4, 2.94e-4],
    &[1.14e-3, 3.65e-3, 1.07e-3, 3.79e-4],
];

/// Repeats the experiments of D'Elia, Gunzburger and Vollmann.
#[derive(Parser)]
struct Flags {
    /// How many meshes each experiment takes. The paper's five end at h = 1/160
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=5))]
    levels: u8,
    /// Where to write the plots
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
}

#[derive(Clone, Copy, Debug)]
enum Family {
    Uniform,
    /// x₂ → x₂² for 0 < x₂ < 1, in the collar too. That gives the longest edges that the paper lists.
    Graded,
    /// Unstructured, with sizes that vary smoothly by a factor of four.
    Smooth,
    /// Unstructured, with two rings of cells that are five times smaller.
    Abrupt,
}

impl Family {
    fn mesh(self, level: usize) -> Result<Mesh<2>, Error> {
        let cells = 10 << level;
        let outline = SQUARE.map(Point::from);
        let is_inside = |p: Point2| p.iter().all(|x| 0.0 < *x && *x < 1.0);
        let size = 0.85 / cells as f64;
        let ring = |centre: f64| {
            let angles = (0..3 * cells).map(move |i| TAU * i as f64 / (3 * cells) as f64);
            angles
                .map(move |angle| Point2::new(centre + 0.08 * angle.cos(), centre + 0.08 * angle.sin()))
                .collect()
        };
        match self {
            Self::Uniform => Mesh::unit_grid(cells, HORIZON),
            Self::Graded => Mesh::unit_grid(cells, HORIZON)?
                .mapped(|p: Point2| if (0.0..1.0).contains(&p.y) { Point2::new(p.x, p.y * p.y) } else { p }),
            Self::Smooth => Mesh::polygon(&outline, &[], size)?
                .mapped(|p| p.map(|x| x + 0.6 * (TAU * x).sin() / TAU))?
                .grow_collar(HORIZON),
            // The growing collar fills the rings, which then return to the domain.
            Self::Abrupt => Mesh::polygon(&outline, &[ring(0.3), ring(0.7)], size)?
                .grow_collar(HORIZON)?
                .with_collar(|p| !is_inside(p)),
        }
    }
}

struct Run {
    unknowns: usize,
    /// The side of a square with the mean area for an unknown: the spacing, on a grid.
    size: f64,
    error: f64,
    seconds: f64,
}

fn experiment(family: Family, ball: &str, levels: usize) -> Outcome<Vec<Run>> {
    let kernel = Constant::laplacian(HORIZON)?;
    let problem = Problem::new(Shape::Cubic, &kernel);
    let assembler = Rules::Paper.apply(Assembler::new(kernel).ball(recipes::ball(ball)?));
    let run = |level: usize| {
        let mesh = family.mesh(level)?;
        let assembler = assembler.clone().progress(common::progress_bar("assembling"));
        let (system, seconds) =
            common::timed(|| assembler.assemble(&mesh, |p| problem.source(p), |p| problem.solution(p)))?;
        let error = system.field(&system.solve()?.values)?.l2_error(|p| problem.solution(p));
        let unknowns = system.load.len();
        Ok(Run { unknowns, size: 1.0 / ((unknowns as f64).sqrt() + 1.0), error, seconds })
    };
    (0..levels).map(run).collect()
}

fn rate(coarse: &Run, fine: &Run) -> f64 {
    (coarse.error / fine.error).ln() / (coarse.size / fine.size).ln()
}

fn run(flags: &Flags) -> Outcome {
    let others = [Family::Graded, Family::Smooth, Family::Abrupt]
        .into_iter()
        .flat_map(|family| [(family, BALLS[6]), (family, BALLS[7])]);
    let mut curves = [Vec::new(), Vec::new()];
    let mut reference = None;
    println!(
        "| experiment | unknowns | error | rate | time, % | the paper's error |\n| --- | --: | --: | --: | --: | --: |"
    );
    for (index, (family, ball)) in
        BALLS.into_iter().map(|ball| (Family::Uniform, ball)).chain(others).enumerate()
    {
        let runs = experiment(family, ball, PRINTED[index].len().min(flags.levels.into()))?;
        // Times are relative to the finest run of the first experiment.
        let unit = *reference.get_or_insert(runs[runs.len() - 1].seconds) / 100.0;
        for (level, run) in runs.iter().enumerate() {
            let [name, rate] = match level {
                0 => [format!("({}) {ball}, {family:?}", index + 1).to_lowercase(), String::new()],
                _ => [String::new(), format!("{:.2}", rate(&runs[level - 1], run))],
            };
            println!(
                "| {name} | {} | {:.2e} | {rate} | {:.2} | {:.2e} |",
                run.unknowns,
                run.error,
                run.seconds / unit,
                PRINTED[index][level]
            );
        }
        if let Family::Uniform = family {
            curves[0].push((ball.into(), runs.iter().map(|run| [run.size, run.error]).collect()));
            curves[1].push((ball.into(), runs.iter().map(|run| [run.seconds, run.error]).collect()));
        }
    }
    let [by_size, by_time] = curves;
    let panels = [
        Panel::LogLog { title: "error against h", axes: ["h", "L2 error"], curves: by_size },
        Panel::LogLog {
            title: "error against time",
            axes: ["assembly, seconds", "L2 error"],
            curves: by_time,
        },
    ];
    picture::draw(&common::file_in(&flags.out, "paper.png")?, &panels)
}

fn main() -> ExitCode {
    common::exit_code(run(&Flags::parse()))
}

#[test]
fn the_meshes_that_are_not_uniform_converge_at_about_second_order() {
    for family in [Family::Graded, Family::Smooth, Family::Abrupt] {
        let runs = experiment(family, BALLS[7], 3).unwrap();
        assert!(rate(&runs[1], &runs[2]) > 1.7, "{family:?}: {}", rate(&runs[1], &runs[2]));
    }
}
