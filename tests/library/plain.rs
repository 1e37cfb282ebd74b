//! The form as it is written: pair by pair and point by point. It shares only the balls' single cuts
//! and the rules' points with the library.

use nalgebra::DMatrix;
use nonlocal_fem::{
    ball::Placement,
    prelude::*,
    quadrature::{CapRule, Rule},
};

pub struct Plain<'a, const D: usize> {
    pub horizon: &'a dyn Fn([i32; 2]) -> f64,
    /// One entry of the kernel's value.
    pub gamma: &'a dyn Fn(&Bond<D>) -> f64,
    pub ball: &'a dyn ApproxBall<D>,
    pub outer: Rule<D>,
    pub inner: Rule<D>,
    pub caps: CapRule,
}

impl<const D: usize> Plain<'_, D> {
    /// The first `rows` of `columns` rows, where `dofs` lists the basis functions of a cell.
    pub fn assemble<'a>(
        &self,
        mesh: &Mesh<D>,
        dofs: impl Fn(usize) -> &'a [u32],
        rows: usize,
        columns: usize,
    ) -> DMatrix<f64> {
        let (mut matrix, cells): (_, Vec<_>) = (DMatrix::zeros(rows, columns), mesh.cells().collect());
        let spheres: Vec<_> = cells.iter().map(|cell| (cell.barycenter(), cell.diameter())).collect();
        for (k, l) in (0..cells.len()).flat_map(|k| (0..cells.len()).map(move |l| (k, l))) {
            let regions = [mesh.region(k), mesh.region(l)];
            let horizon = (self.horizon)(regions);
            let is_far =
                (spheres[k].0 - spheres[l].0).norm() > self.ball.reach(horizon) + spheres[k].1 + spheres[l].1;
            if is_far || [k, l].iter().all(|&cell| mesh.role(cell) == Role::Collar) {
                continue;
            }
            let n = dofs(k).len();
            let mut local = [[0.0; 20]; 20];
            let on_k = basis(&cells[k], n);
            let on_l = basis(&cells[l], n);
            self.for_each_bond(&cells[k], &cells[l], horizon, |x, y, weight| {
                let bond = Bond::new(x, y - x, regions);
                let forward = (self.gamma)(&bond);
                let backward = (self.gamma)(&bond.reversed());
                let at_x = on_k(x);
                let at_y = on_l(y);
                for (a, b) in (0..2 * n).flat_map(|a| (0..2 * n).map(move |b| (a, b))) {
                    let test = if a < n { at_x[a] } else { -at_y[a - n] };
                    let trial = if b < n { forward * at_x[b] } else { -backward * at_y[b - n] };
                    local[a][b] += weight * test * trial;
                }
            });
            let both = || dofs(k).iter().chain(dofs(l)).map(|&dof| dof as usize).enumerate();
            for (a, row) in both().filter(|&(_, row)| row < rows) {
                both().for_each(|(b, column)| matrix[(row, column)] += local[a][b]);
            }
        }
        matrix
    }

    fn for_each_bond(
        &self,
        outer: &Simplex<D>,
        inner: &Simplex<D>,
        horizon: f64,
        mut add: impl FnMut(Point<D>, Point<D>, f64),
    ) {
        let kept = |cell: &Simplex<D>, centre: Point<D>, rule: &Rule<D>| {
            if cell.distance(&centre) > 1.01 * self.ball.reach(horizon) {
                return Vec::new();
            }
            let mut pieces = Vec::new();
            match self.ball.cut(cell, &centre, horizon, &mut pieces) {
                Kept::Nothing => Vec::new(),
                Kept::Whole => rule.on(cell).collect(),
                Kept::Pieces => rule.on_pieces(&pieces, self.caps).unwrap(),
            }
        };
        let xs = match self.ball.placement() {
            Placement::InnerBarycenter => kept(outer, inner.barycenter(), &self.outer),
            _ => self.outer.on(outer).collect(),
        };
        for (x, outer_weight) in xs {
            let ys = match self.ball.placement() {
                Placement::InnerBarycenter => self.inner.on(inner).collect(),
                Placement::OuterBarycenter => kept(inner, outer.barycenter(), &self.inner),
                _ => kept(inner, x, &self.inner),
            };
            ys.into_iter().for_each(|(y, inner_weight)| add(x, y, outer_weight * inner_weight));
        }
    }
}

/// The `n` Lagrange functions on a cell.
fn basis<const D: usize>(cell: &Simplex<D>, n: usize) -> impl Fn(Point<D>) -> [f64; 10] {
    let first = cell.vertices()[0];
    let inverse = Matrix::<D>::from_fn(|i, j| cell.vertices()[j + 1][i] - first[i]).try_inverse().unwrap();
    move |point| {
        let local = inverse * (point - first);
        let lambda = |i: usize| if i == 0 { 1.0 - local.sum() } else { local[i - 1] };
        std::array::from_fn(|i| match i {
            _ if i >= n => 0.0,
            _ if n == 1 => 1.0,
            _ if n == D + 1 => lambda(i),
            _ if i <= D => lambda(i) * (2.0 * lambda(i) - 1.0),
            _ => {
                4.0 * [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]][i - D - 1]
                    .map(lambda)
                    .iter()
                    .product::<f64>()
            }
        })
    }
}
