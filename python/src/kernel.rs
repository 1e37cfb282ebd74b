//! Kernels and materials from their recipes.

use nonlocal_fem::{LANES, Lanes, kernel::Bonds, prelude::*};
use pyo3::prelude::*;

use crate::{
    dimension::{Unknown, cast, in_dimension},
    error::{Outcome, refusal},
    recipe::Recipe,
    work::{Caller, Function, run},
};

type Boxed<const D: usize, U> = Box<dyn Kernel<D, U>>;

/// An unknown, with the kernels that the library has for it.
pub trait WithKernels<const D: usize>: Unknown<D> {
    fn built_in(recipe: &Recipe) -> Outcome<Boxed<D, Self>>;
}

impl<const D: usize> WithKernels<D> for f64 {
    fn built_in(recipe: &Recipe) -> Outcome<Boxed<D, f64>> {
        Ok(match (recipe.name.as_str(), &recipe.numbers[..], &recipe.table) {
            ("Constant", &[horizon, value], _) => Box::new(Constant::new(horizon, value)?),
            ("Constant.laplacian", &[horizon], _) => Box::new(Constant::laplacian(horizon)?),
            ("Constant.laplacian_on_square", &[horizon], _) => {
                Box::new(Constant::laplacian_on_square(horizon)?)
            }
            ("Parabolic", &[horizon, scale], _) => Box::new(Parabolic::new(horizon, scale)?),
            ("Parabolic.laplacian", &[horizon], _) => Box::new(Parabolic::laplacian(horizon)?),
            ("Gaussian", &[horizon, width, scale], _) => Box::new(Gaussian::new(horizon, width, scale)?),
            ("Gaussian.laplacian", &[horizon, width], _) => Box::new(Gaussian::laplacian(horizon, width)?),
            ("PowerLaw", &[horizon, power, scale], _) => Box::new(PowerLaw::new(horizon, power, scale)?),
            ("PowerLaw.laplacian", &[horizon, power], _) => Box::new(PowerLaw::laplacian(horizon, power)?),
            ("PowerLaw.inverse_distance", &[horizon], _) => Box::new(PowerLaw::inverse_distance(horizon)?),
            ("PowerLaw.fractional", &[horizon, s], _) => Box::new(PowerLaw::fractional(horizon, s)?),
            ("PowerLaw.tempered_fractional", &[horizon, s, rate], _) => {
                Box::new(PowerLaw::tempered_fractional(horizon, s, rate)?)
            }
            (name, _, Some(table)) => {
                let mut kernel = table.get().0.clone();
                if let Some(order) = recipe.singular {
                    kernel = kernel.singular(order);
                }
                Box::new(if name == "Radial.laplacian" { kernel.scaled_to_laplacian::<D>()? } else { kernel })
            }
            _ => return Err(recipe.is_no("scalar kernel")),
        })
    }
}

impl<const D: usize> WithKernels<D> for Vector<D> {
    fn built_in(recipe: &Recipe) -> Outcome<Boxed<D, Self>> {
        Ok(Box::new(match (recipe.name.as_str(), &recipe.numbers[..], &recipe.parts[..]) {
            ("BondBased", &[horizon, shear_modulus], _) => BondBased::new(horizon, shear_modulus)?,
            ("BondBased.from_material", &[horizon], [made_of]) => {
                BondBased::from_material(horizon, material(made_of)?)?
            }
            _ => return Err(recipe.is_no("matrix-valued kernel")),
        }))
    }
}

pub fn kernel<const D: usize, U: WithKernels<D>>(recipe: &Recipe, caller: &Caller) -> Outcome<Boxed<D, U>> {
    match (recipe.name.as_str(), &recipe.parts[..], &recipe.function) {
        ("ByRegion", [elsewhere, others @ ..], _) => {
            let mut all = ByRegion::new(kernel::<D, U>(elsewhere, caller)?);
            for (regions, other) in recipe.numbers.as_chunks::<2>().0.iter().zip(others) {
                all = all.between(regions.map(|tag| tag as i32), kernel(other, caller)?);
            }
            Ok(Box::new(all))
        }
        (_, _, Some(function)) => Ok(Box::new(Interpreted::new(recipe, function, caller))),
        _ => U::built_in(recipe),
    }
}

pub fn material<const D: usize>(recipe: &Recipe) -> Outcome<Material<D>> {
    let made = match (recipe.name.as_str(), &recipe.numbers[..]) {
        ("Material", &[young, poisson]) => Some(Material::new(young, poisson)?),
        ("Material.plane_strain", &[young, poisson]) => cast(Material::plane_strain(young, poisson)?),
        ("Material.plane_stress", &[young, poisson]) => cast(Material::plane_stress(young, poisson)?),
        ("Material.rod", &[young]) => cast(Material::rod(young)?),
        _ => return Err(recipe.is_no("material")),
    };
    made.ok_or_else(|| {
        let fitting = ["Material.rod", "Material.plane_strain or Material.plane_stress", "Material"][D - 1];
        refusal(format!(
            "{} is offered in {}D only: in {D}D use {fitting}",
            recipe.name,
            own_dimension(recipe)
        ))
    })
}

/// A dimension in which a material exists.
fn own_dimension(recipe: &Recipe) -> usize {
    if recipe.name == "Material.rod" { 1 } else { 2 }
}

/// Lamé's λ and μ.
#[pyfunction]
pub fn lame(recipe: Recipe) -> Outcome<(f64, f64)> {
    in_dimension!(own_dimension(&recipe), D => material::<D>(&recipe).map(|material| (material.lambda(), material.mu())))
}

/// Refuses a built-in kernel that exists in no dimension.
#[pyfunction]
pub fn check_kernel(py: Python<'_>, recipe: Recipe) -> Outcome<()> {
    run(py, 0, move |_| {
        let check = |dimension| {
            in_dimension!(dimension, D => match recipe.has("matrix") {
                true => <Vector<D> as WithKernels<D>>::built_in(&recipe).map(drop),
                false => <f64 as WithKernels<D>>::built_in(&recipe).map(drop),
            })
        };
        check(2).or_else(|failure| check(1).or_else(|_| check(3)).map_err(|_| failure))
    })
}

/// A Python function of x and y. It takes all x and then all y, axis by axis.
struct Interpreted {
    function: Function,
    caller: Caller,
    horizon: f64,
    structure: Structure,
}

impl Interpreted {
    fn new(recipe: &Recipe, function: &Function, caller: &Caller) -> Self {
        let mut structure = Structure::GENERAL;
        if recipe.has("symmetric") {
            structure = structure.symmetric();
        }
        if recipe.has("translation_invariant") {
            structure = structure.translation_invariant();
        }
        if let Some(order) = recipe.singular {
            structure = structure.singular(order);
        }
        Self { function: function.clone(), caller: caller.clone(), horizon: recipe.numbers[0], structure }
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
