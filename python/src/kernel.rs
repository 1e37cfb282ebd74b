//! Kernels from their descriptions.

use nonlocal_fem::{kernel::Tabulated, prelude::*};
use pyo3::prelude::*;

use crate::{
    coefficient::Varying,
    described::{described, field_of, variant_of},
    dimension::{Unknown, in_dimension},
    error::Outcome,
    interpreted::{FromFn, Interpreted},
    material::{MadeOf, Materials},
    work::{Caller, Function, run},
};

type Boxed<const D: usize, U> = Box<dyn Kernel<D, U>>;

described! {
    /// What `assemble` takes as its kernel.
    pub enum Law {
        Diffusion { kernel: AnyKernel<Scalar> },
        Bonds { kernel: AnyKernel<Elastic> },
        Solid { horizon: f64, material: Materials },
    }
}

impl Law {
    pub fn is_for_displacement(&self) -> bool {
        !matches!(self, Self::Diffusion { .. })
    }

    /// Whether it promises γ(x, y) = γ(y, x), as every kernel but a user's function does. The library finds
    /// that a pointwise order does not.
    pub fn declares_symmetry(&self) -> bool {
        match self {
            Self::Diffusion { kernel } => kernel.declares_symmetry(),
            Self::Bonds { kernel } => kernel.declares_symmetry(),
            Self::Solid { .. } => true,
        }
    }
}

/// A kernel whose built-in parts are of the kind `B`.
pub enum AnyKernel<B> {
    BuiltIn(B),
    FromFn(FromFn),
    ByRegion { elsewhere: Box<Self>, between: Vec<([i32; 2], Self)> },
    Weighted { kernel: Box<Self>, a: Varying },
}

impl<B: for<'py> FromPyObjectOwned<'py>> FromPyObject<'_, '_> for AnyKernel<B> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(match &*variant_of(&object)? {
            "FromFn" => Self::FromFn(object.extract()?),
            "ByRegion" => Self::ByRegion {
                elsewhere: Box::new(field_of(&object, "elsewhere")?),
                between: field_of(&object, "between")?,
            },
            "Weighted" => {
                Self::Weighted { kernel: Box::new(field_of(&object, "kernel")?), a: field_of(&object, "a")? }
            }
            _ => Self::BuiltIn(object.extract().map_err(Into::into)?),
        })
    }
}

impl<B> AnyKernel<B> {
    pub fn build<const D: usize, U: Unknown<D>>(&self, caller: &Caller) -> Outcome<Boxed<D, U>>
    where
        B: BuiltIn<D, U>,
    {
        Ok(match self {
            Self::BuiltIn(kernel) => kernel.build(caller)?,
            Self::Weighted { kernel, a } => {
                Box::new(Weighted::new(kernel.build::<D, U>(caller)?, a.build::<D>(caller)?)?)
            }
            Self::FromFn(description) => Box::new(Interpreted::new(description, caller)),
            Self::ByRegion { elsewhere, between } => {
                let mut all = ByRegion::new(elsewhere.build(caller)?);
                for (regions, kernel) in between {
                    all = all.between(*regions, kernel.build(caller)?);
                }
                Box::new(all)
            }
        })
    }

    fn declares_symmetry(&self) -> bool {
        match self {
            Self::BuiltIn(_) => true,
            Self::Weighted { kernel, .. } => kernel.declares_symmetry(),
            Self::FromFn(description) => description.symmetric,
            Self::ByRegion { elsewhere, between } => {
                elsewhere.declares_symmetry() && between.iter().all(|(_, kernel)| kernel.declares_symmetry())
            }
        }
    }
}

/// The description of one of the library's kernels for the unknown `U`.
pub trait BuiltIn<const D: usize, U: Unknown<D>> {
    fn build(&self, caller: &Caller) -> Outcome<Boxed<D, U>>;
}

described! {
    /// A kernel whose `scale` is `None` is scaled to the Laplacian.
    pub enum Scalar {
        Constant { horizon: f64, scale: Option<f64> },
        ConstantOnSquare { horizon: f64 },
        Parabolic { horizon: f64, scale: Option<f64> },
        Gaussian { horizon: f64, width: f64, scale: Option<f64> },
        PowerLaw { horizon: f64, power: f64, scale: Option<f64> },
        InverseDistance { horizon: f64 },
        Fractional { horizon: f64, s: f64 },
        OfOrder { horizon: f64, s: Varying, pointwise: bool },
        TemperedFractional { horizon: f64, s: f64, rate: f64 },
        Radial { table: Py<Table>, singular: Option<f64>, is_laplacian: bool },
    }
}

impl<const D: usize> BuiltIn<D, f64> for Scalar {
    fn build(&self, caller: &Caller) -> Outcome<Boxed<D, f64>> {
        Ok(match *self {
            Self::Constant { horizon, scale: Some(scale) } => Box::new(Constant::new(horizon, scale)?),
            Self::Constant { horizon, scale: None } => Box::new(Constant::laplacian(horizon)?),
            Self::ConstantOnSquare { horizon } => Box::new(Constant::laplacian_on_square(horizon)?),
            Self::Parabolic { horizon, scale: Some(scale) } => Box::new(Parabolic::new(horizon, scale)?),
            Self::Parabolic { horizon, scale: None } => Box::new(Parabolic::laplacian(horizon)?),
            Self::Gaussian { horizon, width, scale: Some(scale) } => {
                Box::new(Gaussian::new(horizon, width, scale)?)
            }
            Self::Gaussian { horizon, width, scale: None } => Box::new(Gaussian::laplacian(horizon, width)?),
            Self::PowerLaw { horizon, power, scale: Some(scale) } => {
                Box::new(PowerLaw::new(horizon, power, scale)?)
            }
            Self::PowerLaw { horizon, power, scale: None } => Box::new(PowerLaw::laplacian(horizon, power)?),
            Self::InverseDistance { horizon } => Box::new(PowerLaw::inverse_distance(horizon)?),
            Self::Fractional { horizon, s } => Box::new(PowerLaw::fractional(horizon, s)?),
            Self::OfOrder { horizon, ref s, pointwise } => {
                let kernel = Fractional::new(horizon, s.build::<D>(caller)?)?;
                Box::new(if pointwise { kernel.pointwise() } else { kernel })
            }
            Self::TemperedFractional { horizon, s, rate } => {
                Box::new(PowerLaw::tempered_fractional(horizon, s, rate)?)
            }
            Self::Radial { ref table, singular, is_laplacian } => {
                let mut kernel = table.get().0.clone();
                if let Some(order) = singular {
                    kernel = kernel.singular(order);
                }
                Box::new(if is_laplacian { kernel.scaled_to_laplacian::<D>()? } else { kernel })
            }
        })
    }
}

described! {
    pub enum Elastic {
        BondBased { horizon: f64, shear_modulus: f64 },
        BondsOfMaterial { horizon: f64, material: MadeOf },
    }
}

impl<const D: usize> BuiltIn<D, Vector<D>> for Elastic {
    fn build(&self, _: &Caller) -> Outcome<Boxed<D, Vector<D>>> {
        Ok(Box::new(match *self {
            Self::BondBased { horizon, shear_modulus } => BondBased::new(horizon, shear_modulus)?,
            Self::BondsOfMaterial { horizon, ref material } => {
                BondBased::from_material(horizon, material.material()?)?
            }
        }))
    }
}

/// Refuses a kernel that exists in no dimension.
#[pyfunction]
pub fn check_kernel(py: Python<'_>, law: Law) -> Outcome<()> {
    run(py, 0, move |caller| {
        let check = |dimension| {
            in_dimension!(dimension, D => match &law {
                Law::Diffusion { kernel } => kernel.build::<D, f64>(caller).map(drop),
                Law::Bonds { kernel } => kernel.build::<D, Vector<D>>(caller).map(drop),
                Law::Solid { horizon, material } => material.solid::<D>(*horizon).map(drop),
            })
        };
        check(2).or_else(|failure| check(1).or_else(|_| check(3)).map_err(|_| failure))
    })
}

/// A function of r, tabulated.
#[pyclass(frozen, module = "nonlocal_fem._core")]
pub struct Table(Tabulated);

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python<'_>, horizon: f64, profile: Function) -> Outcome<Self> {
        let mut outcome = Ok(());
        let table = Tabulated::new(horizon, |radii| {
            if outcome.is_ok() {
                outcome = profile.call(py, radii.to_vec()).map(|values| radii.copy_from_slice(&values));
            }
        });
        outcome?;
        Ok(Self(table?))
    }
}
