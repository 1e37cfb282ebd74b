//! The coarse levels for diffusion, by smoothed aggregation.

use crate::space::Csr;

/// A connection is strong if it has this share of the strongest in its row.
const STRONG: f64 = 0.25;
/// The step that smooths an aggregate's function: the best for a spectrum that ends at one.
pub(super) const SMOOTHING: f64 = 4.0 / 3.0;

/// The columns and the entries of the strong connections in a `row`.
fn strong(matrix: &Csr, row: usize) -> impl Iterator<Item = (usize, f64)> {
    let entries = matrix.indptr().outer_inds_sz(row);
    let values = &matrix.data()[entries.clone()];
    let bound = STRONG * values.iter().copied().fold(0.0, f64::min);
    let columns = matrix.indices()[entries].iter().map(|&column| column as usize);
    columns.zip(values.iter().copied()).filter(move |&(_, value)| value < bound)
}

/// The aggregate of each row that has a strong connection, and their number.
pub(super) fn aggregates(matrix: &Csr) -> (Vec<Option<u32>>, u32) {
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
pub(super) fn prolongation(matrix: &Csr) -> Option<Csr> {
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
