//! Benchmarks, on one thread unless their name says otherwise.

#[path = "../../examples/common/disc.rs"]
mod disc;
mod fracture;
mod operators;
#[path = "../../tests/library/plain.rs"]
mod plain;
#[path = "../../examples/common/recipes.rs"]
#[allow(dead_code, reason = "only the balls and one set of rules are timed")]
mod recipes;
mod space;
mod user;

use std::{hint::black_box, time::Duration};

use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, measurement::WallTime};
use nonlocal_fem::{
    Value,
    assembly::{InstructionSet, Method},
    prelude::*,
    quadrature::{CapRule, Rule},
};
use recipes::{BALLS, Rules};
use user::{UserApproxCaps, UserParabolic};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn read<const D: usize>(name: &str) -> Result<Mesh<D>, Error> {
    gmsh::read(format!("{}/../tests/data/{name}", env!("CARGO_MANIFEST_DIR")))?.with_collar("collar")
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> Group<'a> {
    let mut group = criterion.benchmark_group(name);
    group
        .sampling_mode(SamplingMode::Flat)
        .sample_size(10)
        .warm_up_time(Duration::from_millis(1))
        .measurement_time(Duration::from_secs(1));
    group
}

/// The data of a scalar or a vector problem.
trait Data<const D: usize>: Value {
    fn at(point: Point<D>) -> Self;
}

impl<const D: usize> Data<D> for f64 {
    fn at(point: Point<D>) -> Self {
        point[0]
    }
}

impl<const D: usize> Data<D> for Vector<D> {
    fn at(point: Point<D>) -> Self {
        point.coords
    }
}

fn assemble<const D: usize, U: Data<D>, M: Method<D, U>>(
    assembler: &Assembler<'_, D, U, M>,
    mesh: &Mesh<D>,
) -> System<D, U> {
    assembler.assemble(mesh, U::at, U::at).expect("the case is valid")
}

fn time<const D: usize, U: Data<D>, M: Method<D, U>>(
    group: &mut Group<'_>,
    name: &str,
    assembler: Assembler<'_, D, U, M>,
    mesh: &Mesh<D>,
) {
    group.bench_function(name, |bencher| bencher.iter(|| assemble(&assembler, mesh)));
}

fn approxcaps<'a>(kernel: impl Kernel<2> + 'a) -> Assembler<'a, 2> {
    Rules::Gauss7.apply(Assembler::new(kernel).ball(ApproxCaps::default()))
}

/// Only the writing of so many entries to fresh memory.
fn fill(group: &mut Group<'_>, entries: usize) {
    let arrays = || ((0..entries as u32).collect::<Vec<_>>(), vec![black_box(1.0); entries]);
    group.bench_function("fill the memory", |bencher| bencher.iter(arrays));
}

fn cuts<const D: usize>(criterion: &mut Criterion) {
    let mut group = group(criterion, &format!("one cut in {D}D"));
    let cell = Simplex::<D>::from_fn(|i| Point::from(std::array::from_fn(|axis| f64::from(axis + 1 == i))));
    for (name, ball) in BALLS[..5].iter().filter_map(|name| Some((name, recipes::ball(name).ok()?))) {
        let mut pieces = Vec::new();
        let centre = Point::from([-2.0; D]);
        group.bench_function(*name, |bencher| {
            bencher.iter(|| {
                pieces.clear();
                ball.cut(black_box(&cell), &centre, 2.0 * (D as f64).sqrt() + 0.3, &mut pieces)
            });
        });
    }
}

/// All pairs of a small mesh are within the horizon, so the throughput is that of one whole pair.
fn pairs(criterion: &mut Criterion) -> Result<(), Error> {
    let mut group = group(criterion, "one pair");
    let mesh = Mesh::<2>::unit_grid(20, 0.05)?.with_neumann_layer(|_| true)?;
    // On a grid, each kind of pair would be integrated only once.
    let mesh = mesh.mapped(|p| p + Vector::from([(9.0 * p.y).sin(), (7.0 * p.x).cos()]) * 1e-3)?;
    group.throughput(Throughput::Elements(mesh.cell_count().pow(2) as u64));
    time(&mut group, "constant", approxcaps(Constant::laplacian(2.0)?), &mesh);
    time(&mut group, "parabolic", approxcaps(Parabolic::laplacian(2.0)?), &mesh);
    Ok(())
}

fn square(criterion: &mut Criterion) -> Result<(), Box<dyn std::error::Error>> {
    let mut group = group(criterion, "square");
    let mesh = read::<2>("square-18k.msh")?;
    let constant = Constant::laplacian(0.1)?;
    for ball in BALLS {
        time(&mut group, ball, approxcaps(constant).ball(recipes::ball(ball)?), &mesh);
    }
    let two = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    group.bench_function("two threads", |bencher| {
        bencher.iter(|| two.install(|| assemble(&approxcaps(constant), &mesh)))
    });
    group.bench_function("facets on two threads", |bencher| {
        bencher.iter(|| two.install(|| assemble(&Assembler::facets(constant), &mesh)))
    });
    time(
        &mut group,
        "baseline instructions",
        approxcaps(constant).instruction_set(InstructionSet::Baseline),
        &mesh,
    );
    time(&mut group, "parabolic", approxcaps(Parabolic::laplacian(0.1)?), &mesh);
    time(&mut group, "user kernel", approxcaps(UserParabolic(0.1)), &mesh);
    time(&mut group, "user ball", approxcaps(constant).ball(UserApproxCaps), &mesh);
    time(&mut group, "fractional", Assembler::new(PowerLaw::fractional(0.1, 0.5)?), &mesh);
    let bonds = Assembler::new(BondBased::new(0.1, 1.0)?);
    time(&mut group, "bond-based", bonds, &mesh);
    time(&mut group, "solid", Assembler::solid(0.05, Material::plane_strain(1.0, 0.4)?)?, &mesh);
    time(&mut group, "facets constant", Assembler::facets(constant), &mesh);
    time(&mut group, "facets gaussian", Assembler::facets(Gaussian::laplacian(0.1, 0.1 / 3.0)?), &mesh);
    time(&mut group, "facets fractional", Assembler::facets(PowerLaw::fractional(0.1, 0.5)?), &mesh);

    let system = assemble(&approxcaps(constant), &mesh);
    fill(&mut group, system.matrix.nnz() + system.coupling.nnz());
    // A copy that was moved has no search tree yet.
    let search = |mesh: Mesh<2>| mesh.nodes().iter().filter_map(|node| mesh.locate(node)).count();
    group.bench_function("neighbour search", |bencher| {
        bencher.iter(|| mesh.clone().mapped(|p| p).map(search))
    });
    Ok(())
}

fn against_plain(criterion: &mut Criterion) -> Result<(), Error> {
    let mut group = group(criterion, "disc");
    let mesh = read::<2>("disc.msh")?.refined()?;
    let kernel = Constant::laplacian(0.25)?;
    let plain = plain::Plain {
        horizon: &|_| 0.25,
        gamma: &|bond| kernel.value(bond),
        ball: &ApproxCaps::default(),
        outer: Rule::gauss(5)?,
        inner: Rule::gauss(2)?,
        caps: CapRule::Degree(2),
    };
    let nodes = mesh.nodes().len();
    group.bench_function("plain", |bencher| {
        bencher.iter(|| plain.assemble(&mesh, |cell| mesh.cell_nodes(cell), nodes, nodes))
    });
    time(&mut group, "tuned", approxcaps(kernel), &mesh);
    Ok(())
}

fn ball(criterion: &mut Criterion) -> Result<(), Box<dyn std::error::Error>> {
    let mut group = group(criterion, "ball");
    let mesh = read::<3>("ball.msh")?;
    for ball in ["barycenter", "exactcaps", "nocaps", "approxcaps"] {
        time(
            &mut group,
            ball,
            Rules::Gauss7.apply(Assembler::new(Constant::laplacian(0.25)?).ball(recipes::ball(ball)?)),
            &mesh,
        );
    }
    Ok(())
}

/// δ/h = 3, on a grid and with its nodes moved.
fn cubes(criterion: &mut Criterion) -> Result<(), Error> {
    let mut group = group(criterion, "cube");
    let grid = Mesh::<3>::unit_grid(10, 0.3)?;
    time(&mut group, "grid, bond-based", Assembler::new(BondBased::new(0.3, 1.0)?), &grid);

    let moved =
        |p: Point<3>| p + Vector::from([(29.0 * p.y).sin(), (23.0 * p.z).sin(), (31.0 * p.x).sin()]) * 0.015;
    let mesh = Mesh::<3>::unit_grid(4, 0.75)?.mapped(moved)?;
    let constant = Constant::laplacian(0.7)?;
    time(&mut group, "facets", Assembler::facets(constant), &mesh);
    time(&mut group, "exactcaps", Assembler::new(constant), &mesh);
    time(&mut group, "bond-based", Assembler::new(BondBased::new(0.7, 1.0)?), &mesh);
    Ok(())
}

/// The throughput is in entries.
fn horizons(criterion: &mut Criterion) -> Result<(), Error> {
    let mut group = group(criterion, "horizon over size");
    let outline = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Point::from);
    for ratio in [1.0, 2.0, 4.0, 8.0] {
        let mesh = Mesh::polygon(&outline, &[], 0.1 / ratio)?.grow_collar(0.1)?;
        let assembler = approxcaps(Constant::laplacian(0.1)?);
        let system = assemble(&assembler, &mesh);
        group.throughput(Throughput::Elements((system.matrix.nnz() + system.coupling.nnz()) as u64));
        time(&mut group, &ratio.to_string(), assembler, &mesh);
    }
    Ok(())
}

fn stencil(criterion: &mut Criterion) -> Result<(), Error> {
    let mut group = group(criterion, "stencil");
    let system = Assembler::new(Constant::laplacian(0.1)?).assemble_stencil(
        &Mesh::<2>::unit_grid(160, 0.1)?,
        |_| 1.0,
        |_| 0.0,
    )?;
    group.bench_function("product", |bencher| bencher.iter(|| system.matrix.times(&system.load)));
    group.bench_function("to CSR", |bencher| bencher.iter(|| system.matrix.to_csr(u64::MAX)));
    fill(&mut group, system.matrix.nnz() as usize);
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut criterion = Criterion::default().configure_from_args();
    cuts::<2>(&mut criterion);
    cuts::<3>(&mut criterion);
    pairs(&mut criterion)?;
    against_plain(&mut criterion)?;
    square(&mut criterion)?;
    ball(&mut criterion)?;
    cubes(&mut criterion)?;
    horizons(&mut criterion)?;
    stencil(&mut criterion)?;
    operators::with_horizon(&mut criterion)?;
    operators::with_no_horizon(&mut criterion)?;
    space::in_space(&mut criterion)?;
    fracture::bonds(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
