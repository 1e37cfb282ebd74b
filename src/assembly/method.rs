//! The two methods that give entries, as types.

use crate::{
    compiled::compiled,
    methods::{Integration, cells::Cells, facets::Facets},
    operators::hierarchical::Hierarchical,
    value::Value,
};

/// A way to integrate the form: [`Cells`] or [`Facets`]. Other crates cannot add one.
#[expect(private_bounds, reason = "the bound seals the trait")]
pub trait Method<const D: usize, U: Value>: ErasedMethod<D> {}

impl<const D: usize, U: Value> Method<D, U> for Cells<'_, D> {}
impl<const D: usize> Method<D, f64> for Facets {}

pub(super) trait ErasedMethod<const D: usize>: Sync {
    fn integration(&self) -> Integration;
    fn recipe(&self) -> Cells<'_, D>;
}

impl<const D: usize> ErasedMethod<D> for Cells<'_, D> {
    fn integration(&self) -> Integration {
        Integration::Cells
    }

    fn recipe(&self) -> Cells<'_, D> {
        self.clone()
    }
}

impl<const D: usize> ErasedMethod<D> for Facets {
    fn integration(&self) -> Integration {
        Integration::Facets(*self)
    }

    fn recipe(&self) -> Cells<'_, D> {
        standard_recipe()
    }
}

/// Exact caps and the default rules, as the library has compiled them.
pub(super) fn standard_recipe<const D: usize>() -> Cells<'static, D> {
    compiled!(Cells::standard as fn() -> Cells<'static, D>)()
}

/// The settings of a method that has a tolerance.
pub(super) trait HasTolerance {
    fn tolerance(&mut self) -> &mut f64;
}

impl HasTolerance for Facets {
    fn tolerance(&mut self) -> &mut f64 {
        &mut self.tolerance
    }
}

impl HasTolerance for Hierarchical {
    fn tolerance(&mut self) -> &mut f64 {
        &mut self.tolerance
    }
}
