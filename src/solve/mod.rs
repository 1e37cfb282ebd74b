//! A thin call to faer's solvers.

mod direct;
mod iterative;
mod scaled;

use nalgebra::DVector;

use crate::{
    assembly::Operator,
    error::{Error, Result, length, require},
    sparse::Product,
};
use scaled::Scaled;

/// The most memory that a factorisation may take, in bytes: the assembler's default limit.
const MEMORY_LIMIT: u64 = 8_000_000_000;
/// After so many iterations a factorisation is likely to be faster.
const FIRST_ITERATIONS: usize = 2000;

/// Solves `matrix` · u = `load`.
///
/// A symmetric matrix gets conjugate gradients and any other BiCGStab, with diagonal scaling. If that is
/// slow, a CSR matrix gets a sparse Cholesky or QR factorisation, provided that it fits in 8 GB.
/// A singular system gets one of its solutions, if the load allows any.
///
/// # Errors
/// If the sizes do not fit, or no solution is found.
pub fn solve(matrix: &impl Operator, load: &DVector<f64>) -> Result<DVector<f64>> {
    solve_within(matrix.product(), load, MEMORY_LIMIT)
}

fn solve_within(matrix: &dyn Product, load: &DVector<f64>, memory_limit: u64) -> Result<DVector<f64>> {
    let (rows, columns) = matrix.size();
    length("rows in the matrix", rows, columns)?;
    length("entries in the load", load.len(), rows)?;
    let size = load.norm();
    require("the norm of the load", size, size.is_finite(), "finite")?;
    if size == 0.0 {
        return Ok(load.clone());
    }

    let system = Scaled::new(matrix, load);
    let mut solution = DVector::zeros(rows);
    iterative::improve(&system, &mut solution, FIRST_ITERATIONS);
    if system.accepts(&solution) {
        return Ok(system.unscaled(&solution));
    }
    let mut residual = system.residual(&solution);
    let mut was_factorised = false;
    for factorise in [direct::by_cholesky, direct::by_qr] {
        let Some(solution) = factorise(&system, memory_limit) else { continue };
        if system.accepts(&solution) {
            return Ok(system.unscaled(&solution));
        }
        residual = residual.min(system.residual(&solution));
        was_factorised = true;
    }
    if !was_factorised {
        // In exact arithmetic one iteration for each row would do.
        solution.fill(0.0);
        iterative::improve(&system, &mut solution, FIRST_ITERATIONS + 4 * rows);
        if system.accepts(&solution) {
            return Ok(system.unscaled(&solution));
        }
    }
    Err(Error::NoSolution { residual })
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
        let system = Scaled::new(&matrix, &load);
        for factorise in [direct::by_cholesky, direct::by_qr] {
            assert!(factorise(&system, 10_000).is_none() && factorise(&system, MEMORY_LIMIT).is_some());
        }
        let exact = DVector::from_fn(size, |i, _| ((i + 1) * (size - i)) as f64);
        assert!((solve_within(&matrix, &load, 10_000).unwrap() - &exact).norm() < 1e-8 * exact.norm());
    }
}
