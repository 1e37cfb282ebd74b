//! A sum of operators.

use std::sync::Arc;

use super::product::Product;

/// It has at least one term, and all have one size.
#[derive(Clone, Default)]
pub(crate) struct Sum(Vec<Arc<dyn Product + Send>>);

impl Sum {
    pub fn push(&mut self, term: impl Product + Send + 'static) {
        self.0.push(Arc::new(term));
    }
}

impl Product for Sum {
    fn size(&self) -> (usize, usize) {
        self.0[0].size()
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        self.0[0].multiply(x, out);
        let mut product = vec![0.0; out.len()];
        for term in &self.0[1..] {
            term.multiply(x, &mut product);
            add(out, &product);
        }
    }

    fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.size().0];
        self.0.iter().for_each(|term| add(&mut diagonal, &term.diagonal()));
        diagonal
    }
}

fn add(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
