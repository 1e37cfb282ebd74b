//! What drives a crack in 2D.

use nalgebra::DVector;

use super::linear_system::System;
use crate::{
    capabilities::Feature,
    error::{Result, length},
    geometry::{Point, Vector},
    operators::Operator,
    peridynamics::{LoadedBody, Release},
    space::Field,
};

impl<M: Operator> System<2, Vector<2>, M> {
    /// The energy release rate G of the crack that ends at `tip`, for the solution `u`: the energy that is set free for
    /// each unit of length by which it would grow straight on.
    ///
    /// It is the J-integral over the largest disc about the tip that has one material, and no other surface or
    /// support. That disc must have a radius of two horizons. It counts f, tractions on the faces and thermal strains.
    /// If a plane of symmetry goes on from the tip, G is that of the whole body, which is twice the mesh.
    ///
    /// # Errors
    /// If no crack ends there, the disc is too small, `u` is of another space, the kernel states no material, the
    /// space is not P1, or the system is a block of rows.
    pub fn energy_release_rate(&self, u: &Field<2, Vector<2>>, tip: Point<2>) -> Result<f64> {
        Ok(self.release(u, tip)?.rate)
    }

    /// The stress intensity factor K = √(E′G), with E′ = E in plane stress and E/(1 − ν²) in plane strain. If the
    /// faces also slide, it is the root of the sum of both modes' squares.
    ///
    /// # Errors
    /// As for [`energy_release_rate`](Self::energy_release_rate).
    pub fn stress_intensity(&self, u: &Field<2, Vector<2>>, tip: Point<2>) -> Result<f64> {
        let Release { rate, modulus } = self.release(u, tip)?;
        Ok((modulus * rate.max(0.0)).sqrt())
    }

    fn release(&self, u: &Field<2, Vector<2>>, tip: Point<2>) -> Result<Release> {
        let medium = self.setup.medium_for(Feature::EnergyRelease)?;
        self.setup.check_field(&u.nodal)?;
        length("entries in the load", self.load.len(), self.rows().len())?;
        let mut forces: DVector<f64> = &self.load + self.coupling.times(&self.data.constrained)?;
        let heat = self.data.heat.as_ref();
        heat.iter().for_each(|heat| forces -= &heat.load);
        let thermal_strain = heat.map(|heat| &heat.strain[..]);
        LoadedBody { displacement: &u.nodal, medium, forces: forces.as_slice(), thermal_strain }
            .release_at(tip)
    }
}
