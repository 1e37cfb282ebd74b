//! The contract of a bond law.

use proptest::prelude::*;

use super::runner::{for_all, promise};
use crate::{
    error::Result,
    fracture::{Body, BondLaw, Stretched},
    simd::LANES,
};

/// Checks that the law's integrity lies from 0 to 1, starts at one, does not rise with the stretch, and is the same in a
/// batch. The bonds are at the nodes of a `body`, which need not have this law. Their stretches go from 10⁻⁹ to 10.
///
/// # Errors
/// With the promise that broke, or if the law refuses a place of the body.
pub fn check_law<const D: usize>(law: &(impl BondLaw<D> + ?Sized), body: &Body<D>) -> Result<()> {
    /// Two ways to compute one share may differ by so much.
    const ROUND_OFF: f64 = 1e-12;
    let places = body.places();
    places.iter().try_for_each(|place| law.check(place))?;
    let stretched =
        |(place, exponent): (Stretched<D>, f64)| Stretched { stretch: 10f64.powf(exponent), ..place };
    let bond = (prop::sample::select(places), -9.0..1.0).prop_map(stretched);
    for_all(5000, (bond, 1.0..2.0), |&(bond, factor): &(Stretched<D>, f64)| {
        let times = |factor: f64| Stretched { stretch: bond.stretch * factor, ..bond };
        let bonds: [_; LANES + 1] = std::array::from_fn(|power| times(factor.powi(power as i32)));
        let shares = bonds.map(|bond| law.integrity(&bond));
        promise(
            shares.iter().all(|share| (0.0..=1.0).contains(share)),
            "a bond law gives an integrity from 0 to 1",
        )?;
        promise(law.integrity(&times(f64::EPSILON.powi(2))) >= 1.0 - ROUND_OFF, "a bond at rest is intact")?;
        promise(
            shares.is_sorted_by(|a, b| a + ROUND_OFF >= *b),
            "the integrity does not rise with the stretch",
        )?;
        let mut batch = [f64::NAN; LANES + 1];
        law.integrities(&bonds, &mut batch);
        let agrees = batch.iter().zip(shares).all(|(a, b)| (a - b).abs() <= ROUND_OFF);
        promise(agrees, "`integrities` gives what `integrity` does")
    })
}
