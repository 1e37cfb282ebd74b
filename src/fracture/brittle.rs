//! Bonds that break at once.

use super::law::{BondLaw, Stretched};
use crate::error::{Result, positive};

/// Bonds break for good at the stretch that gives the body its toughness (Silling and Askari, A meshfree method based
/// on the peridynamic model of solid mechanics, 2005).
///
/// The body's strength then follows from the horizon δ: it is near √(EG/δ). [`Softening`](super::Softening) sets both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brittle {
    toughness: f64,
}

impl Brittle {
    /// The `toughness` G is the energy that a crack takes for each unit of its area.
    ///
    /// # Errors
    /// Unless it is positive and finite.
    pub fn new(toughness: f64) -> Result<Self> {
        Ok(Self { toughness: positive("the toughness", toughness)? })
    }
}

impl<const D: usize> BondLaw<D> for Brittle {
    fn integrity(&self, bond: &Stretched<D>) -> f64 {
        f64::from(bond.stretch < bond.critical_stretch(self.toughness))
    }
}
