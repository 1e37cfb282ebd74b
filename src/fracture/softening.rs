//! Bonds that let go by degrees.

use super::law::{BondLaw, Stretched};
use crate::error::{Error, Result, positive, short};

/// A part of a failing bond's force, which falls along a line to zero.
struct Ramp {
    /// Where it starts, as a share of the force at the strength.
    force: f64,
    /// Its share of the energy that is lost from there on.
    energy: f64,
}

/// The force drops by a third at once, and then falls along a steep line and a flat one.
///
/// Bonds across the load fail later than those along it. With no drop they would carry the body far past its strength,
/// and with no steep line a crack would not unload its neighbours.
const RAMPS: [Ramp; 2] = [Ramp { force: 0.35, energy: 0.08 }, Ramp { force: 0.3, energy: 0.92 }];

/// The share of the toughness that goes to the bonds which a plane through the crack would cut. The rest is lost beside
/// them, as bars in tension show.
const ON_PLANE: f64 = 0.9;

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
        // The area under the force is that of a brittle bond. This is twice what is left of it at the strength.
        let left = bond.critical_stretch(ON_PLANE * self.toughness).powi(2) - first * first;
        let length = |ramp: &Ramp| ramp.energy * left.max(0.0) / (ramp.force * first);
        let force = |ramp: &Ramp| ramp.force * (1.0 - (bond.stretch - first) / length(ramp)).max(0.0);
        RAMPS.iter().map(force).sum::<f64>() * first / bond.stretch
    }

    fn check(&self, bond: &Stretched<D>) -> Result<()> {
        let greatest = bond.modulus * bond.critical_stretch(ON_PLANE * self.toughness);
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
