//! The public type of the hierarchical operator.

use std::fmt;

use crate::{
    operators::{
        operator::{AsProduct, Operator},
        sum::Sum,
    },
    sparse::Product,
};

/// A matrix of which only the entries between near cells are stored. The rest is interpolated, on a tree of clusters.
///
/// [`Assembler::hierarchical`](crate::Assembler::hierarchical) makes one. With the feature `solve` it is also a `LinOp`
/// of faer.
#[derive(Clone)]
pub struct HierarchicalOperator(pub(super) Sum);

impl HierarchicalOperator {
    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.0.size()
    }
}

impl Operator for HierarchicalOperator {}

impl AsProduct for HierarchicalOperator {
    fn product(&self) -> &dyn Product {
        &self.0
    }
}

impl fmt::Debug for HierarchicalOperator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HierarchicalOperator").field("shape", &self.shape()).finish_non_exhaustive()
    }
}
