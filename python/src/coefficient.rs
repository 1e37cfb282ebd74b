//! Coefficients from their descriptions.

use nonlocal_fem::{kernel::Coefficient, prelude::*};

use crate::{
    described::described,
    dimension::coordinates,
    error::Outcome,
    field_class::PyField,
    work::{Caller, Function},
};

described! {
    pub enum Varying {
        Uniform { value: f64 },
        OfPoints { function: Function },
        OfField { field: PyField },
        OfRegions { parts: Vec<(i32, Varying)> },
    }
}

impl Varying {
    pub fn build<const D: usize>(&self, caller: &Caller) -> Outcome<Coefficient<D>> {
        Ok(match self {
            Self::Uniform { value } => Coefficient::from(*value),
            Self::OfField { field } => field.typed::<D, f64>()?.clone().into(),
            Self::OfRegions { parts } => {
                let part = |(region, part): &(i32, Self)| Ok((*region, part.build::<D>(caller)?));
                Coefficient::by_region(parts.iter().map(part).collect::<Outcome<Vec<_>>>()?)
            }
            Self::OfPoints { function } => {
                let function = function.clone();
                let caller = caller.clone();
                // With the caller gone the values are not numbers, which ends the assembly.
                Coefficient::in_batches(move |points: &[Point<D>], _, out| {
                    match caller.ask(&function, coordinates(points)) {
                        Some(values) => out.copy_from_slice(&values),
                        None => out.fill(f64::NAN),
                    }
                })
            }
        })
    }
}
