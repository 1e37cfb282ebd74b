//! Data files, and ways to compare systems.

use std::path::{Path, PathBuf};

use nalgebra::DMatrix;
use nonlocal_fem::{Lanes, Value, assembly::Method, kernel::Bonds, mesh::FacetSelection, prelude::*};
use proptest::test_runner::{Config, RngSeed};

use crate::problem::{Problem, Shape, Unknown};

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

pub fn read<const D: usize>(name: &str) -> Mesh<D> {
    gmsh::read(data(name)).unwrap().with_collar("collar").unwrap()
}

/// The volume of the selected cells.
pub fn volume_of<const D: usize>(mesh: &Mesh<D>, cells: impl Selection<D>) -> f64 {
    let selected = cells.select(mesh).unwrap();
    mesh.cells().zip(selected).filter(|(_, is_selected)| *is_selected).map(|(cell, _)| cell.volume()).sum()
}

/// ∫ 1 and ∫ x over the selected facets of the boundary.
#[derive(Debug, PartialEq)]
pub struct Surface<const D: usize> {
    pub measure: f64,
    pub moment: Vector<D>,
}

pub fn surface_of<const D: usize>(
    mesh: &Mesh<D>,
    facets: impl FacetSelection<D>,
) -> Result<Surface<D>, Error> {
    let free = mesh.clone().with_free_surface(|_| true);
    let mut system =
        Assembler::new(Constant::laplacian(0.2)?).surface_correction().assemble(&free, |_| 0.0, |_| 0.0)?;
    system.add_traction(facets, |_, _| 1.0)?;
    let moments = system.points().iter().zip(&system.load).map(|(point, load)| point.coords * *load);
    Ok(Surface { measure: system.load.sum(), moment: moments.sum() })
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        failure_persistence: None,
        rng_seed: RngSeed::Fixed(2020),
        max_shrink_iters: 200,
        ..Config::default()
    }
}

/// The system with no data.
pub fn bare<const D: usize, U: Unknown<D>, M: Method<D, U>>(
    assembler: &Assembler<'_, D, U, M>,
    mesh: &Mesh<D>,
) -> System<D, U> {
    try_bare(assembler, mesh).unwrap()
}

pub fn try_bare<const D: usize, U: Unknown<D>, M: Method<D, U>>(
    assembler: &Assembler<'_, D, U, M>,
    mesh: &Mesh<D>,
) -> Result<System<D, U>, Error> {
    assembler.assemble(mesh, |_| U::either(0.0, [0.0; 3]), |_| U::either(0.0, [0.0; 3]))
}

pub fn dense(matrix: &Csr) -> DMatrix<f64> {
    let mut dense = DMatrix::zeros(matrix.rows(), matrix.cols());
    matrix.iter().for_each(|(&value, (i, j))| dense[(i as usize, j as usize)] = value);
    dense
}

/// An operator with so many `columns`, from its products.
pub fn written_out(operator: &impl Operator, columns: usize) -> DMatrix<f64> {
    let column = |j| operator.times(&DVector::from_fn(columns, |i, _| f64::from(i == j))).unwrap();
    DMatrix::from_columns(&(0..columns).map(column).collect::<Vec<_>>())
}

/// The result of `work` on so many threads.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// The matrix and the coupling block side by side.
pub fn full_rows<const D: usize, U: Value>(system: &System<D, U>) -> DMatrix<f64> {
    let mut rows =
        dense(&system.matrix).resize_horizontally(system.matrix.cols() + system.coupling.cols(), 0.0);
    rows.columns_range_mut(system.matrix.cols()..).copy_from(&dense(&system.coupling));
    rows
}

/// The matrix, with its unknowns in the order of the nearest of `points`.
pub fn in_order<const D: usize>(system: &System<D>, points: &[Point<D>]) -> DMatrix<f64> {
    assert_eq!(system.points().len(), points.len());
    let distance = |i: usize, point: &Point<D>| (system.points()[i] - point).norm();
    let nearest =
        |point| (0..points.len()).min_by(|&i, &j| distance(i, point).total_cmp(&distance(j, point))).unwrap();
    let order: Vec<usize> = points.iter().map(nearest).collect();
    dense(&system.matrix).select_rows(&order).select_columns(&order)
}

pub fn distance(found: &DMatrix<f64>, expected: &DMatrix<f64>) -> f64 {
    (found - expected).norm() / expected.norm()
}

/// The distance of a system on disc.msh from a reference matrix.
pub fn from_reference(system: &System<2>, name: &str) -> f64 {
    let text = |name: &str| std::fs::read_to_string(data(&format!("reference/{name}"))).unwrap();
    let numbers = |line: &str| line.split([',', ' ']).map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    let points: Vec<_> =
        text("nodes.csv").lines().skip(1).map(|line| Point2::from_slice(&numbers(line))).collect();
    let mut expected = DMatrix::zeros(points.len(), points.len());
    for entry in
        text(&format!("{name}.mtx")).lines().filter(|line| !line.starts_with('%')).skip(1).map(numbers)
    {
        let i = entry[0] as usize - 1;
        let j = entry[1] as usize - 1;
        (expected[(i, j)], expected[(j, i)]) = (entry[2], entry[2]);
    }
    distance(&in_order(system, &points), &expected)
}

pub fn solution<const D: usize, U: Value>(system: &System<D, U, impl Operator>) -> Field<D, U> {
    system.field(&system.solve().unwrap().values).unwrap()
}

pub fn l2_error<const D: usize, U: Unknown<D>, M: Method<D, U>>(
    assembler: &Assembler<'_, D, U, M>,
    mesh: &Mesh<D>,
    problem: &Problem<D, U>,
) -> f64 {
    let system = assembler.assemble(mesh, |p| problem.source(p), |p| problem.solution(p)).unwrap();
    solution(&system).l2_error(|p| problem.solution(p))
}

/// The linear and the cubic problem are the same for all scalar kernels.
pub fn polynomial<const D: usize>(shape: Shape) -> Problem<D, f64> {
    Problem::new(shape, &Constant::laplacian(1.0).unwrap())
}

pub fn radial_kernels<const D: usize>(horizon: f64) -> Vec<(&'static str, Box<dyn Kernel<D>>)> {
    vec![
        ("constant", Box::new(Constant::laplacian(horizon).unwrap())),
        ("parabolic", Box::new(Parabolic::laplacian(horizon).unwrap())),
        ("gaussian", Box::new(Gaussian::laplacian(horizon, horizon / 3.0).unwrap())),
        ("inverse-distance", Box::new(PowerLaw::inverse_distance(horizon).unwrap())),
        ("fractional-0.25", Box::new(PowerLaw::fractional(horizon, 0.25).unwrap())),
        ("fractional-0.5", Box::new(PowerLaw::fractional(horizon, 0.5).unwrap())),
        ("fractional-0.75", Box::new(PowerLaw::fractional(horizon, 0.75).unwrap())),
        ("tempered", Box::new(PowerLaw::tempered_fractional(horizon, 0.6, 2.0 / horizon).unwrap())),
    ]
}

pub fn kernel<const D: usize>(name: &str, horizon: f64) -> Box<dyn Kernel<D>> {
    radial_kernels(horizon).into_iter().find(|kernel| kernel.0 == name).unwrap().1
}

/// A kernel that declares another structure than its own.
pub struct Declaring<K>(pub K, pub Structure);

impl<const D: usize, U: Value, K: Kernel<D, U>> Kernel<D, U> for Declaring<K> {
    fn horizon(&self) -> f64 {
        self.0.horizon()
    }

    fn value(&self, bond: &Bond<D>) -> U::Coupling {
        self.0.value(bond)
    }

    fn structure(&self) -> Structure {
        self.1
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.0.values(bonds, out);
    }
}

/// The fractional kernel with the order `s` at a bond's midpoint. Each order has the same second moment.
pub fn variable_order<const D: usize>(
    horizon: f64,
    s: impl Fn(Point<D>) -> f64 + Send + Sync,
) -> impl Kernel<D> {
    let value = move |bond: &Bond<D>| {
        let s = s(bond.x() + bond.offset() / 2.0);
        (1.0 - s) * (bond.length() / horizon).powf(-(D as f64) - 2.0 * s) / horizon.powi(D as i32 + 2)
    };
    FromFn::new(horizon, value).unwrap().with_structure(Structure::GENERAL.symmetric())
}

/// The same mesh with its nodes, its cells and the corners of each in another order.
pub fn shuffled<const D: usize, const N: usize>(mesh: &Mesh<D>, seed: u64) -> Mesh<D> {
    let order = |count: usize| {
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&i| (i as u64 ^ seed).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(17));
        order
    };
    let places = order(mesh.nodes().len());
    let cells = order(mesh.cell_count());
    let mut nodes = mesh.nodes().to_vec();
    places.iter().zip(mesh.nodes()).for_each(|(&place, node)| nodes[place] = *node);
    let corners = |&cell: &usize| {
        let mut corners: [usize; N] = std::array::from_fn(|i| places[mesh.cell_nodes(cell)[i] as usize]);
        corners.sort_unstable();
        corners
    };
    let regions = cells.iter().map(|&cell| if mesh.role(cell) == Role::Collar { 2 } else { 1 }).collect();
    Mesh::new(nodes, &cells.iter().map(corners).collect::<Vec<_>>())
        .unwrap()
        .with_regions(regions)
        .unwrap()
        .with_collar(2)
        .unwrap()
}

/// Asserts that the result is an error whose message has all of the phrases.
#[track_caller]
pub fn refused<T>(result: Result<T, Error>, phrases: &[&str]) -> Error {
    let Err(error) = result else { panic!("expected an error with {phrases:?}") };
    assert!(
        phrases.iter().all(|phrase| error.to_string().contains(phrase)),
        "expected {phrases:?} in: {error}"
    );
    error
}
