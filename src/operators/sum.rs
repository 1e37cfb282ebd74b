//! A sum of operators.

use std::sync::Arc;

use crate::sparse::Product;

/// It has at least one term, and all have one size.
#[derive(Clone, Default)]
pub(crate) struct Sum(Vec<Arc<dyn Product + Send>>);

impl Sum {
    pub fn push(&mut self, term: impl Product + Send + 'static) {
        self.0.push(Arc::new(term));
    }

    /// The size of the first term over that of the sum, judged by their diagonals.
    #[cfg(feature = "fft")]
    pub fn share_of_first_term(&self) -> f64 {
        let norm = |term: &dyn Product| nalgebra::DVector::from_vec(term.rough_diagonal()).norm();
        norm(&*self.0[0]) / norm(self)
    }

    /// `out` is the sum of the vectors that `write` gives for the terms.
    fn add_up(&self, out: &mut [f64], write: &dyn Fn(&dyn Product, &mut [f64])) {
        write(&*self.0[0], out);
        let mut part = vec![0.0; out.len()];
        for term in &self.0[1..] {
            write(&**term, &mut part);
            out.iter_mut().zip(&part).for_each(|(sum, part)| *sum += part);
        }
    }
}

impl Product for Sum {
    fn size(&self) -> (usize, usize) {
        self.0[0].size()
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        self.add_up(out, &|term, out| term.multiply(x, out));
    }

    fn multiply_transposed(&self, x: &[f64], out: &mut [f64]) {
        self.add_up(out, &|term, out| term.multiply_transposed(x, out));
    }

    fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.size().0];
        self.add_up(&mut diagonal, &|term, out| out.copy_from_slice(&term.diagonal()));
        diagonal
    }

    fn rough_diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.size().0];
        self.add_up(&mut diagonal, &|term, out| out.copy_from_slice(&term.rough_diagonal()));
        diagonal
    }
}
