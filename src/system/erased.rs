//! A system with no type but its dimension, as a solver sees it.

use super::linear_system::System;
use crate::{
    form::Scales,
    linear::{LoadError, Modes},
    operators::Operator,
    peridynamics::Medium,
    space::dofs::Dofs,
    sparse::Product,
    value::Value,
};

pub(crate) struct ErasedSystem<'a, const D: usize> {
    pub matrix: &'a dyn Product,
    pub coupling: &'a dyn Product,
    pub dofs: &'a Dofs<D>,
    pub components: usize,
    pub has_all_rows: bool,
    pub left_null_space: &'a Modes,
    pub scales: Scales,
    pub orders: &'a [f64],
    pub medium: Option<&'a Medium<D>>,
}

impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    pub(crate) fn erased(&self) -> ErasedSystem<'_, D> {
        ErasedSystem {
            matrix: self.matrix.product(),
            coupling: self.coupling.product(),
            dofs: self.dofs(),
            components: U::COMPONENTS,
            has_all_rows: self.setup.space.has_all_rows(),
            left_null_space: &self.properties.null_space.left,
            scales: self.properties.scales,
            orders: &self.setup.orders,
            medium: self.setup.medium.as_ref(),
        }
    }

    /// What quadrature may have got wrong in the load, if the system is singular.
    pub(crate) fn load_error(&self) -> Option<LoadError> {
        Some(LoadError { entries: self.data.load_error.clone()?, load: self.load.clone() })
    }
}
