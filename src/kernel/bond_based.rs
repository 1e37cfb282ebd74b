//! γ = c z⊗z/|z|³.

use super::{
    bond::{Bond, Bonds},
    interface::Kernel,
    material::{Across, Material},
    power_law::laplacian_scale,
    radial::derived_scale,
    structure::Structure,
};
use crate::{
    compiled::compiled,
    error::{Error, Remedy, Result, Warning, not_negative},
    geometry::{Matrix, Vector, coords::Coords},
    simd::{Lanes, Real, vectorize},
};

/// Linear bond-based peridynamics: γ = c z⊗z/|z|³ with z = y − x, and `D` unknowns at a node.
#[derive(Clone, Copy, Debug)]
pub struct BondBased<const D: usize> {
    horizon: f64,
    scale: f64,
    /// A kernel that is zero has none.
    material: Option<Material<D>>,
}

impl<const D: usize> PartialEq for BondBased<D> {
    fn eq(&self, other: &Self) -> bool {
        self.horizon == other.horizon && self.scale == other.scale
    }
}

impl<const D: usize> BondBased<D> {
    /// The kernel for which Lu tends to μ (Δu + 2 ∇div u), with μ = `shear_modulus`:
    /// c = 3μ/δ², 12μ/(πδ³) or 15μ/(πδ⁴). Readings take it as a rod in 1D, and as plane stress in 2D.
    ///
    /// # Errors
    /// If the horizon is not positive, μ is negative, either is not finite, or c is beyond the range of `f64`.
    pub fn new(horizon: f64, shear_modulus: f64) -> Result<Self> {
        let unit = laplacian_scale(D, horizon, -1.0) * (D + 2) as f64;
        let scale = match not_negative("the shear modulus", shear_modulus)? {
            // A kernel that is zero must have a usable horizon all the same.
            0.0 => derived_scale(horizon, unit).and(Ok(0.0))?,
            modulus => derived_scale(horizon, modulus * unit)?,
        };
        Ok(Self { horizon, scale, material: (scale > 0.0).then(|| Material::of_bonds(shear_modulus)) })
    }

    /// The kernel for a `material` whose Poisson's ratio is the one that bonds have: 1/4, or 1/3 in plane stress.
    ///
    /// # Errors
    /// For any other ratio, and as for [`new`](Self::new).
    pub fn from_material(horizon: f64, material: Material<D>) -> Result<Self> {
        if material.beyond_bonds() != 0.0 {
            let tied = if material.across == Across::NoStress { "1/3 in plane stress" } else { "1/4" };
            let what = format!(
                "the bond-based kernel is tied to Poisson's ratio {tied}, not {}",
                material.poisson_ratio
            );
            return Err(match D {
                1 => Error::unsupported(what, "use `Material::rod`").advising([Remedy::Rod]),
                _ => Error::unsupported(what, "use that ratio, or `Assembler::solid`, which takes any")
                    .advising([Remedy::Solid]),
            });
        }
        Self::bonds_of(horizon, material)
    }

    /// The bonds that give a `material` its shear modulus.
    pub(crate) fn bonds_of(horizon: f64, material: Material<D>) -> Result<Self> {
        Ok(Self { material: Some(material), ..Self::new(horizon, material.mu())? })
    }

    #[inline(always)]
    fn stiffness<T: Real>(&self, square: T) -> T {
        square.constant(self.scale) / (square * square.sqrt())
    }
}

impl<const D: usize> Kernel<D, Vector<D>> for BondBased<D> {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    fn value(&self, bond: &Bond<D>) -> Matrix<D> {
        bond.offset() * bond.offset().transpose() * self.stiffness(bond.length_squared())
    }

    fn structure(&self) -> Structure {
        Structure::GENERAL.symmetric().translation_invariant().singular(1.0)
    }

    fn objections(&self, _: &[Bond<D>]) -> Result<Vec<Warning>> {
        let stiffening = self.material.and_then(|material| material.stiffening());
        Ok(stiffening.map(|factor| Warning::NoStrainAcross { factor }).into_iter().collect())
    }

    fn material(&self, _: i32) -> Option<Material<D>> {
        self.material
    }

    fn has_symmetric_values(&self) -> bool {
        true
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        compiled!(values as fn(&BondBased<D>, &Bonds<'_, D>, &mut [Lanes]))(self, bonds, out);
    }
}

fn values<const D: usize>(kernel: &BondBased<D>, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
    vectorize!(bonds.level, simd => {
        for (bonds, out) in bonds.lanes().iter().zip(out.chunks_exact_mut(D * D)) {
            let z = Coords::load(simd, &bonds.offset);
            let stiffness = kernel.stiffness(z.norm_squared());
            for i in 0..D {
                let row = z[i] * stiffness;
                for j in i..D {
                    out[i * D + j] = Lanes::store(row * z[j]);
                    out[j * D + i] = out[i * D + j];
                }
            }
        }
    });
}
