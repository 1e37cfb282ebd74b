//! How a bond fails.

use crate::{
    error::{Error, Result, at, place},
    geometry::Point,
};

/// A bond at some stretch, as a [`BondLaw`] sees it from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stretched<const D: usize> {
    /// The largest stretch that the bond has had, which is positive. With Poisson's ratio of plain bonds, it is the
    /// change of length over the length. With another, it also counts the bond's share of the dilatation's energy.
    pub stretch: f64,
    /// Where the end is at rest.
    pub point: Point<D>,
    /// The uniaxial stress that gives a bond along it a stretch of one. It is near Young's modulus.
    pub modulus: f64,
    /// The toughness that the body has here if its bonds break at a stretch of one. It grows with the stretch's square.
    pub crack_modulus: f64,
}

impl<const D: usize> Stretched<D> {
    /// The stretch at which brittle bonds give the body this `toughness`, in energy for each unit of a crack's area.
    pub fn critical_stretch(&self, toughness: f64) -> f64 {
        (toughness / self.crack_modulus).sqrt()
    }
}

/// The share of its stiffness that a bond keeps, once it has been stretched so far.
///
/// The body keeps the history, so a bond never heals, and it unloads along a straight line to zero. A law is asked at
/// both ends of a bond, and the smaller answer holds. `testing::check_law` checks what a law must promise.
///
/// ```
/// use nonlocal_fem::fracture::{BondLaw, Stretched};
///
/// /// A brittle material that gets tougher from left to right.
/// struct Graded;
///
/// impl BondLaw<2> for Graded {
///     fn integrity(&self, bond: &Stretched<2>) -> f64 {
///         let toughness = 100.0 + 50.0 * bond.point.x;
///         f64::from(bond.stretch < bond.critical_stretch(toughness))
///     }
/// }
/// ```
pub trait BondLaw<const D: usize>: Send + Sync {
    /// One for an intact bond, and zero for a broken one. It must not rise with the stretch.
    ///
    /// The body finds the stretch up to which this is one, and does not ask about bonds below it.
    fn integrity(&self, bond: &Stretched<D>) -> f64;

    /// Writes the integrity of each of the `bonds` to `out`, which is as long. The body calls only this.
    fn integrities(&self, bonds: &[Stretched<D>], out: &mut [f64]) {
        out.iter_mut().zip(bonds).for_each(|(share, bond)| *share = self.integrity(bond));
    }

    /// Refuses a place of the body at which the law has no meaning. The stretch of the `bond` is arbitrary.
    ///
    /// # Errors
    /// By default never.
    fn check(&self, bond: &Stretched<D>) -> Result<()> {
        _ = bond;
        Ok(())
    }
}

/// What a `law` says of some `bonds`, if it is in range.
pub(super) fn integrities<const D: usize>(law: &dyn BondLaw<D>, bonds: &[Stretched<D>]) -> Result<Vec<f64>> {
    let mut shares = vec![f64::NAN; bonds.len()];
    law.integrities(bonds, &mut shares);
    match shares.iter().zip(bonds).find(|(share, _)| !(0.0..=1.0).contains(*share)) {
        None => Ok(shares),
        Some((share, bond)) => Err(Error::Contract {
            promise: "a bond law gives an integrity from 0 to 1",
            evidence: format!(
                "It gave {share} for the stretch {:e} at {}",
                bond.stretch,
                place(&at(&bond.point))
            ),
        }),
    }
}
