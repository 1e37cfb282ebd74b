//! Thermal strains, as a load.

use std::sync::Arc;

use nalgebra::DVector;

use super::{assembled::Setup, linear_system::System, loads::Heat};
use crate::{
    capabilities::Feature,
    compiled::compiled,
    error::{Error, Result, length},
    geometry::{Point, Vector},
    operators::Operator,
    peridynamics::ThermalLoad,
    space::{
        Datum,
        datum::{ErasedDatum, of_points},
    },
};

impl<const D: usize, M: Operator> System<D, Vector<D>, M> {
    /// Adds the load of a thermal `strain` e = α ΔT, which a free body would take along every axis with no stress.
    /// The system's fields remember it, and their readings take it off the strain.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// // A rod of the stiffness 200 is heated between two walls.
    /// let assembler = Assembler::solid(0.1, Material::rod(200.0)?)?;
    /// let mut system = assembler.assemble(&Mesh::unit_grid(30, 0.1)?, |_| Vector::zeros(), |_| Vector::zeros())?;
    /// system.add_thermal_strain(|_| 0.01)?;
    /// let u = system.field(&system.solve()?.values)?;
    /// let stress = assembler.readings(&u)?.stress.value(&Point1::new(0.5)).unwrap();
    /// assert!((stress.x + 2.0).abs() < 1e-6);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the kernel states no material, the space is discontinuous, the ball is not round, the system is shifted,
    /// or the strain is not finite on the whole mesh. A strain that varies needs the surface correction, if the body
    /// has a free surface or a crack.
    pub fn add_thermal_strain(&mut self, strain: impl Fn(Point<D>) -> f64) -> Result<()> {
        self.add_thermal_strain_from(&of_points(strain))
    }

    /// [`add_thermal_strain`](Self::add_thermal_strain) for any [`Datum`], such as a field or a value for each region.
    ///
    /// # Errors
    /// As for `add_thermal_strain`.
    pub fn add_thermal_strain_from(&mut self, strain: &impl Datum<D>) -> Result<()> {
        if self.properties.scales.shift > 0.0 {
            let fix = "add the thermal strain first, and then shift the system";
            return Err(Error::unsupported("a shifted system takes no thermal strain", fix));
        }
        length("entries in the load", self.load.len(), self.rows().len())?;
        let thermal_load =
            compiled!(thermal_load as fn(&Setup<D>, &ErasedDatum<'_, D>) -> Result<ThermalLoad>);
        let ThermalLoad { mut strain, uniform, rest } = thermal_load(&self.setup, &ErasedDatum::new(strain))?;

        // The uniform part is the matrix times the expansion, so that a free body takes that to round-off.
        let arms = |points| DVector::from_vec(self.dofs().arms(points));
        let expansion = self.matrix.times(&arms(self.points()))?
            + self.coupling.times(&arms(self.constrained_points()))?;
        let before = self.load.clone();
        rest.iter().try_for_each(|rest| self.add_load(rest, 1.0))?;
        self.load.axpy(uniform, &expansion, 1.0);

        let mut heat = Heat { strain: Arc::default(), uniform, load: &self.load - before };
        if let Some(earlier) = &self.data.heat {
            strain.iter_mut().zip(&*earlier.strain).for_each(|(sum, term)| *sum += term);
            heat.uniform += earlier.uniform;
            heat.load += &earlier.load;
        }
        self.data.heat = Some(Heat { strain: Arc::new(strain), ..heat });
        Ok(())
    }
}

fn thermal_load<const D: usize>(setup: &Setup<D>, strain: &ErasedDatum<'_, D>) -> Result<ThermalLoad> {
    let medium = setup.medium_for(Feature::ThermalStrain)?;
    let load = ThermalLoad::new(&setup.space.dofs, medium, strain)?;
    let has = |feature| setup.features.contains(&feature);
    if load.rest.is_some()
        && (has(Feature::FreeSurface) || has(Feature::Barrier))
        && !has(Feature::SurfaceCorrection)
    {
        setup.method.check(&[Feature::UnevenHeat, Feature::BareSurface])?;
    }
    Ok(load)
}
