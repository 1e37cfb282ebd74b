//! Our operators in the form that faer's iterative solvers take.

use faer::{
    ColRef, MatMut, MatRef, Par,
    dyn_stack::{MemStack, StackReq},
    matrix_free::{LinOp, Precond},
};
use nalgebra::DVector;

use super::preconditioner::Preconditioner;
use crate::{
    operators::{AsProduct, Operator},
    sparse::Product,
    system::System,
    value::Value,
};

fn apply(matrix: &dyn Product, out: MatMut<'_, f64>, right: MatRef<'_, f64>) {
    assert_eq!((out.nrows(), right.nrows()), matrix.size(), "the vectors must fit the operator");
    for (mut out, column) in out.col_iter_mut().zip(right.col_iter()) {
        let x = DVector::from_iterator(column.nrows(), column.iter().copied());
        out.copy_from(ColRef::from_slice(matrix.times(&x).as_slice()));
    }
}

/// The methods of faer's operator, from one of ours.
macro_rules! linear_operator {
    (|$this:ident| $operator:expr) => {
        fn apply_scratch(&self, _: usize, _: Par) -> StackReq {
            StackReq::EMPTY
        }

        fn nrows(&self) -> usize {
            let $this = self;
            $operator.product().size().0
        }

        fn ncols(&self) -> usize {
            let $this = self;
            $operator.product().size().1
        }

        fn apply(&self, out: MatMut<'_, f64>, right: MatRef<'_, f64>, _: Par, _: &mut MemStack) {
            let $this = self;
            apply($operator.product(), out, right);
        }

        fn conj_apply(&self, out: MatMut<'_, f64>, right: MatRef<'_, f64>, par: Par, stack: &mut MemStack) {
            self.apply(out, right, par, stack);
        }
    };
}

/// A system acts as its matrix.
impl<const D: usize, U: Value + std::fmt::Debug, M: Operator + std::fmt::Debug> LinOp<f64>
    for System<D, U, M>
{
    linear_operator!(|this| this.matrix);
}

impl<const D: usize> LinOp<f64> for crate::assembly::AnyOperator<D> {
    linear_operator!(|this| this);
}

impl LinOp<f64> for Preconditioner {
    linear_operator!(|this| this);
}

impl Precond<f64> for Preconditioner {}

#[cfg(feature = "fft")]
impl<const D: usize> LinOp<f64> for crate::operators::stencil::Stencil<D> {
    linear_operator!(|this| this);
}

#[cfg(feature = "fft")]
impl LinOp<f64> for crate::operators::splines::FftOperator {
    linear_operator!(|this| this);
}

impl LinOp<f64> for crate::assembly::HierarchicalOperator {
    linear_operator!(|this| this);
}
