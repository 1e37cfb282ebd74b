//! Matrix Market files, with enough digits to read every number back exactly.

use std::path::Path;

use nalgebra::DVector;

use super::file::write_whole;
use crate::{error::Result, space::Csr, sparse::Scalar};

/// Writes all entries of `matrix`, as `coordinate real general`.
///
/// # Errors
/// If the file cannot be written.
pub fn write_matrix<T: Scalar>(path: impl AsRef<Path>, matrix: &Csr<T>) -> Result<()> {
    write_whole(path, |out| {
        writeln!(out, "%%MatrixMarket matrix coordinate real general")?;
        writeln!(out, "{} {} {}", matrix.rows(), matrix.cols(), matrix.nnz())?;
        matrix
            .iter()
            .try_for_each(|(value, (row, column))| writeln!(out, "{} {} {value:e}", row + 1, column + 1))
    })
}

/// Writes `vector` as one column, as `array real general`.
///
/// # Errors
/// If the file cannot be written.
pub fn write_vector(path: impl AsRef<Path>, vector: &DVector<f64>) -> Result<()> {
    write_whole(path, |out| {
        writeln!(out, "%%MatrixMarket matrix array real general\n{} 1", vector.len())?;
        vector.iter().try_for_each(|value| writeln!(out, "{value:e}"))
    })
}
