//! The far part of the form: 2 M_ψ − 2 Qᵀ T Q.

use std::sync::Arc;

use super::{
    basis::{SplinesAt, Window},
    grid::SplineGrid,
    spreading::Spreading,
    symbol::{convolution, integral},
};
use crate::{
    error::Result,
    kernel::{Profile, Weight},
    operators::{convolution::Convolution, sum::Sum},
    progress::Progress,
    space::{constraints::Exterior, dofs::Dofs, element::MAX_BASIS},
    sparse::{Product, Split},
};

/// −2 Qᵀ T Q.
struct Cross {
    rows: Arc<Spreading>,
    convolution: Arc<Convolution>,
    columns: Arc<Spreading>,
}

/// Adds the form of the kernel with this `profile` to both `halves`.
pub(super) fn far_part<const D: usize>(
    grid: &SplineGrid<D>,
    profile: &Profile<'_>,
    dofs: &Dofs<D>,
    root: Weight<'_, D>,
    progress: Progress<'_>,
    halves: &mut Split<Sum>,
) -> Result<()> {
    let convolution = Arc::new(convolution(grid, profile)?);
    let shape = convolution.fft.shape();
    let spread =
        |functions, shares| Spreading::new(grid, shape, dofs, root, functions, progress.stage(shares));
    let free = Arc::new(spread(0..dofs.free, 0.0..0.5)?);
    let held = Arc::new(spread(dofs.eliminated(), 0.5..0.9)?);

    let mut psi = convolution.fft.zeros();
    if dofs.exterior == Exterior::Zero {
        psi.fill(integral(profile, grid.step)?);
    } else {
        // With ψ from the same splines and the same points, constants are in the null space to round-off.
        for spreading in [&free, &held] {
            spreading.spread(&vec![1.0; spreading.len()], &mut psi);
        }
        psi = convolve(&convolution, psi);
    }
    let own_row = |cell: usize, a: usize| {
        let mut row = [0.0; MAX_BASIS];
        grid.visit_points(&grid.placed(&dofs.mesh.cell(cell)), |place, lambda, weight| {
            let weight = weight * root.at(cell, || dofs.mesh.cell(cell).point(lambda));
            let factor = 2.0 * weight * SplinesAt::<D>::new(place).combine(&psi, Window::whole(shape));
            (0..=D).for_each(|b| row[b] += factor * (lambda[a] * lambda[b]));
        });
        (0..=D)
            .filter(|&b| dofs.constraints.is_held_by_exterior(dofs.of_cell(cell)[b]))
            .for_each(|b| row[b] = 0.0);
        row
    };

    for (half, functions, columns) in
        [(&mut halves.matrix, 0..dofs.free, &free), (&mut halves.coupling, dofs.eliminated(), &held)]
    {
        half.push(dofs.sum_over_cells(0..dofs.free, functions, 1, &own_row));
        half.push(Cross { rows: free.clone(), convolution: convolution.clone(), columns: columns.clone() });
    }
    progress.report(1.0)
}

fn convolve(convolution: &Convolution, values: Vec<f64>) -> Vec<f64> {
    convolution.apply(&mut [values].into_iter()).next().expect("there is one component")
}

impl Product for Cross {
    fn size(&self) -> (usize, usize) {
        (self.rows.len(), self.columns.len())
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        self.apply(&self.rows, &self.columns, x, out);
    }

    /// T is symmetric.
    fn multiply_transposed(&self, x: &[f64], out: &mut [f64]) {
        self.apply(&self.columns, &self.rows, x, out);
    }

    fn diagonal(&self) -> Vec<f64> {
        let fft = &self.convolution.fft;
        let mut impulse = fft.zeros();
        impulse[0] = -2.0;
        let weights = convolve(&self.convolution, impulse);
        self.rows.own_products(&|offset| weights[fft.index(offset)])
    }

    /// It is about (h/δ)ᵈ of that of M_ψ, which is too little to matter to a solver.
    fn rough_diagonal(&self) -> Vec<f64> {
        vec![0.0; self.rows.len()]
    }
}

impl Cross {
    fn apply(&self, rows: &Spreading, columns: &Spreading, x: &[f64], out: &mut [f64]) {
        let mut values = self.convolution.fft.zeros();
        columns.spread(x, &mut values);
        rows.gather(&convolve(&self.convolution, values), out);
        out.iter_mut().for_each(|sum| *sum *= -2.0);
    }
}
