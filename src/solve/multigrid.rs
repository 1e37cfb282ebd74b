//! An approximate inverse of a stiffness matrix: a W-cycle, down to a Cholesky factor.

use faer::{Side, sparse::linalg::solvers::Llt};
use nalgebra::DVector;

use crate::linear::direct::{for_faer, solved};
use crate::{space::Csr, sparse::Product};

/// The steps of the smoother: one over the roots of Chebyshev's polynomial of degree 2 on [1/6, 1].
const STEPS: [f64; 2] = [1.139, 3.463];

pub(super) struct Multigrid {
    levels: Vec<Level>,
    coarsest: Llt<usize, f64>,
}

struct Level {
    matrix: Csr,
    sizes: DVector<f64>,
    /// From the next level to this, and its transpose.
    prolongation: Csr,
    restriction: Csr,
}

impl Multigrid {
    /// Each level with over `most_direct` rows gets a `prolongation` from a coarser one. There is no multigrid if the
    /// matrix is not positive.
    pub fn new(
        mut matrix: Csr,
        most_direct: usize,
        prolongation: &mut dyn FnMut(&Csr) -> Option<Csr>,
    ) -> Option<Self> {
        let mut levels = Vec::new();
        while matrix.rows() > most_direct {
            let Some(prolongation) = prolongation(&matrix) else { break };
            let restriction = prolongation.transpose_view().to_csr();
            let coarse = &restriction * &(&matrix * &prolongation);
            levels.push(Level { sizes: row_sizes(&matrix), matrix, prolongation, restriction });
            matrix = coarse;
        }
        let coarsest =
            for_faer(&matrix, &DVector::repeat(matrix.rows(), 1.0))?.sp_cholesky(Side::Lower).ok()?;
        Some(Self { levels, coarsest })
    }

    /// It is linear, symmetric and positive.
    pub fn solve(&self, load: &DVector<f64>) -> DVector<f64> {
        self.cycle(&self.levels, load)
    }

    /// The same with two cycles.
    pub fn solve_twice(&self, load: &DVector<f64>) -> DVector<f64> {
        self.two_cycles(&self.levels, load)
    }

    fn cycle(&self, levels: &[Level], load: &DVector<f64>) -> DVector<f64> {
        let [level, coarser @ ..] = levels else { return solved(&self.coarsest, load) };
        let mut values = load.zip_map(&level.sizes, |load, size| STEPS[0] * load / size);
        level.smooth(STEPS[1], load, &mut values);
        let residual = load - level.matrix.times(&values);
        values += level.prolongation.times(&self.two_cycles(coarser, &level.restriction.times(&residual)));
        STEPS.into_iter().for_each(|step| level.smooth(step, load, &mut values));
        values
    }

    /// With one cycle on each level, the errors of the levels would add up.
    fn two_cycles(&self, levels: &[Level], load: &DVector<f64>) -> DVector<f64> {
        let values = self.cycle(levels, load);
        match levels.first() {
            Some(level) => self.cycle(levels, &(load - level.matrix.times(&values))) + values,
            None => values,
        }
    }
}

impl Level {
    fn smooth(&self, step: f64, load: &DVector<f64>, values: &mut DVector<f64>) {
        let image = self.matrix.times(values);
        let residuals = load.as_slice().iter().zip(image.as_slice()).map(|(load, image)| load - image);
        for ((value, residual), size) in
            values.as_mut_slice().iter_mut().zip(residuals).zip(self.sizes.as_slice())
        {
            *value += step * residual / size;
        }
    }
}

/// Σ |entry| for each row. With the rows divided by it, the spectrum ends at one.
pub(super) fn row_sizes(matrix: &Csr) -> DVector<f64> {
    let sizes = matrix.outer_iterator().map(|row| row.data().iter().map(|entry| entry.abs()).sum());
    DVector::from_vec(sizes.collect())
}
