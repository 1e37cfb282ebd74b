//! From iterations to factorisations, until one gives a solution.

use nalgebra::DVector;

use super::{direct, scaled::Scaled};
use crate::{
    error::{Error, Result, length, require},
    krylov::Krylov,
    progress::Progress,
    sparse::Product,
};

/// The most memory that a factorisation may take, in bytes: the assembler's default limit.
pub(super) const MEMORY_LIMIT: u64 = 8_000_000_000;
/// After so many iterations a factorisation is likely to be faster.
const FIRST_ITERATIONS: usize = 2000;
/// The iteration aims at this share of the tolerance, since its own residual differs from the true one by round-off.
const AIM: f64 = 0.9;

/// The unknowns, and what it took to find them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// In the order of the matrix's columns.
    pub values: DVector<f64>,
    /// The steps of conjugate gradients, or of BiCGStab if the matrix is not symmetric.
    pub iterations: usize,
    /// ‖b − A u‖ / ‖b‖, with each row divided by the root of its diagonal entry.
    pub residual: f64,
}

pub(super) struct Strategy<'a> {
    pub matrix: &'a dyn Product,
    /// With none, the diagonal serves.
    pub preconditioner: Option<&'a dyn Product>,
    /// An orthonormal basis of what no product can reach, as far as it is known.
    pub null_space: &'a [DVector<f64>],
    pub tolerance: f64,
    pub memory_limit: u64,
    pub progress: Progress<'a>,
}

impl Strategy<'_> {
    pub fn solve(&self, load: &DVector<f64>) -> Result<Solution> {
        let (rows, columns) = self.matrix.size();
        length("rows in the matrix", rows, columns)?;
        length("entries in the load", load.len(), rows)?;
        require(
            "the tolerance",
            self.tolerance,
            self.tolerance > 0.0 && self.tolerance < 1.0,
            "between 0 and 1",
        )?;
        let size = load.norm();
        require("the norm of the load", size, size.is_finite(), "finite")?;
        if load.amax() == 0.0 {
            return Ok(Solution { values: load.clone(), iterations: 0, residual: 0.0 });
        }
        let solution =
            self.first_to_succeed(&Scaled::new(self.matrix, load, self.null_space, self.tolerance)?)?;
        self.progress.report(1.0)?;
        Ok(solution)
    }

    fn first_to_succeed(&self, system: &Scaled<'_>) -> Result<Solution> {
        let mut least = f64::INFINITY;
        let mut judge = |values: DVector<f64>, iterations: usize| {
            let residual = system.residual(&values);
            least = least.min(residual);
            system.accepts(&values, residual).then(|| Solution {
                values: system.unscaled(&values),
                iterations,
                residual,
            })
        };

        let (values, steps) = self.iterate(system, self.preconditioner, FIRST_ITERATIONS)?;
        if let Some(solution) = judge(values, steps) {
            return Ok(solution);
        }
        let mut was_factorised = false;
        for factorise in [direct::by_cholesky, direct::by_qr] {
            let Some(values) = factorise(system, self.memory_limit) else { continue };
            if let Some(solution) = judge(values, steps) {
                return Ok(solution);
            }
            was_factorised = true;
        }
        if !was_factorised {
            // In exact arithmetic one iteration for each row would do.
            let (values, more) = self.iterate(system, None, FIRST_ITERATIONS + 4 * system.load.len())?;
            if let Some(solution) = judge(values, steps + more) {
                return Ok(solution);
            }
        }
        Err(Error::NoSolution { residual: least })
    }

    /// The scaled solution after at most `most_steps`, and the number of steps.
    fn iterate(
        &self,
        system: &Scaled<'_>,
        preconditioner: Option<&dyn Product>,
        most_steps: usize,
    ) -> Result<(DVector<f64>, usize)> {
        let precondition = |residual: &DVector<f64>| match preconditioner {
            Some(inverse) => {
                inverse.times(&residual.component_div(&system.scale)).component_div(&system.scale)
            }
            None => residual.clone(),
        };
        let krylov = Krylov {
            matrix: &|x| system.times(x),
            preconditioner: &precondition,
            goal: AIM * self.tolerance,
            most_steps,
            progress: self.progress,
        };
        let iterate = match system.is_symmetric {
            true => krylov.conjugate_gradients(&system.reachable)?,
            false => krylov.biconjugate_gradients(&system.reachable)?,
        };
        Ok((iterate.values, iterate.steps))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::Csr;

    /// The second difference, whose iterations grow with its size.
    fn second_difference(size: usize) -> Csr {
        let mut entries = sprs::TriMatI::<f64, u32>::new((size, size));
        for row in 0..size {
            for column in row.saturating_sub(1)..size.min(row + 2) {
                entries.add_triplet(row, column, if row == column { 2.0 } else { -1.0 });
            }
        }
        entries.to_csr()
    }

    #[test]
    fn what_does_not_fit_the_memory_is_iterated() {
        let size = 5000;
        let matrix = second_difference(size);
        let load = DVector::repeat(size, 2.0);
        let system = Scaled::new(&matrix, &load, &[], 1e-14).unwrap();
        for factorise in [direct::by_cholesky, direct::by_qr] {
            assert!(factorise(&system, 10_000).is_none() && factorise(&system, MEMORY_LIMIT).is_some());
        }
        let strategy = Strategy {
            matrix: &matrix,
            preconditioner: None,
            null_space: &[],
            tolerance: 1e-14,
            memory_limit: 10_000,
            progress: Progress::new(None),
        };
        let exact = DVector::from_fn(size, |i, _| ((i + 1) * (size - i)) as f64);
        assert!((strategy.solve(&load).unwrap().values - &exact).norm() < 1e-8 * exact.norm());
    }
}
