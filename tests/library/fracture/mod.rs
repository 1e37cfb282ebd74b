//! Bodies whose bonds break.

mod cuts;
mod dynamics;
mod elasticity;
mod input;
mod slow;
mod state;

use nonlocal_fem::{fracture::Substance, prelude::*};

/// A box with so many `cells` along each axis, of the size one. Its nodes are moved at random, but along its sides.
fn shaken<const D: usize>(cells: [usize; D]) -> Mesh<D> {
    let upper = Point::from(cells.map(|count| count as f64));
    let mut seed = 1u64;
    let mut random = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    };
    let mut moved =
        |x: f64, side: f64| if x > 0.5 && x < side - 0.5 { x + 0.2 * random() } else { x.round() };
    let grid = Grid::new(cells, f64::INFINITY).between(Point::origin(), upper).mesh().unwrap();
    grid.mapped(|p| Point::from(Vector::from_fn(|axis, _| moved(p[axis], upper[axis])))).unwrap()
}

fn rectangle(width: f64, height: f64, size: f64) -> Mesh<2> {
    Mesh::polygon(&[[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]].map(Point2::from), &[], size)
        .unwrap()
}

/// With Young's modulus and the density one.
fn elastic<const D: usize>(poisson_ratio: f64) -> Substance<D> {
    Substance::new(Material::new(1.0, poisson_ratio).unwrap(), 1.0).unwrap()
}

fn sheet(poisson_ratio: f64) -> Substance<2> {
    Substance::new(Material::plane_stress(1.0, poisson_ratio).unwrap(), 1.0).unwrap()
}

/// The facets at both ends of a box of this `length` along an `axis`.
fn ends<const D: usize>(axis: usize, length: f64) -> impl Fn(Point<D>) -> bool + Copy {
    move |p| (p[axis] - length / 2.0).abs() > length / 2.0 - 1e-9
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}
