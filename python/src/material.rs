//! Materials from their descriptions.

use nonlocal_fem::prelude::*;
use pyo3::prelude::*;

use crate::{
    described::described,
    dimension::{cast, in_dimension},
    error::{Outcome, refusal},
};

described! {
    pub enum MadeOf {
        Isotropic { young_modulus: f64, poisson_ratio: f64 },
        PlaneStrain { young_modulus: f64, poisson_ratio: f64 },
        PlaneStress { young_modulus: f64, poisson_ratio: f64 },
        Rod { young_modulus: f64 },
    }
}

impl MadeOf {
    pub fn material<const D: usize>(&self) -> Outcome<Material<D>> {
        let (name, material) = match *self {
            Self::Isotropic { young_modulus, poisson_ratio } => {
                return Ok(Material::new(young_modulus, poisson_ratio)?);
            }
            Self::PlaneStrain { young_modulus, poisson_ratio } => {
                ("plane_strain", cast(Material::plane_strain(young_modulus, poisson_ratio)?))
            }
            Self::PlaneStress { young_modulus, poisson_ratio } => {
                ("plane_stress", cast(Material::plane_stress(young_modulus, poisson_ratio)?))
            }
            Self::Rod { young_modulus } => ("rod", cast(Material::rod(young_modulus)?)),
        };
        material.ok_or_else(|| {
            let own = self.own_dimension();
            let fitting =
                ["Material.rod", "Material.plane_strain or Material.plane_stress", "Material"][D - 1];
            refusal(format!("Material.{name} is offered in {own}D only: in {D}D use {fitting}"))
        })
    }

    /// A dimension in which the material exists.
    fn own_dimension(&self) -> usize {
        if matches!(self, Self::Rod { .. }) { 1 } else { 2 }
    }
}

/// What a solid is made of.
#[derive(FromPyObject)]
pub enum Materials {
    ByRegion(Vec<(i32, MadeOf)>),
    One(MadeOf),
}

impl Materials {
    pub fn solid<const D: usize>(&self, horizon: f64) -> Outcome<Assembler<'static, D, Vector<D>>> {
        Ok(match self {
            Self::One(material) => Assembler::solid(horizon, material.material()?)?,
            Self::ByRegion(pairs) => {
                let materials = pairs.iter().map(|(region, material)| Ok((*region, material.material()?)));
                Assembler::solid_by_region(horizon, materials.collect::<Outcome<Vec<_>>>()?)?
            }
        })
    }
}

/// Lamé's λ and μ.
#[pyfunction]
pub fn lame(made_of: MadeOf) -> Outcome<(f64, f64)> {
    in_dimension!(made_of.own_dimension(), D => {
        let material = made_of.material::<D>()?;
        Ok((material.lambda(), material.mu()))
    })
}
