//! A radial kernel from a table.

use std::{fmt, sync::Arc};

use super::{
    bond::{Bond, Bonds},
    horizon::any_horizon,
    interface::Kernel,
    length_scale::length_scale,
    quintics::Quintics,
    radial::second_moment,
    structure::Structure,
};
use crate::{
    compiled::compiled,
    error::Result,
    geometry::coords::Coords,
    simd::{Lanes, vectorize},
};

/// A radial kernel whose profile is slow to call, and so is tabulated once. The table serves any dimension,
/// follows kinks and jumps, and keeps about 11 digits.
///
/// ```
/// use nonlocal_fem::{kernel::Tabulated, prelude::*};
///
/// let bessel = Tabulated::new(0.1, |radii| radii.iter_mut().for_each(|r| *r = libm::j0(20.0 * *r)))?;
/// let assembler: Assembler<2> = Assembler::new(bessel.scaled_to_laplacian::<2>()?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Tabulated {
    horizon: f64,
    structure: Structure,
    scale: f64,
    /// The table is in r² times this.
    stretch: f64,
    table: Arc<Quintics>,
}

impl Tabulated {
    /// `profile` replaces each radius in a list by γ there. It is called a few times, with radii far below and far
    /// beyond the horizon. A value that is not finite matters only if it is used.
    ///
    /// # Errors
    /// If the horizon is not positive.
    pub fn new(horizon: f64, mut profile: impl FnMut(&mut [f64])) -> Result<Self> {
        let unit =
            if any_horizon(horizon)?.is_finite() { horizon } else { length_scale(&[1, 2, 3], &mut profile) };
        let table = Quintics::new(horizon / unit, &mut |squares| {
            squares.iter_mut().for_each(|square| *square = unit * square.sqrt());
            profile(squares);
        });
        Ok(Self {
            horizon,
            structure: Structure::RADIAL,
            scale: 1.0,
            stretch: unit.powi(-2),
            table: table.into(),
        })
    }

    /// Declares that the profile grows like r^(−`order`): see [`Structure::singular`].
    #[must_use]
    pub fn singular(self, order: f64) -> Self {
        Self { structure: self.structure.singular(order), ..self }
    }

    /// Scales it so that (1/d) ∫ r² γ = 1 in `D` dimensions.
    ///
    /// # Errors
    /// If that integral is not positive and finite.
    pub fn scaled_to_laplacian<const D: usize>(self) -> Result<Self> {
        Ok(Self { scale: self.scale / second_moment::<D>(&self)?, ..self })
    }
}

impl<const D: usize> Kernel<D> for Tabulated {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    fn value(&self, bond: &Bond<D>) -> f64 {
        self.scale * self.table.at(bond.length_squared() * self.stretch)
    }

    fn structure(&self) -> Structure {
        self.structure
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        compiled!(values as fn(&Tabulated, &Bonds<'_, D>, &mut [Lanes]))(self, bonds, out);
    }
}

fn values<const D: usize>(kernel: &Tabulated, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
    vectorize!(bonds.level, simd => for (bonds, out) in bonds.lanes().iter().zip(&mut *out) {
        let squares = Coords::load(simd, &bonds.offset).norm_squared() * kernel.stretch;
        *out = Lanes::store(kernel.table.at_lanes(squares).load(simd) * kernel.scale);
    });
}

impl fmt::Debug for Tabulated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tabulated").field("horizon", &self.horizon).finish_non_exhaustive()
    }
}
