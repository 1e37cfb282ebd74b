//! Bonds that let go by degrees.

use super::law::{BondLaw, Stretched};
use crate::error::{Error, Result, positive, short};

/// The share of its force that a bond keeps when it starts to fail.
///
/// Bonds across the load fail later than those along it. With no drop they would carry the body far past its strength.
const KEPT: f64 = 0.5;

/// Bonds start to fail at the body's strength, and their force then falls to zero so that it has its toughness.
/// This suits concrete, rock and other materials in which a crack has a long zone of damage ahead of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Softening {
    toughness: f64,
    strength: f64,
}

impl Softening {
    /// The `toughness` G is the energy that a crack takes for each unit of its area. The `strength` f is the largest
    /// stress in uniaxial tension. A body with this law needs a horizon under about EG/f².
    ///
    /// # Errors
    /// Unless both are positive and finite.
    pub fn new(toughness: f64, strength: f64) -> Result<Self> {
        Ok(Self {
            toughness: positive("the toughness", toughness)?,
            strength: positive("the strength", strength)?,
        })
    }
}

impl<const D: usize> BondLaw<D> for Softening {
    fn integrity(&self, bond: &Stretched<D>) -> f64 {
        let first = self.strength / bond.modulus;
        if bond.stretch <= first {
            return 1.0;
        }
        // The area under the force is that of a brittle bond with the same toughness.
        let last = first + (bond.critical_stretch(self.toughness).powi(2) - first * first) / (*KEEP * first);
        let force = *KEEP * first * (last - bond.stretch) / (last - first);
        if bond.stretch < last { force / bond.stretch } else { 0.0 }
    }

    fn check(&self, bond: &Stretched<D>) -> Result<()> {
        let greatest = bond.modulus * bond.critical_stretch(self.toughness);
        if self.strength < greatest {
            return Ok(());
        }
        let what = format!(
            "the strength is {}, but with this horizon and toughness bonds break at the stress {}",
            short(self.strength),
            short(greatest)
        );
        Err(Error::unsupported(what, "use a smaller horizon, a lower strength, or the law `Brittle`"))
    }
}
static KEEP: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| super::balance::knob("KEPT", KEPT));
