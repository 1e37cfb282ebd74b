//! Matrices, by their product with a vector.

use rayon::prelude::*;

use crate::space::Csr;

/// A linear operator: a stored matrix, a convolution, or a sum of others.
#[cfg_attr(not(feature = "solve"), expect(dead_code, reason = "the solver needs the rest"))]
pub(crate) trait Product: Sync {
    /// The numbers of rows and columns.
    fn size(&self) -> (usize, usize);

    /// `out` = A `x`, for lengths that fit.
    fn multiply(&self, x: &[f64], out: &mut [f64]);

    fn diagonal(&self) -> Vec<f64>;

    /// The relative precision of the entries.
    fn epsilon(&self) -> f64 {
        f64::EPSILON
    }

    /// The number of entries, if they are stored.
    fn stored_entries(&self) -> Option<usize> {
        None
    }

    /// Calls `found` with the row, the column and the value of each stored entry.
    fn visit_entries(&self, _found: &mut dyn FnMut(usize, usize, f64)) {}
}

impl<T: num_traits::Float + Into<f64> + Sync> Product for Csr<T> {
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        /// Fewer rows than this are not worth a task of their own.
        const LEAST_ROWS: usize = 256;
        if self.is_csc() {
            out.fill(0.0);
            return self.visit_entries(&mut |i, j, value| out[i] += value * x[j]);
        }
        out.par_iter_mut().with_min_len(LEAST_ROWS).enumerate().for_each(|(row, sum)| {
            let entries = self.indptr().outer_inds_sz(row);
            let terms = self.indices()[entries.clone()].iter().zip(&self.data()[entries]);
            *sum = terms.map(|(&column, &value)| value.into() * x[column as usize]).sum();
        });
    }

    fn diagonal(&self) -> Vec<f64> {
        (0..self.rows()).map(|i| self.get(i, i).map_or(0.0, |&value| value.into())).collect()
    }

    fn epsilon(&self) -> f64 {
        T::epsilon().into()
    }

    fn stored_entries(&self) -> Option<usize> {
        Some(self.nnz())
    }

    fn visit_entries(&self, found: &mut dyn FnMut(usize, usize, f64)) {
        self.iter().for_each(|(&value, (i, j))| found(i as usize, j as usize, value.into()));
    }
}
