//! A notched steel bar in 3D, clamped at one end and pulled at the other.

mod common;

use std::{ops::Range, process::ExitCode};

use clap::Parser;
use common::{
    Outcome,
    picture::{self, Panel},
    timed,
};
use nonlocal_fem::{Solver, assembly::AnyOperator, prelude::*};

/// In newtons and millimetres.
const YOUNG: f64 = 210e3;
const POISSON: f64 = 0.3;
const FORCE: f64 = 25e3;
const WIDTH: f64 = 16.0;
const LENGTH: f64 = 72.0;
const NOTCH: Range<f64> = 36.0..40.0;
const NOTCH_DEPTH: f64 = 4.0;

struct Bar {
    assembler: Assembler<'static, 3, Vector<3>>,
    mesh: Mesh<3>,
    /// The length of the clamp.
    clamp: f64,
}

impl Bar {
    /// On a grid of cubes of this `size`.
    fn new(size: f64, horizon: f64) -> Result<Self, Error> {
        let corner = Point3::new(LENGTH, WIDTH, WIDTH);
        let cells = [0, 1, 2].map(|axis| (corner[axis] / size) as usize);
        let clamp = 2.0 * horizon;
        let mesh = Grid::new(cells, f64::INFINITY)
            .between(Point3::origin(), corner)
            .mesh()?
            .without(|p: Point3| NOTCH.contains(&p.x) && p.y > WIDTH - NOTCH_DEPTH)?
            .with_collar(|p: Point3| p.x < clamp)?
            .with_barrier(|p: Point3| p.x > 0.0)?;
        let assembler = Assembler::solid(horizon, Material::new(YOUNG, POISSON)?)?
            .surface_correction()
            .progress(common::progress_bar("assembling"));
        Ok(Self { assembler, mesh, clamp })
    }

    fn system(&self) -> Result<System<3, Vector<3>, AnyOperator<3>>, Error> {
        let mut system =
            self.assembler.assemble_auto(&self.mesh, |_| Vector::zeros(), |_| Vector::zeros())?;
        system.add_force(|p: Point3| p.x == LENGTH, Vector::x() * FORCE)?;
        Ok(system)
    }
}

fn run() -> Outcome {
    let out = common::Output::parse().out;
    let bar = Bar::new(1.0, 3.0)?;
    let (system, assembly) = timed(|| bar.system())?;
    let (solution, solving) = timed(|| Solver::new(&system)?.tolerance(1e-8).solve(&system.load))?;
    println!("{} nodes, by the method `{}`", bar.mesh.nodes().len(), system.method());
    println!("assembly {assembly:.1} s, solve {solving:.1} s in {} iterations", solution.iterations);
    let u = system.field(&solution.values)?;
    println!("the clamp pulls with {:.3} N", system.reaction(&u, |p: Point3| p.x < bar.clamp)?.x);

    let readings = bar.assembler.readings(&u)?;
    let in_middle = |p: Point2| Point3::new(p.x, p.y, WIDTH / 2.0);
    let panels = [
        Panel::Map {
            title: "displacement along x, in mm",
            bounds: picture::bounds(&bar.mesh),
            value: &|p| Some(u.value(&in_middle(p))?.x),
        },
        Panel::Map {
            title: "energy density, in MPa",
            bounds: [26.0..50.0, 0.0..WIDTH],
            value: &|p| readings.energy_density.value(&in_middle(p)),
        },
    ];
    picture::draw(&common::file_in(&out, "bar.png")?, &panels)?;
    Ok(Vtu::new(&bar.mesh).readings(&readings)?.write(out.join("bar.vtu"))?)
}

fn main() -> ExitCode {
    common::exit_code(run())
}

/// Far from the clamp and the notch the stress is uniform. The notch opens, and so bends the bar away from it.
#[test]
fn the_bar_stretches_as_in_elasticity() {
    let bar = Bar::new(4.0, 8.0).unwrap();
    let system = bar.system().unwrap();
    let u = system.field(&system.solve().unwrap().values).unwrap();
    let reaction = system.reaction(&u, |p: Point3| p.x < bar.clamp).unwrap();
    assert!((reaction / FORCE + Vector::x()).norm() < 1e-9, "{reaction}");

    let at = |x: f64, y: f64| u.value(&Point3::new(x, y, WIDTH / 2.0)).unwrap();
    let strain = FORCE / (YOUNG * WIDTH * WIDTH);
    let along = (at(68.0, 8.0) - at(56.0, 8.0)).x / (12.0 * strain);
    let across = (at(60.0, 0.0) - at(60.0, WIDTH)).y / (WIDTH * strain * POISSON);
    assert!((along - 1.0).abs() < 0.02 && (across - 1.0).abs() < 0.05, "{along} {across}");
    assert!(at(LENGTH, 8.0).y < -strain * WIDTH / 2.0);
}
