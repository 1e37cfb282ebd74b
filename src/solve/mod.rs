//! A thin call to faer's solvers.

use faer::{
    Mat, MatMut, MatRef, Par,
    dyn_stack::{MemBuffer, MemStack, StackReq},
    linalg::solvers::Solve,
    matrix_free::{
        IdentityPrecond, LinOp,
        bicgstab::{BicgParams, bicgstab, bicgstab_scratch},
        conjugate_gradient::{CgParams, conjugate_gradient, conjugate_gradient_scratch},
    },
    sparse::{SparseColMat, Triplet},
};
use nalgebra::DVector;

use crate::{
    assembly::Operator,
    error::{Error, Result, length, require},
};

/// Solves `matrix` · u = `load`.
///
/// A symmetric matrix gets conjugate gradients and any other BiCGStab, with diagonal scaling. If that
/// fails, a CSR matrix gets a sparse Cholesky or QR factorisation.
/// A singular system gets one of its solutions,
/// if the load allows any.
///
/// # Errors
/// If the sizes do not fit, or no solution is found.
pub fn solve(matrix: &impl Operator, load: &DVector<f64>) -> Result<DVector<f64>> {
    let (rows, columns) = matrix.size();
    length("rows in the matrix", rows, columns)?;
    length("entries in the load", load.len(), rows)?;
    let size = load.norm();
    require("the norm of the load", size, size.is_finite(), "finite")?;
    if size == 0.0 {
        return Ok(load.clone());
    }

    // S A S has a unit diagonal, and the scaled load has norm one: no tolerance depends on units.
    let scale = DVector::from_vec(matrix.diagonal())
        .map(|entry| if entry.is_normal() { entry.abs().sqrt().recip() } else { 1.0 });
    let scaled_load = load.component_mul(&scale);
    let (size, scaled) = (scaled_load.norm(), Scaled { matrix, scale });
    let right = scaled_load / size;

    let mut best = f64::INFINITY;
    for attempt in [Scaled::iterate, Scaled::by_cholesky, Scaled::by_qr] {
        let Some(solution) = attempt(&scaled, MatRef::from_column_major_slice(right.as_slice(), rows, 1))
        else {
            continue;
        };
        let solution = DVector::from_column_slice(solution.col_as_slice(0));
        let residual = (scaled.times(&solution) - &right).norm();
        // Round-off alone leaves ε‖u‖, but a singular matrix must not pass with a huge u.
        if residual < (1e-13 * solution.norm()).clamp(1e-12, 1e-6) {
            return Ok(solution.component_mul(&scaled.scale) * size);
        }
        best = best.min(residual);
    }
    Err(Error::NoSolution { residual: best })
}

/// S A S, for the diagonal matrix S.
struct Scaled<'a, M> {
    matrix: &'a M,
    scale: DVector<f64>,
}

impl<M: Operator> Scaled<'_, M> {
    fn times(&self, x: &DVector<f64>) -> DVector<f64> {
        let mut product = DVector::zeros(x.len());
        self.matrix.multiply(x.component_mul(&self.scale).as_slice(), product.as_mut_slice());
        product.component_mul_assign(&self.scale);
        product
    }

    /// Compares x · Ay with y · Ax for two vectors with no pattern.
    fn is_symmetric(&self) -> bool {
        let [x, y] = [0.754_877_666, 0.569_840_291]
            .map(|step| DVector::from_fn(self.scale.len(), |i, _| ((i * i + 1) as f64 * step).sin()));
        let image = self.times(&y);
        (x.dot(&image) - y.dot(&self.times(&x))).abs() <= 1e-10 * image.norm()
    }

    fn iterate(&self, right: MatRef<'_, f64>) -> Option<Mat<f64>> {
        let (mut out, identity) = (Mat::zeros(right.nrows(), 1), IdentityPrecond { dim: right.nrows() });
        // With no factorisation to fall back on, the iteration must go to its end.
        let (rel_tolerance, max_iters, par) =
            (1e-14, 2000 + if M::IS_STORED { 0 } else { 4 * right.nrows() }, Par::Seq);
        // The residual that the caller computes decides, whatever the solver reports.
        if self.is_symmetric() {
            let mut memory = MemBuffer::new(conjugate_gradient_scratch(identity, self, 1, par));
            let params = CgParams { rel_tolerance, max_iters, ..CgParams::default() };
            _ = conjugate_gradient(
                out.as_mut(),
                identity,
                self,
                right,
                params,
                |_| {},
                par,
                MemStack::new(&mut memory),
            );
        } else {
            let mut memory = MemBuffer::new(bicgstab_scratch(identity, identity, self, 1, par));
            let params = BicgParams { rel_tolerance, max_iters, ..BicgParams::default() };
            _ = bicgstab(
                out.as_mut(),
                identity,
                identity,
                self,
                right,
                params,
                |_| {},
                par,
                MemStack::new(&mut memory),
            );
        }
        Some(out)
    }

    fn by_cholesky(&self, right: MatRef<'_, f64>) -> Option<Mat<f64>> {
        Some(self.stored().filter(|_| self.is_symmetric())?.sp_cholesky(faer::Side::Lower).ok()?.solve(right))
    }

    fn by_qr(&self, right: MatRef<'_, f64>) -> Option<Mat<f64>> {
        Some(self.stored()?.sp_qr().ok()?.solve(right))
    }

    fn stored(&self) -> Option<SparseColMat<usize, f64>> {
        let scaled =
            |(i, j, value): (usize, usize, f64)| Triplet::new(i, j, self.scale[i] * value * self.scale[j]);
        let entries: Vec<_> = self.matrix.entries().into_iter().map(scaled).collect();
        SparseColMat::try_new_from_triplets(self.scale.len(), self.scale.len(), &entries)
            .ok()
            .filter(|_| M::IS_STORED)
    }
}

impl<M> std::fmt::Debug for Scaled<'_, M> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Scaled")
    }
}

/// Implements faer's operator from a size, and a product with a vector.
macro_rules! linear_operator {
    (|$this:ident| $size:expr, |$x:ident| $product:expr) => {
        fn apply_scratch(&self, _: usize, _: Par) -> StackReq {
            StackReq::EMPTY
        }

        fn nrows(&self) -> usize {
            let $this = self;
            $size.0
        }

        fn ncols(&self) -> usize {
            let $this = self;
            $size.1
        }

        fn apply(&self, out: MatMut<'_, f64>, right: MatRef<'_, f64>, _: Par, _: &mut MemStack) {
            let $this = self;
            for (mut out, column) in out.col_iter_mut().zip(right.col_iter()) {
                let $x = DVector::from_iterator(column.nrows(), column.iter().copied());
                out.copy_from(faer::ColRef::from_slice($product.as_slice()));
            }
        }

        fn conj_apply(&self, out: MatMut<'_, f64>, right: MatRef<'_, f64>, par: Par, stack: &mut MemStack) {
            self.apply(out, right, par, stack);
        }
    };
}

impl<M: Operator> LinOp<f64> for Scaled<'_, M> {
    linear_operator!(|this| this.matrix.size(), |x| this.times(&x));
}

#[cfg(feature = "fft")]
impl<const D: usize> LinOp<f64> for crate::assembly::Stencil<D> {
    linear_operator!(|this| this.shape(), |x| this.times(&x).expect("faer checks the sizes"));
}
