//! From iterations to factorisations, until one gives a solution.

use nalgebra::DVector;

#[cfg(feature = "solve")]
use super::direct;
use super::{
    balance::LoadError,
    modes::Modes,
    scaled::{Scaled, Scaling},
    solution::Solution,
};
use crate::{
    error::{Error, Remedy, Result, length, require},
    krylov::{Iterate, Krylov},
    progress::Progress,
    sparse::Product,
};

/// The most memory that a factorisation may take, in bytes: the assembler's default limit.
const MEMORY_LIMIT: u64 = 8_000_000_000;
/// After so many iterations a factorisation is likely to be faster.
const FIRST_ITERATIONS: usize = 2000;
/// The iteration aims at this share of the tolerance, since its own residual differs from the true one by round-off.
const AIM: f64 = 0.9;

/// Each takes a memory limit.
type Factorisation = fn(&Scaled<'_>, u64) -> Option<DVector<f64>>;
#[cfg(feature = "solve")]
const FACTORISATIONS: [Factorisation; 2] = [direct::by_cholesky, direct::by_qr];
#[cfg(not(feature = "solve"))]
const FACTORISATIONS: [Factorisation; 0] = [];

const SINGULAR: &str = "the matrix is singular to working precision. With no collar, the load must be orthogonal \
    to the null space. A part that hangs on one node or edge needs a support of its own";
const INDEFINITE: &str = "the matrix is indefinite, as when the kernel changes sign, and the iterations need a \
    definite one. A stored matrix can be factorised instead: use the facet assembler or the cell assembler";

pub(crate) struct Strategy<'a> {
    pub matrix: &'a dyn Product,
    pub scaling: &'a Scaling,
    /// With none, the diagonal serves.
    pub preconditioner: Option<&'a dyn Product>,
    /// What no product can reach, as far as it is known.
    pub left_null_space: &'a Modes,
    pub load_error: Option<&'a LoadError>,
    /// Where the first iteration starts, if not at zero.
    pub start: Option<&'a DVector<f64>>,
    pub tolerance: f64,
    pub memory_limit: u64,
    pub progress: Progress<'a>,
}

impl<'a> Strategy<'a> {
    /// With the diagonal as the preconditioner, and a load that is exact.
    pub fn new(
        matrix: &'a dyn Product,
        scaling: &'a Scaling,
        left_null_space: &'a Modes,
        tolerance: f64,
    ) -> Self {
        Self {
            matrix,
            scaling,
            preconditioner: None,
            left_null_space,
            load_error: None,
            start: None,
            tolerance,
            memory_limit: MEMORY_LIMIT,
            progress: Progress::new(None),
        }
    }

    pub fn solve(&self, load: &DVector<f64>) -> Result<Solution> {
        length("entries in the load", load.len(), self.matrix.size().0)?;
        if let Some(start) = self.start {
            length("entries in the start", start.len(), load.len())?;
            let size = start.norm();
            require("the norm of the start", size, size.is_finite(), "finite")?;
        }
        require(
            "the tolerance",
            self.tolerance,
            self.tolerance > 0.0 && self.tolerance < 1.0,
            "between 0 and 1",
        )?;
        let size = load.norm();
        require("the norm of the load", size, size.is_finite(), "finite")?;
        let load =
            self.load_error.map_or_else(|| load.clone(), |error| error.balanced(self.left_null_space, load));
        if load.amax() == 0.0 {
            return Ok(Solution {
                values: load,
                iterations: 0,
                residual: 0.0,
                warnings: Vec::new(),
                round_off: 0.0,
            });
        }
        let solution = self.first_to_succeed(&Scaled::new(
            self.matrix,
            self.scaling,
            &load,
            self.left_null_space,
            self.tolerance,
        )?)?;
        self.progress.report(1.0)?;
        Ok(solution)
    }

    fn first_to_succeed(&self, system: &Scaled<'_>) -> Result<Solution> {
        // With no part along the null space in the start, a singular system gets the solution that it would from zero.
        let start = self.start.map(|start| system.scaled(&self.left_null_space.removed_from(start.clone())));
        let first = self.iterate(system, start, self.preconditioner, FIRST_ITERATIONS)?;
        let mut least = match system.judge(&first.values, first.steps) {
            Ok(solution) => return Ok(solution),
            Err(residual) => residual,
        };
        let mut was_factorised = false;
        for values in FACTORISATIONS.iter().filter_map(|factorise| factorise(system, self.memory_limit)) {
            match system.judge(&values, first.steps) {
                Ok(solution) => return Ok(solution),
                Err(residual) => least = least.min(residual),
            }
            was_factorised = true;
        }
        if !was_factorised {
            // In exact arithmetic one iteration for each row would do.
            let second = self.iterate(system, None, None, FIRST_ITERATIONS + 4 * system.load.len())?;
            match system.judge(&second.values, first.steps + second.steps) {
                Ok(solution) => return Ok(solution),
                Err(residual) => least = least.min(residual),
            }
        }
        Err(match first.is_indefinite && !was_factorised {
            true => Error::no_solution(least, INDEFINITE).advising([Remedy::Facets, Remedy::Cells]),
            false => Error::no_solution(least, SINGULAR),
        })
    }

    /// At most `most_steps` towards the scaled solution.
    fn iterate(
        &self,
        system: &Scaled<'_>,
        start: Option<DVector<f64>>,
        preconditioner: Option<&dyn Product>,
        most_steps: usize,
    ) -> Result<Iterate> {
        let precondition = |residual: &DVector<f64>| match preconditioner {
            Some(inverse) => inverse.times(&residual.component_div(system.scale)).component_div(system.scale),
            None => residual.clone(),
        };
        let krylov = Krylov {
            matrix: &|x| system.times(x),
            preconditioner: &precondition,
            goal: AIM * self.tolerance,
            most_steps,
            progress: self.progress,
        };
        match system.is_symmetric {
            true => krylov.conjugate_gradients(&system.reachable, start),
            false => krylov.bicgstab(&system.reachable, start),
        }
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
        let none = Modes::default();
        let scaling = Scaling::new(&matrix).unwrap();
        let system = Scaled::new(&matrix, &scaling, &load, &none, 1e-14).unwrap();
        for factorise in [direct::by_cholesky, direct::by_qr] {
            assert!(factorise(&system, 10_000).is_none() && factorise(&system, MEMORY_LIMIT).is_some());
        }
        let strategy = Strategy { memory_limit: 10_000, ..Strategy::new(&matrix, &scaling, &none, 1e-14) };
        let exact = DVector::from_fn(size, |i, _| ((i + 1) * (size - i)) as f64);
        assert!((strategy.solve(&load).unwrap().values - &exact).norm() < 1e-8 * exact.norm());
    }
}
