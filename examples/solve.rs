//! Solves a problem with a known solution on a grid or a mesh from a file, and reports the error.

mod common;

use std::{
    io::Write,
    path::{Path, PathBuf},
    process::ExitCode,
};

use clap::Parser;
use common::{
    Outcome, file_in,
    model::{Model, Task},
    picture::{self, Panel},
    problem::{Problem, Unknown},
    timed,
};
use nonlocal_fem::{Solution, Solver, assembly::Method, io::write_whole, prelude::*};

/// Solves −Lu = f on a grid or a mesh from a file, and reports the error where u is known.
#[derive(Parser)]
#[command(name = "solve")]
struct Flags {
    #[command(flatten)]
    model: Model,
    /// Store the matrix, apply it by FFT (exactly on a grid, and approximately on any other mesh), or interpolate its far part
    #[arg(long, default_value = "csr", value_parser = ["csr", "fft", "hierarchical"])]
    operator: String,
    /// Write matrix.mtx, load.mtx, nodes.csv, solution.vtu and solution.png there
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
}

fn main() -> ExitCode {
    let flags = Flags::parse();
    common::exit_code(flags.model.run(&flags))
}

impl Task for Flags {
    fn run<const D: usize, U: Unknown<D>, M: Method<D, U>>(
        &self,
        mesh: &Mesh<D>,
        assembler: Assembler<'static, D, U, M>,
        problem: Problem<D, U>,
    ) -> Outcome {
        let assembler = assembler.progress(common::progress_bar("assembling"));
        let f = |point| problem.source(point);
        let g = |point| problem.solution(point);
        if self.operator == "csr" {
            let (system, seconds) = timed(|| assembler.assemble(mesh, f, g))?;
            return self.finish(&system, Some(&system.matrix), system.matrix.nnz() as u64, seconds, &problem);
        }
        if self.operator == "hierarchical" {
            return Err("the hierarchical operator needs a scalar kernel: use --operator csr".into());
        }
        let (system, seconds) = timed(|| assembler.assemble_stencil(mesh, f, g))?;
        let matrix = self.out.as_ref().map(|_| system.matrix.to_csr(self.model.limit())).transpose();
        let matrix = matrix.map_err(|error| format!("--out writes the matrix, but {error}"))?;
        self.finish(&system, matrix.as_ref(), system.matrix.nnz(), seconds, &problem)
    }

    fn run_scalar<const D: usize>(
        &self,
        model: &Model,
        mesh: &Mesh<D>,
        kernel: Box<dyn Kernel<D>>,
    ) -> Outcome {
        if self.operator == "csr" || (self.operator == "fft" && model.has_stencil()) {
            return model.by_its_method(self, mesh, kernel);
        }
        model.warn_of_unused_recipe::<D>(&format!("--operator {}", self.operator))?;
        let problem = model.problem(mesh, &kernel)?;
        let f = |point| problem.source(point);
        let g = |point| problem.solution(point);
        let progress = common::progress_bar("assembling");
        if self.operator == "fft" {
            let assembler = model.options(Assembler::fft(kernel)).progress(progress);
            let (system, seconds) = timed(|| assembler.assemble(mesh, f, g))?;
            return self.finish(&system, None, 0, seconds, &problem);
        }
        let assembler = model.options(Assembler::hierarchical(kernel)).progress(progress);
        let (system, seconds) = timed(|| assembler.assemble(mesh, f, g))?;
        self.finish(&system, None, 0, seconds, &problem)
    }
}

impl Flags {
    /// Solves, writes the files and reports.
    fn finish<const D: usize, U: Unknown<D>>(
        &self,
        system: &System<D, U, impl Operator>,
        matrix: Option<&Csr>,
        nonzeros: u64,
        assembly: f64,
        problem: &Problem<D, U>,
    ) -> Outcome {
        system.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        let solve = || Solver::new(system)?.progress(common::progress_bar("solving")).solve(&system.load);
        let (Solution { values, iterations, residual, warnings, .. }, solving) = timed(solve)?;
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        let field = system.field(&values)?;
        let unknowns = values.len();
        let error = problem.is_known.then(|| field.l2_error(|point| problem.solution(point)));

        if let Some(out) = &self.out {
            matrix_market::write_vector(file_in(out, "load.mtx")?, &system.load)?;
            match matrix {
                Some(matrix) => matrix_market::write_matrix(out.join("matrix.mtx"), matrix)?,
                None => warn_if_left(&out.join("matrix.mtx"), "this operator has no entries"),
            }
            write_nodes(&out.join("nodes.csv"), system.points(), &values)?;
            let error = field.nodal_error(|point| problem.solution(point));
            let mut vtu = Vtu::new(field.mesh()).field("solution", &field)?;
            if problem.is_known {
                vtu = vtu.field("error", &error)?;
            }
            vtu.write(out.join("solution.vtu"))?;
            match D {
                3 => warn_if_left(&out.join("solution.png"), "3D draws none"),
                _ => draw(&out.join("solution.png"), &field, problem)?,
            }
        }

        let error = match (error, self.json) {
            (Some(error), true) => format!("{error:e}"),
            (Some(error), false) => format!("{error:.3e}"),
            (None, true) => "null".into(),
            (None, false) => "not known".into(),
        };
        let summary = match self.json {
            true => format!(
                "{{\"unknowns\": {unknowns}, \"nonzeros\": {nonzeros}, \"assembly_seconds\": {assembly:e}, \
                 \"solve_seconds\": {solving:e}, \"iterations\": {iterations}, \"residual\": {residual:e}, \
                 \"l2_error\": {error}}}"
            ),
            false => format!(
                "unknowns  {unknowns}\nnonzeros  {nonzeros}\nassembly  {assembly:.3} s\n\
                 solve     {solving:.3} s, {iterations} iterations to a residual of {residual:.0e}\nL2 error  {error}"
            ),
        };
        Ok(writeln!(std::io::stdout(), "{summary}")?)
    }
}

/// For a file that this run does not write, for a `reason`.
fn warn_if_left(path: &Path, reason: &str) {
    if path.exists() {
        eprintln!("warning: {} is from an earlier run: {reason}", path.display());
    }
}

fn write_nodes<const D: usize>(path: &Path, points: &[Point<D>], values: &DVector<f64>) -> Result<(), Error> {
    let components = values.len() / points.len();
    write_whole(path, |out| {
        writeln!(
            out,
            "{},{}u",
            ["x", "y", "z"][..D].join(","),
            if components > 1 { "component," } else { "" }
        )?;
        for (row, value) in values.iter().enumerate() {
            points[row / components].iter().try_for_each(|coordinate| write!(out, "{coordinate:e},"))?;
            if components > 1 {
                write!(out, "{},", row % components)?;
            }
            writeln!(out, "{value:e}")?;
        }
        Ok(())
    })
}

/// The solution and its error. A displacement is drawn by its length.
fn draw<const D: usize, U: Unknown<D>>(path: &Path, field: &Field<D, U>, problem: &Problem<D, U>) -> Outcome {
    let size = |components: &[f64]| match components {
        [value] => *value,
        _ => components.iter().map(|value| value * value).sum::<f64>().sqrt(),
    };
    let point = |p: Point2| Point::from(std::array::from_fn(|axis| p[axis]));
    let solution = |p: Point2| Some(size(field.value(&point(p))?.components()));
    let error = |p: Point2| {
        let exact = problem.solution(point(p));
        let found = field.value(&point(p))?;
        Some(size(&exact.components().iter().zip(found.components()).map(|(a, b)| a - b).collect::<Vec<_>>()))
    };
    let bounds = picture::bounds(field.mesh());
    let panel = |title, value| match D {
        1 => {
            let xs = (0..=2000)
                .map(|i| bounds[0].start + (bounds[0].end - bounds[0].start) * f64::from(i) / 2000.0);
            let value: &dyn Fn(Point2) -> Option<f64> = value;
            let points = xs.filter_map(|x| Some([x, value(Point2::new(x, 0.0))?])).collect();
            Panel::Lines { title, axes: ["x", ""], curves: vec![(String::new(), points)] }
        }
        _ => Panel::Map { title, bounds: bounds.clone(), value },
    };
    let panels = [panel("solution", &solution), panel("exact − solution", &error)];
    picture::draw(path, &panels[..if problem.is_known { 2 } else { 1 }])
}
