//! What users wait for in 3D. Gmsh made the meshes, with cells of the size 0.1 in the box and 0.113 in the ball.

use criterion::Criterion;
use nonlocal_fem::prelude::*;

use crate::{group, time};

const BOX_HORIZON: f64 = 0.3;

fn read(name: &str) -> Result<Mesh<3>, Error> {
    gmsh::read(format!("{}/data/{name}", env!("CARGO_MANIFEST_DIR")))
}

fn solid(horizon: f64) -> Result<Assembler<'static, 3, Vector<3>>, Error> {
    Ok(Assembler::solid(horizon, Material::new(1.0, 0.3)?)?.surface_correction())
}

/// A free box of 2 × 1 × 1, pulled unevenly at both ends.
fn bent_box(mesh: &Mesh<3>) -> Result<usize, Error> {
    let mut system = solid(BOX_HORIZON)?.assemble_auto(mesh, |_| Vector::zeros(), |_| Vector::zeros())?;
    system.add_traction(|p: Point3| (p.x - 1.0).abs() > 1.0 - 1e-9, |p, normal| normal * p.y)?;
    Ok(system.solve()?.iterations)
}

/// That of the example `bar`.
fn notched_bar() -> Result<usize, Error> {
    let mesh = Grid::new([72, 16, 16], f64::INFINITY)
        .between(Point3::origin(), Point3::new(72.0, 16.0, 16.0))
        .mesh()?
        .without(|p: Point3| (36.0..40.0).contains(&p.x) && p.y > 12.0)?
        .with_collar(|p: Point3| p.x < 6.0)?
        .with_barrier(|p: Point3| p.x > 0.0)?;
    let mut system = solid(3.0)?.assemble_auto(&mesh, |_| Vector::zeros(), |_| Vector::zeros())?;
    system.add_force(|p: Point3| p.x == 72.0, Vector::x())?;
    Ok(system.solver(0.0)?.tolerance(1e-8).solve(&system.load)?.iterations)
}

pub fn in_space(criterion: &mut Criterion) -> Result<(), Error> {
    let mut group = group(criterion, "3D");
    let block = read("box.msh")?.with_free_surface(|_| true);
    time(&mut group, "exactcaps", Assembler::new(Constant::laplacian(BOX_HORIZON)?), &block);

    let ball = read("ball.msh")?;
    let by_fft = Assembler::fft(PowerLaw::fractional(f64::INFINITY, 0.5)?);
    let fractional = || by_fft.assemble(&ball, |_| 1.0, |_| 0.0)?.solve();
    group.bench_function("no horizon", |bencher| bencher.iter(|| fractional().expect("the case is valid")));
    group
        .bench_function("solid box", |bencher| bencher.iter(|| bent_box(&block).expect("the case is valid")));
    group.bench_function("notched bar", |bencher| bencher.iter(|| notched_bar().expect("the case is valid")));
    Ok(())
}
