//! A kernel in a medium whose conductivity varies.

use super::{
    bond::{Bond, Bonds},
    coefficient::{Coefficient, Limits},
    interface::{Factors, Kernel},
    structure::Structure,
};
use crate::{
    compiled::compiled,
    error::{Result, Warning},
    simd::Lanes,
    value::{Entries, Value},
};

const WEIGHT: Limits =
    Limits { name: "the coefficient a", requirement: "positive and finite", low: 0.0, high: f64::INFINITY };

/// Another kernel, times √(a(x) a(y)). If that one tends to the Laplacian, this one tends to div a∇.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let mesh = Mesh::<1>::unit_grid(100, 0.03)?;
/// let kernel = Weighted::new(Constant::laplacian(0.03)?, |p: Point1| p.x.exp())?;
/// // The flux a u′ of this solution is constant.
/// let exact = |p: Point1| (-p.x).exp();
/// let system = Assembler::new(kernel).assemble(&mesh, |_| 0.0, exact)?;
/// assert!(system.field(&system.solve()?.values)?.l2_error(exact) < 1e-5);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Weighted<const D: usize, K> {
    kernel: K,
    weight: Coefficient<D>,
}

impl<const D: usize, K> Weighted<D, K> {
    /// The `kernel` with the coefficient `a`.
    ///
    /// # Errors
    /// If a is a number that is not positive. Assembly checks any other a.
    pub fn new(kernel: K, a: impl Into<Coefficient<D>>) -> Result<Self> {
        Ok(Self { kernel, weight: a.into().serving(WEIGHT)? })
    }
}

impl<const D: usize, U: Value, K: Kernel<D, U>> Kernel<D, U> for Weighted<D, K> {
    fn horizon(&self) -> f64 {
        self.kernel.horizon()
    }

    fn value(&self, bond: &Bond<D>) -> U::Coupling {
        let [of_x, of_y] = bond.regions();
        let factor = (self.weight.at(&[bond.x()], of_x)[0] * self.weight.at(&[bond.y()], of_y)[0]).sqrt();
        let value = self.kernel.value(bond);
        U::Coupling::from_fn(|entry| factor * value.entry(entry))
    }

    fn structure(&self) -> Structure {
        let own = self.kernel.structure();
        if self.weight.constant.is_some() { own } else { own.varying() }
    }

    fn horizon_between(&self, regions: [i32; 2]) -> f64 {
        self.kernel.horizon_between(regions)
    }

    fn singularity_between(&self, regions: [i32; 2]) -> Option<f64> {
        self.kernel.singularity_between(regions)
    }

    fn named_regions(&self) -> Vec<i32> {
        [self.kernel.named_regions(), self.weight.regions.clone()].concat()
    }

    fn objections(&self, bonds: &[Bond<D>]) -> Result<Vec<Warning>> {
        self.kernel.objections(bonds)
    }

    fn has_symmetric_values(&self) -> bool {
        self.kernel.has_symmetric_values()
    }

    fn wants_large_batches(&self) -> bool {
        self.kernel.wants_large_batches()
    }

    fn coefficients(&self) -> Vec<Coefficient<D>> {
        [self.kernel.coefficients(), vec![self.weight.clone()]].concat()
    }

    fn factors(&self) -> Option<Factors<'_, D, U>> {
        self.weight.constant.is_none().then_some(Factors { kernel: &self.kernel, weight: &self.weight })
    }

    fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        self.kernel.values(bonds, out);
        compiled!(Coefficient::weigh as fn(&Coefficient<D>, &Bonds<'_, D>, &mut [Lanes]))(
            &self.weight,
            bonds,
            out,
        );
    }
}
