//! Sparse factorisations. Each returns nothing if it fails, or would pass the memory limit.

use faer::{
    MatRef, Side,
    linalg::solvers::Solve,
    sparse::{
        SparseColMat, Triplet,
        linalg::{
            cholesky::{SymmetricOrdering, factorize_symbolic_cholesky},
            qr::factorize_symbolic_qr,
        },
    },
};
use nalgebra::DVector;

use super::scaled::Scaled;
use crate::sparse::Product;

/// What an entry takes as a triplet, in faer's matrix, and in the work space of the ordering.
const BYTES_PER_ENTRY: u64 = 64;
/// What an entry of a factor takes, with its index.
const BYTES_PER_FILL: u64 = 16;

pub(super) fn by_cholesky(system: &Scaled<'_>, memory_limit: u64) -> Option<DVector<f64>> {
    let matrix = copy(system, memory_limit).filter(|_| system.is_symmetric)?;
    let shape = factorize_symbolic_cholesky(
        matrix.symbolic(),
        Side::Lower,
        SymmetricOrdering::Amd,
        Default::default(),
    );
    fits(system, shape.ok()?.len_val(), memory_limit)?;
    Some(solved(&matrix.sp_cholesky(Side::Lower).ok()?, &system.load))
}

pub(super) fn by_qr(system: &Scaled<'_>, memory_limit: u64) -> Option<DVector<f64>> {
    let matrix = copy(system, memory_limit)?;
    fits(system, factorize_symbolic_qr(matrix.symbolic(), Default::default()).ok()?.len_val(), memory_limit)?;
    Some(solved(&matrix.sp_qr().ok()?, &system.load))
}

/// Whether a copy of the matrix fits, beside a factor with `fill` entries.
fn fits(system: &Scaled<'_>, fill: usize, memory_limit: u64) -> Option<()> {
    let bytes = BYTES_PER_ENTRY * system.matrix.stored_entries()? as u64 + BYTES_PER_FILL * fill as u64;
    (bytes <= memory_limit).then_some(())
}

fn copy(system: &Scaled<'_>, memory_limit: u64) -> Option<SparseColMat<usize, f64>> {
    fits(system, 0, memory_limit)?;
    for_faer(system.matrix, system.scale)
}

/// A stored matrix, with its rows and its columns times `scale`.
pub(crate) fn for_faer(matrix: &dyn Product, scale: &DVector<f64>) -> Option<SparseColMat<usize, f64>> {
    let mut entries = Vec::with_capacity(matrix.stored_entries()?);
    matrix.visit_entries(&mut |i, j, value| entries.push(Triplet::new(i, j, scale[i] * value * scale[j])));
    SparseColMat::try_new_from_triplets(scale.len(), scale.len(), &entries).ok()
}

pub(crate) fn solved(factors: &impl Solve<f64>, load: &DVector<f64>) -> DVector<f64> {
    let load = MatRef::from_column_major_slice(load.as_slice(), load.len(), 1);
    DVector::from_column_slice(factors.solve(load).col_as_slice(0))
}
