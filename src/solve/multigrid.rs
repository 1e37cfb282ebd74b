//! An approximate inverse of a stiffness matrix: a W-cycle of smoothed aggregation, down to a Cholesky factor.

use faer::{Side, sparse::linalg::solvers::Llt};
use nalgebra::DVector;

use crate::linear::direct::{for_faer, solved};
use crate::{space::Csr, sparse::Product};

/// Up to so many rows in 1D, 2D and 3D, a factor costs about as much as the levels that it replaces.
const MOST_DIRECT: [usize; 3] = [usize::MAX, 4000, 1000];
/// The steps of the smoother: one over the roots of Chebyshev's polynomial of degree 2 on [1/6, 1].
const STEPS: [f64; 2] = [1.139, 3.463];
/// A connection is strong if it has this share of the strongest in its row.
const STRONG: f64 = 0.25;
/// The step that smooths an aggregate's function: the best for a spectrum that ends at one.
const SMOOTHING: f64 = 4.0 / 3.0;

pub(super) struct Multigrid {
    levels: Vec<Level>,
    coarsest: Llt<usize, f64>,
}

struct Level {
    matrix: Csr,
    /// Σ |entry| for each row. With the rows divided by it, the spectrum ends at one.
    sizes: DVector<f64>,
    /// From the next level to this, and its transpose.
    prolongation: Csr,
    restriction: Csr,
}

impl Multigrid {
    /// There is none if the matrix is not positive.
    pub fn new(mut matrix: Csr, dimension: usize) -> Option<Self> {
        let mut levels = Vec::new();
        while matrix.rows() > MOST_DIRECT[dimension - 1] {
            let Some(prolongation) = prolongation(&matrix) else { break };
            let restriction = prolongation.transpose_view().to_csr();
            let coarse = &restriction * &(&matrix * &prolongation);
            let sizes = matrix.outer_iterator().map(|row| row.data().iter().map(|entry| entry.abs()).sum());
            levels.push(Level {
                sizes: DVector::from_vec(sizes.collect()),
                matrix,
                prolongation,
                restriction,
            });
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

/// The columns and the entries of the strong connections in a `row`.
fn strong(matrix: &Csr, row: usize) -> impl Iterator<Item = (usize, f64)> {
    let entries = matrix.indptr().outer_inds_sz(row);
    let values = &matrix.data()[entries.clone()];
    let bound = STRONG * values.iter().copied().fold(0.0, f64::min);
    let columns = matrix.indices()[entries].iter().map(|&column| column as usize);
    columns.zip(values.iter().copied()).filter(move |&(_, value)| value < bound)
}

/// The aggregate of each row that has a strong connection, and their number.
fn aggregates(matrix: &Csr) -> (Vec<Option<u32>>, u32) {
    let neighbours = |row: usize| strong(matrix, row).map(|(column, _)| column);
    let mut cores = vec![None; matrix.rows()];
    let mut count = 0;
    for row in (0..matrix.rows()).filter(|&row| neighbours(row).next().is_some()) {
        if neighbours(row).chain([row]).all(|member| cores[member].is_none()) {
            neighbours(row).chain([row]).for_each(|member| cores[member] = Some(count));
            count += 1;
        }
    }
    let strongest_core = |row: usize| {
        let taken = strong(matrix, row).filter(|&(column, _)| cores[column].is_some());
        cores[taken.min_by(|a, b| a.1.total_cmp(&b.1))?.0]
    };
    ((0..matrix.rows()).map(|row| cores[row].or_else(|| strongest_core(row))).collect(), count)
}

/// The aggregates' indicator functions after one step of smoothing, if there are any.
///
/// Weak connections count as part of the diagonal, so that the functions do not spread along them.
fn prolongation(matrix: &Csr) -> Option<Csr> {
    let (aggregates, count) = aggregates(matrix);
    let mut starts = vec![0];
    let mut columns = Vec::new();
    let mut values = Vec::new();
    let mut terms = Vec::new();
    for (row, entries) in matrix.outer_iterator().enumerate() {
        let connected: f64 = strong(matrix, row).map(|(_, value)| -value).sum();
        let diagonal = connected + entries.data().iter().sum::<f64>().max(0.0);
        let step = SMOOTHING / (diagonal + connected);
        let shares = strong(matrix, row).map(|(column, value)| (column, -step * value));
        let shares = shares.chain([(row, 1.0 - step * diagonal)]);
        terms.clear();
        terms.extend(shares.filter_map(|(column, share)| Some((aggregates[column]?, share))));
        terms.sort_by_key(|term| term.0);
        for entry in terms.chunk_by(|a, b| a.0 == b.0) {
            columns.push(entry[0].0);
            values.push(entry.iter().map(|term| term.1).sum());
        }
        starts.push(columns.len());
    }
    (count > 0).then(|| Csr::new((matrix.rows(), count as usize), starts, columns, values))
}
