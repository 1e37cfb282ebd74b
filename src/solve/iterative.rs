//! faer's iterative solvers, and our operators in the form that they take.

use faer::{
    MatMut, MatRef, Par,
    dyn_stack::{MemBuffer, MemStack, StackReq},
    matrix_free::{
        IdentityPrecond, LinOp,
        bicgstab::{BicgParams, bicgstab, bicgstab_scratch},
        conjugate_gradient::{CgParams, conjugate_gradient, conjugate_gradient_scratch},
    },
};
use nalgebra::DVector;

use super::scaled::Scaled;

/// Takes up to `max_iters` steps. The caller judges the result, whatever the solver reports.
pub(super) fn improve(system: &Scaled<'_>, solution: &mut DVector<f64>, max_iters: usize) {
    let rows = solution.len();
    let load = MatRef::from_column_major_slice(system.load.as_slice(), rows, 1);
    let out = MatMut::from_column_major_slice_mut(solution.as_mut_slice(), rows, 1);
    let identity = IdentityPrecond { dim: rows };
    let rel_tolerance = 1e-14;
    if system.is_symmetric {
        let mut memory = MemBuffer::new(conjugate_gradient_scratch(identity, system, 1, Par::Seq));
        let params = CgParams { rel_tolerance, max_iters, ..CgParams::default() };
        _ = conjugate_gradient(
            out,
            identity,
            system,
            load,
            params,
            |_| {},
            Par::Seq,
            MemStack::new(&mut memory),
        );
    } else {
        let mut memory = MemBuffer::new(bicgstab_scratch(identity, identity, system, 1, Par::Seq));
        let params = BicgParams { rel_tolerance, max_iters, ..BicgParams::default() };
        let stack = MemStack::new(&mut memory);
        _ = bicgstab(out, identity, identity, system, load, params, |_| {}, Par::Seq, stack);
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

impl LinOp<f64> for Scaled<'_> {
    linear_operator!(|this| this.matrix.size(), |x| this.times(&x));
}

#[cfg(feature = "fft")]
impl<const D: usize> LinOp<f64> for crate::assembly::Stencil<D> {
    linear_operator!(|this| this.shape(), |x| {
        crate::assembly::Operator::times(this, &x).expect("faer checks the sizes")
    });
}
