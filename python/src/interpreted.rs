//! A kernel that is a Python function.

use nonlocal_fem::{LANES, Lanes, kernel::Bonds, prelude::*};
use pyo3::prelude::*;

use crate::{
    dimension::Unknown,
    work::{Caller, Function},
};

#[derive(FromPyObject)]
pub struct FromFn {
    horizon: f64,
    function: Function,
    pub symmetric: bool,
    translation_invariant: bool,
    singular: Option<f64>,
}

/// A Python function of x and y. It takes all x and then all y, axis by axis.
pub struct Interpreted {
    function: Function,
    caller: Caller,
    horizon: f64,
    structure: Structure,
}

impl Interpreted {
    pub fn new(description: &FromFn, caller: &Caller) -> Self {
        let FromFn { horizon, ref function, symmetric, translation_invariant, singular } = *description;
        let mut structure = Structure::GENERAL;
        if symmetric {
            structure = structure.symmetric();
        }
        if translation_invariant {
            structure = structure.translation_invariant();
        }
        if let Some(order) = singular {
            structure = structure.singular(order);
        }
        Self { function: function.clone(), caller: caller.clone(), horizon, structure }
    }

    /// So many numbers. With the caller gone they are not finite, which ends the assembly.
    fn ask(&self, ends: Vec<f64>, count: usize) -> Vec<f64> {
        self.caller.ask(&self.function, ends).unwrap_or_else(|| vec![f64::NAN; count])
    }
}

impl<const D: usize, U: Unknown<D>> Kernel<D, U> for Interpreted {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    fn value(&self, bond: &Bond<D>) -> U::Coupling {
        let ends = [bond.x().coords.as_slice(), bond.y().coords.as_slice()].concat();
        U::coupling(&self.ask(ends, U::COMPONENTS.pow(2)))
    }

    fn structure(&self) -> Structure {
        self.structure
    }

    fn wants_large_batches(&self) -> bool {
        true
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        let lanes = bonds.lanes();
        let mut ends = vec![[0.0; LANES]; 2 * D * lanes.len()];
        for (index, bonds) in lanes.iter().enumerate() {
            for axis in 0..D {
                let mut point = bonds.x[axis].0;
                ends[axis * lanes.len() + index] = point;
                point.iter_mut().zip(&bonds.offset[axis].0).for_each(|(x, offset)| *x += offset);
                ends[(D + axis) * lanes.len() + index] = point;
            }
        }
        let entries = U::COMPONENTS.pow(2);
        let values = self.ask(ends.into_flattened(), out.len() * LANES);
        if entries == 1 {
            return out.iter_mut().zip(values.as_chunks().0).for_each(|(out, values)| out.0 = *values);
        }
        for (out, values) in out.chunks_exact_mut(entries).zip(values.chunks_exact(entries * LANES)) {
            for (entry, out) in out.iter_mut().enumerate() {
                *out = Lanes(std::array::from_fn(|lane| values[lane * entries + entry]));
            }
        }
    }
}
