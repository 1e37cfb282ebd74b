//! The matrices of classical finite elements, on a system's unknowns.

use nalgebra::DVector;

use super::{assembled::Setup, linear_system::System};
use crate::{
    compiled::compiled,
    error::{Error, Result},
    operators::Operator,
    space::{Csr, Datum, classical::CellMatrix, datum::ErasedDatum},
    sparse::Split,
    value::Value,
};

/// Which columns of some rows are wanted.
#[derive(Clone, Copy)]
enum Half {
    Matrix,
    Coupling,
}

/// Each of these matrices acts on every component alike. Rollers and supports change its rows and columns as they do those of
/// `matrix`, so sums of them stay consistent.
impl<const D: usize, U: Value, M: Operator> System<D, U, M> {
    /// The mass matrix ∫ φᵢ φⱼ, in the shape of `matrix`, unless [`with_mass`](Self::with_mass) gave another.
    pub fn mass(&self) -> Csr {
        let own = self.properties.own_mass.as_ref().map(|mass| mass.matrix.clone());
        own.unwrap_or_else(|| self.standard_mass(Half::Matrix))
    }

    /// ∫ φᵢ φⱼ in the shape of `coupling`. Time stepping needs it when g changes.
    pub fn mass_coupling(&self) -> Csr {
        let own = self.properties.own_mass.as_ref().map(|mass| mass.coupling.clone());
        own.unwrap_or_else(|| self.standard_mass(Half::Coupling))
    }

    /// The diagonal of the lumped mass matrix, for explicit steps in time. It is positive for each row. With P1
    /// it is ∫ φᵢ, and with P2 each cell's volume is shared as the diagonal of its mass matrix is.
    pub fn lumped_mass(&self) -> DVector<f64> {
        compiled!(Setup::lumped_mass as fn(&Setup<D>) -> DVector<f64>)(&self.setup)
    }

    /// ∫ w φᵢ φⱼ for a scalar `weight` w, in the shape of `matrix`. It is exact if w is cubic on each cell.
    ///
    /// ```
    /// use nonlocal_fem::{prelude::*, space::Sample};
    ///
    /// let mesh = Mesh::<1>::unit_grid(10, 0.2)?.with_neumann_layer("collar")?;
    /// let system = Assembler::new(Constant::laplacian(0.2)?).assemble(&mesh, |_| 0.0, |_| 0.0)?;
    /// let in_domain = system.weighted_mass(&|sample: &Sample<1>| f64::from(sample.region == 1))?;
    /// assert!((in_domain.data().iter().sum::<f64>() - 1.0).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the weight is not finite.
    pub fn weighted_mass(&self, weight: &impl Datum<D>) -> Result<Csr> {
        self.weighted_half(&ErasedDatum::new(weight), Half::Matrix)
    }

    /// ∫ w φᵢ φⱼ in the shape of `coupling`.
    ///
    /// # Errors
    /// If the weight is not finite.
    pub fn weighted_mass_coupling(&self, weight: &impl Datum<D>) -> Result<Csr> {
        self.weighted_half(&ErasedDatum::new(weight), Half::Coupling)
    }

    /// The classical stiffness matrix ∫ ∇φᵢ · ∇φⱼ, in the shape of `matrix`. For a displacement it is that of the
    /// Laplacian of each component, and not that of elasticity.
    ///
    /// # Errors
    /// If the space is discontinuous.
    pub fn stiffness(&self) -> Result<Csr> {
        self.stiffness_half(Half::Matrix)
    }

    /// ∫ ∇φᵢ · ∇φⱼ in the shape of `coupling`.
    ///
    /// # Errors
    /// If the space is discontinuous.
    pub fn stiffness_coupling(&self) -> Result<Csr> {
        self.stiffness_half(Half::Coupling)
    }

    /// The sum of the entries of ∫ φᵢ φⱼ over the unknowns.
    pub(super) fn standard_total_mass(&self) -> f64 {
        self.standard_mass(Half::Matrix).data().iter().sum()
    }

    fn standard_mass(&self, half: Half) -> Csr {
        compiled!(Setup::mass as fn(&Setup<D>, Half) -> Csr)(&self.setup, half)
    }

    fn weighted_half(&self, weight: &ErasedDatum<'_, D>, half: Half) -> Result<Csr> {
        let weighted =
            compiled!(Setup::weighted_mass as fn(&Setup<D>, &ErasedDatum<'_, D>, Half) -> Result<Csr>);
        weighted(&self.setup, weight, half)
    }

    fn stiffness_half(&self, half: Half) -> Result<Csr> {
        compiled!(Setup::stiffness as fn(&Setup<D>, Half) -> Result<Csr>)(&self.setup, half)
    }
}

impl<const D: usize> Setup<D> {
    fn mass(&self, half: Half) -> Csr {
        self.sum_over_cells(&self.space.dofs.mass(), half)
    }

    fn weighted_mass(&self, weight: &ErasedDatum<'_, D>, half: Half) -> Result<Csr> {
        Ok(self.sum_over_cells(&self.space.dofs.weighted_mass(&self.space.wanted, weight)?, half))
    }

    fn stiffness(&self, half: Half) -> Result<Csr> {
        if !self.space.dofs.element.continuous {
            let what = "a discontinuous space has no classical stiffness matrix, since its functions jump";
            return Err(Error::unsupported(what, "use P1 or P2"));
        }
        Ok(self.sum_over_cells(&self.space.dofs.stiffness(), half))
    }

    fn lumped_mass(&self) -> DVector<f64> {
        let masses = self.space.dofs.lumped_mass(&self.space.wanted);
        DVector::from_fn(self.space.rows().len(), |row, _| masses[row / self.space.components])
    }

    /// One `half` of the sum of the cells' matrices, with the held unknowns treated as in the system's matrix.
    fn sum_over_cells(&self, of_cell: &dyn CellMatrix, half: Half) -> Csr {
        let dofs = &self.space.dofs;
        let columns = Split { matrix: 0..dofs.free, coupling: dofs.eliminated() };
        let sum =
            |columns| dofs.sum_over_cells(self.space.wanted.clone(), columns, self.space.components, of_cell);
        if self.held_rows.restraints.is_empty() {
            sum(half.of(columns))
        } else {
            half.of(self.held_rows.applied_to_csr(&columns.map(sum)))
        }
    }
}

impl Half {
    fn of<T>(self, halves: Split<T>) -> T {
        match self {
            Self::Matrix => halves.matrix,
            Self::Coupling => halves.coupling,
        }
    }
}
