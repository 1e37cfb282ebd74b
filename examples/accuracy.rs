//! The studies of error against time and against the horizon that the manual shows.

mod common;

use std::{
    path::{Path, PathBuf},
    process::ExitCode,
};

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Curve, Panel},
    problem::{Problem, Shape},
    recipes::{self, BALLS},
};
use nonlocal_fem::{assembly::Method, ball::GlobalRule, prelude::*};

/// Prints a study's table and draws its plot.
#[derive(Parser)]
struct Flags {
    /// Each ball on finer and finer meshes, both assemblers as δ/h falls, or the global rule
    #[arg(value_parser = ["balls-2d", "balls-3d", "horizon", "global-rule"])]
    study: String,
    /// Where to write the plot
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
}

fn square(size: f64, horizon: f64) -> Result<Mesh<2>, Error> {
    Mesh::polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Point::from), &[], size)?
        .grow_collar(horizon)
}

/// A grid whose nodes inside the domain are moved irregularly, so that errors cannot cancel by symmetry.
fn cube(cells: usize, horizon: f64) -> Result<Mesh<3>, Error> {
    let step = |p: Point3| {
        Vector::from([71.0, 113.0, 157.0]).map(|k| (k * (p.x + 2.3 * p.y + 3.7 * p.z)).sin()) * 0.15
            / cells as f64
    };
    Mesh::<3>::unit_grid(cells, horizon)?
        .mapped(|p| if p.iter().all(|x| 0.0 < *x && *x < 1.0) { p + step(p) } else { p })
}

/// The system for the cubic problem, with the seconds of its assembly and the L² error.
fn measure<const D: usize, M: Method<D, f64>>(
    assembler: Assembler<'_, D, f64, M>,
    mesh: &Mesh<D>,
) -> Outcome<(System<D>, [f64; 2])> {
    let problem = Problem::new(Shape::Cubic, &Constant::laplacian(1.0)?);
    let assembler = assembler.progress(common::progress_bar("assembling"));
    let (system, seconds) =
        common::timed(|| assembler.assemble(mesh, |p| problem.source(p), |p| problem.solution(p)))?;
    let error = system.field(&system.solve()?.values)?.l2_error(|p| problem.solution(p));
    Ok((system, [seconds, error]))
}

fn printed(name: &str, points: Vec<[f64; 2]>) -> Curve {
    println!(
        "| {name} |{}",
        points.iter().map(|[x, y]| format!(" {y:.1e} at {x:.2e} |")).collect::<String>()
    );
    (name.into(), points)
}

/// Goes through `meshes` until one takes over two seconds, or ten in 3D.
fn error_against_time<const D: usize, M: Method<D, f64> + Clone>(
    name: &str,
    assembler: Assembler<'_, D, f64, M>,
    meshes: &[Mesh<D>],
) -> Outcome<Curve> {
    let mut points: Vec<[f64; 2]> = Vec::new();
    let limit = if D < 3 { 2.0 } else { 10.0 };
    for mesh in meshes {
        if points.last().is_none_or(|[seconds, _]| *seconds < limit) {
            points.push(measure(assembler.clone(), mesh)?.1);
        }
    }
    Ok(printed(name, points))
}

fn balls<const D: usize>(path: &Path, horizon: f64, meshes: &[Mesh<D>]) -> Outcome {
    let kernel = Constant::laplacian(horizon)?;
    let mut curves = Vec::new();
    for name in BALLS {
        curves.push(error_against_time(name, Assembler::new(kernel).ball(recipes::ball(name)?), meshes)?);
    }
    curves.push(error_against_time("facet assembler", Assembler::facets(kernel).tolerance(1e-4), meshes)?);
    picture::draw(
        path,
        &[Panel::LogLog {
            title: &format!("{D}D, δ = {horizon}"),
            axes: ["assembly, seconds", "L2 error"],
            curves,
        }],
    )
}

fn horizon(path: &Path) -> Outcome {
    const SIZE: f64 = 0.04;
    let mut matrices = [const { Vec::new() }; 3];
    let mut solutions = [const { Vec::new() }; 3];
    for ratio in [0.03, 0.1, 0.3, 0.6, 1.0, 2.0, 4.0, 8.0] {
        let mesh = square(SIZE, ratio * SIZE)?;
        let kernel = Constant::laplacian(ratio * SIZE)?;
        let norm = |matrix: &Csr| matrix.data().iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let exact = measure(Assembler::facets(kernel).tolerance(1e-9), &mesh)?.0.matrix;
        let by_cells =
            |ball| -> Outcome<_> { measure(Assembler::new(kernel).ball(recipes::ball(ball)?), &mesh) };
        // With a small enough horizon the cell assembler refuses, as unknowns interact with nothing.
        for (index, run) in
            [by_cells(BALLS[0]), by_cells(BALLS[1]), measure(Assembler::facets(kernel), &mesh)]
                .into_iter()
                .enumerate()
        {
            if let Ok((system, [_, error])) = run.inspect_err(|error| eprintln!("δ/h = {ratio}: {error}")) {
                matrices[index].push([ratio, norm(&(&system.matrix - &exact)) / norm(&exact)]);
                solutions[index].push([ratio, error]);
            }
        }
    }
    let curves = |points: [Vec<[f64; 2]>; 3]| {
        [BALLS[0], BALLS[1], "facet assembler"]
            .into_iter()
            .zip(points)
            .map(|(name, points)| printed(name, points))
            .collect()
    };
    let panels = [
        Panel::LogLog {
            title: "distance from the Galerkin matrix",
            axes: ["δ/h", "relative, Frobenius"],
            curves: curves(matrices),
        },
        Panel::LogLog {
            title: "error of the solution",
            axes: ["δ/h", "L2 error"],
            curves: curves(solutions),
        },
    ];
    picture::draw(path, &panels)
}

fn global_rule(path: &Path, meshes: &[Mesh<2>]) -> Outcome {
    let assembler = Assembler::new(Constant::laplacian(0.1)?);
    let mut curves = vec![error_against_time("exactcaps", assembler.clone(), meshes)?];
    for rings in [2, 4, 8] {
        curves.push(error_against_time(
            &format!("{} points", 4 * rings * rings),
            assembler.clone().ball(GlobalRule::new(rings)?),
            meshes,
        )?);
    }
    picture::draw(
        path,
        &[Panel::LogLog {
            title: "one rule over the whole ball",
            axes: ["assembly, seconds", "L2 error"],
            curves,
        }],
    )
}

fn run(flags: &Flags) -> Outcome {
    let path = common::file_in(&flags.out, &format!("{}.png", flags.study))?;
    let squares = || {
        [0.1, 0.05, 0.025, 0.0125].into_iter().map(|size| square(size, 0.1)).collect::<Result<Vec<_>, _>>()
    };
    match flags.study.as_str() {
        "balls-2d" => balls(&path, 0.1, &squares()?),
        "balls-3d" => balls(
            &path,
            0.25,
            &[2, 3, 4, 6, 8, 12, 16, 20]
                .into_iter()
                .map(|cells| cube(cells, 0.25))
                .collect::<Result<Vec<_>, _>>()?,
        ),
        "horizon" => horizon(&path),
        _ => global_rule(&path, &squares()?),
    }
}

fn main() -> ExitCode {
    common::exit_code(run(&Flags::parse()))
}
