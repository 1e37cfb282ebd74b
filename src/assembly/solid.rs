//! The public face of peridynamics: the solid, and readings.

use std::sync::Arc;

use super::{assembler::Assembler, checks, method::ErasedMethod, request::Request};
use crate::{
    capabilities::MethodKind,
    compiled::compiled,
    error::Result,
    form::Term,
    geometry::Vector,
    kernel::{BondBased, Composite, Material},
    measure::Measured,
    mesh::boundary::Boundary,
    peridynamics::{Dilatation, Interfaces, Medium, Readings, read},
    space::Field,
};

impl<const D: usize> Assembler<'_, D, Vector<D>> {
    /// The cell assembler for the linear peridynamic solid, a state-based model with any Poisson's ratio.
    /// As δ → 0, Lu tends to μΔu + (λ + μ) ∇div u.
    ///
    /// Points interact over twice the `horizon`, so a collar must be that wide. It needs P1.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(10, 0.6)?;
    /// let rubber = Assembler::solid(0.3, Material::plane_strain(1.0, 0.49)?)?;
    /// let system = rubber.assemble(&mesh, |_| Vector::zeros(), |p| p.coords * 0.01)?;
    /// let u = system.field(&system.solve()?.values)?;
    /// assert!(u.l2_error(|p| p.coords * 0.01) < 1e-7);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the horizon is not positive and finite.
    pub fn solid(horizon: f64, material: Material<D>) -> Result<Self> {
        Ok(Self::new(BondBased::bonds_of(horizon, material)?).with_dilatation(&[material]))
    }

    /// The [solid](Self::solid) with a material for each region, by its tag. The regions of a collar need one too.
    ///
    /// No bond crosses an interface between two materials. The [surface correction](Self::surface_correction) stands
    /// in for those bonds, so each side has its own stress up to the interface. A solid of several materials therefore
    /// always has that correction, on its free surfaces too.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// // Two rods in a row, of which the soft one takes three quarters of the elongation.
    /// let rod = Mesh::<1>::unit_grid(20, 0.2)?;
    /// let regions = rod.cells().map(|cell| i32::from(cell.barycenter().x > 0.5)).collect();
    /// let assembler = Assembler::solid_by_region(0.1, [(0, Material::rod(1.0)?), (1, Material::rod(3.0)?)])?;
    /// let exact = |p: Point1| Vector::x() * (1.5 * p.x).min(0.5 * p.x + 0.5);
    /// let system = assembler.assemble(&rod.with_regions(regions)?, |_| Vector::zeros(), exact)?;
    /// assert!(system.field(&system.solve()?.values)?.l2_error(exact) < 1e-6);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the horizon is not positive and finite, there is no material, or a region has two.
    pub fn solid_by_region(
        horizon: f64,
        materials: impl IntoIterator<Item = (i32, Material<D>)>,
    ) -> Result<Self> {
        let materials: Vec<_> = materials.into_iter().collect();
        let medium = Medium::of_materials(horizon, &materials);
        let mut assembler =
            Self::new(Composite::new(horizon, &materials)?).with_dilatation(medium.materials());
        if medium.materials().len() > 1 {
            assembler = assembler.surface_correction();
        }
        assembler.terms.insert(compiled!(Interfaces::term as fn(Medium<D>) -> Arc<dyn Term<D>>)(medium));
        Ok(assembler)
    }

    fn with_dilatation(mut self, materials: &[Material<D>]) -> Self {
        self.terms.insert(compiled!(Dilatation::term as fn(&[Material<D>]) -> Arc<dyn Term<D>>)(materials));
        self
    }

    /// The readings of a `displacement` under this model. Each is taken on the cells, and then carried to the nodes.
    ///
    /// # Errors
    /// If the choices do not work together, or the progress callback cancels.
    pub fn readings(&self, displacement: &Field<D, Vector<D>>) -> Result<Readings<D>> {
        let readings =
            compiled!(readings as fn(&Request<'_, D>, &Field<D, Vector<D>>) -> Result<Readings<D>>);
        let mut request = self.request(displacement.mesh(), self.method.recipe());
        request.options.element = displacement.nodal.dofs.element;
        readings(&request, displacement)
    }
}

fn readings<const D: usize>(
    request: &Request<'_, D>,
    displacement: &Field<D, Vector<D>>,
) -> Result<Readings<D>> {
    let kernel = Measured::new(&*request.kernel, request.mesh, &mut Vec::new())?;
    let mesh = request.terms.mesh(request.mesh.clone())?;
    let boundary = Boundary::new(&mesh)?;
    let problem = request.problem(&kernel, &boundary);
    MethodKind::Cells.check(&problem.features())?;
    checks::ranges(&problem)?;
    read(&problem, displacement, request.progress)
}
