//! The FFT operator, the preconditioner, and the fractional Laplacian.

use criterion::Criterion;
use nonlocal_fem::prelude::*;

use crate::{disc::disc, group, read, time};

/// On 38,000 nodes, with a horizon of 14 cells and then of 3.
pub fn with_horizon(criterion: &mut Criterion) -> Result<(), Error> {
    let mut group = group(criterion, "operator");
    let mesh = read::<2>("square-18k.msh")?.refined()?;
    let long = Constant::laplacian(0.1)?;
    let by_fft = || Assembler::fft(long).assemble(&mesh, |_| 1.0, |_| 0.0);
    let system = by_fft()?;
    time(&mut group, "the matrix in its place", Assembler::facets(long), &mesh);
    group.bench_function("set-up", |bencher| bencher.iter(by_fft));
    group.bench_function("product", |bencher| bencher.iter(|| system.matrix.times(&system.load)));
    group.bench_function("solve", |bencher| bencher.iter(|| system.solve()));

    let short = Assembler::facets(Constant::laplacian(0.02)?).assemble(&mesh, |_| 1.0, |_| 0.0)?;
    group.bench_function("CSR, with the preconditioner", |bencher| bencher.iter(|| short.solve()));
    group.bench_function("CSR, with the diagonal", |bencher| {
        bencher.iter(|| solve(&short.matrix, &short.load))
    });
    Ok(())
}

pub fn with_no_horizon(criterion: &mut Criterion) -> Result<(), Error> {
    let mut group = group(criterion, "no horizon");
    let kernel = PowerLaw::fractional(f64::INFINITY, 0.75)?;
    let [coarse, fine] = [5, 6].map(disc);
    let dense = || Assembler::facets(kernel).assemble(&coarse, |_| 1.0, |_| 0.0);
    let by_fft = || Assembler::fft(kernel).assemble(&fine, |_| 1.0, |_| 0.0)?.solve();
    group.bench_function("the matrix for 2,977 unknowns", |bencher| bencher.iter(dense));
    group.bench_function("the operator and a solve for 12,097", |bencher| bencher.iter(by_fft));

    let varying =
        Assembler::hierarchical(Fractional::new(f64::INFINITY, |p: Point2| 0.5 + 0.2 * p.x.tanh())?);
    let by_tree = || varying.assemble(&fine, |_| 1.0, |_| 0.0)?.solve();
    group.bench_function("the same for an order that varies", |bencher| bencher.iter(by_tree));
    Ok(())
}
