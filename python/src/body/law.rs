//! Bond laws and substances from their descriptions.

use nonlocal_fem::fracture::{BondLaw, Brittle, Softening, Stretched, Substance};
use pyo3::prelude::*;

use super::line::Line;
use crate::{described::described, error::Outcome, material::MadeOf, work::Function};

described! {
    pub enum Failing {
        Brittle { toughness: f64 },
        Softening { toughness: f64, strength: f64 },
        OwnLaw { integrities: Function },
    }
}

/// What one region is made of.
#[derive(FromPyObject)]
pub struct Filling {
    pub region: i32,
    material: MadeOf,
    density: f64,
    law: Option<Failing>,
}

impl Filling {
    pub fn substance<const D: usize>(&self, line: &Line) -> Outcome<Substance<D>> {
        let elastic = Substance::new(self.material.material()?, self.density)?;
        Ok(match &self.law {
            None => elastic,
            Some(Failing::Brittle { toughness }) => elastic.law(Brittle::new(*toughness)?),
            Some(Failing::Softening { toughness, strength }) => {
                elastic.law(Softening::new(*toughness, *strength)?)
            }
            Some(Failing::OwnLaw { integrities }) => {
                elastic.law(Own { integrities: integrities.clone(), line: line.clone() })
            }
        })
    }
}

/// Refuses numbers that are out of range, before there is a body.
#[pyfunction]
pub fn check_bond_law(law: Failing) -> Outcome<()> {
    match law {
        Failing::Brittle { toughness } => _ = Brittle::new(toughness)?,
        Failing::Softening { toughness, strength } => _ = Softening::new(toughness, strength)?,
        Failing::OwnLaw { .. } => {}
    }
    Ok(())
}

/// A law in Python.
struct Own {
    /// It takes the stretch, the modulus, the crack modulus and the point of each bond in turn.
    integrities: Function,
    line: Line,
}

impl<const D: usize> BondLaw<D> for Own {
    fn integrity(&self, bond: &Stretched<D>) -> f64 {
        let mut share = [f64::NAN];
        self.integrities(&[*bond], &mut share);
        share[0]
    }

    /// With the caller gone the shares are not numbers, which ends the work.
    fn integrities(&self, bonds: &[Stretched<D>], out: &mut [f64]) {
        let row = |bond: &Stretched<D>| {
            [bond.stretch, bond.modulus, bond.crack_modulus].into_iter().chain(bond.point.coords.data.0[0])
        };
        let shares =
            self.line.ask(&self.integrities, bonds.iter().flat_map(row).collect()).unwrap_or_default();
        out.fill(f64::NAN);
        out.iter_mut().zip(shares).for_each(|(out, share)| *out = share);
    }
}
