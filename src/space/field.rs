//! A finite element function.

use std::{marker::PhantomData, sync::Arc};

use super::{
    datum::{Datum, ErasedDatum, Sample, of_points},
    nodal::Nodal,
};
use crate::{
    compiled::compiled,
    error::Result,
    geometry::{Point, Vector},
    kernel::Coefficient,
    mesh::Mesh,
    value::{Quantity, Value, components_of, values_from},
};

/// A finite element function on the whole mesh, such as a solution with its data on the collar.
///
/// [`System::field`](crate::System::field) makes one from the unknowns, and [`Field::of`] from values at the nodes.
/// A field is also a [`Datum`], so it can be the source of another problem.
#[derive(Clone, Debug)]
pub struct Field<const D: usize, U = f64> {
    pub(crate) nodal: Nodal<D>,
    /// For a displacement, the mean thermal strain on each cell, if its system had one.
    pub(crate) thermal_strain: Option<Arc<Vec<f64>>>,
    /// For a stress or a strain, the 3 × 3 tensor, which also has the axes that the model leaves out.
    pub(crate) in_space: Option<Arc<Nodal<D>>>,
    value: PhantomData<U>,
}

impl<const D: usize, U: Quantity> Field<D, U> {
    pub(crate) fn new(nodal: Nodal<D>) -> Self {
        Self { nodal, thermal_strain: None, in_space: None, value: PhantomData }
    }

    /// The P1 function that has these `values` at the mesh's nodes.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(4, 0.25)?;
    /// let heights: Vec<f64> = mesh.nodes().iter().map(|p| 3.0 * p.y).collect();
    /// let field = Field::of(&mesh, &heights)?;
    /// assert_eq!(field.values(), heights);
    /// assert_eq!(field.gradient(&Point2::new(0.3, 0.6)), Some([0.0, 3.0]));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is not one value for each node, or one that a cell uses is not finite.
    pub fn of(mesh: &Mesh<D>, values: &[U]) -> Result<Self>
    where
        U: Value,
    {
        let of_nodes = compiled!(Nodal::of_nodes as fn(&Mesh<D>, usize, &[f64]) -> Result<Nodal<D>>);
        of_nodes(mesh, U::COUNT, &components_of(values)).map(Self::new)
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<D> {
        self.nodal.dofs.mesh.without_interfaces()
    }

    /// The value at `point`, or `None` outside the mesh.
    pub fn value(&self, point: &Point<D>) -> Option<U> {
        let cell = self.mesh().locate(point)?;
        let lambda = self.mesh().cell(cell).barycentric(point);
        Some(U::from_fn(|component| self.nodal.in_cell(cell, &lambda, component)))
    }

    /// The value at each node of the mesh. Where the field jumps, it is the mean over the node's cells.
    /// The two sides of a crack have nodes of their own. A node that no cell has gets NaN.
    pub fn values(&self) -> Vec<U> {
        values_from(&compiled!(Nodal::at_nodes as fn(&Nodal<D>) -> Vec<f64>)(&self.nodal))
    }

    /// The derivative along each axis at `point`, or `None` outside the mesh. Between two cells it is that of one.
    pub fn gradient(&self, point: &Point<D>) -> Option<[U; D]> {
        let in_cell =
            compiled!(Nodal::gradient_in_cell as fn(&Nodal<D>, usize, &[f64; 4], usize) -> Vector<D>);
        let cell = self.mesh().locate(point)?;
        let lambda = self.mesh().cell(cell).barycentric(point);
        Some(std::array::from_fn(|axis| {
            U::from_fn(|component| in_cell(&self.nodal, cell, &lambda, component)[axis])
        }))
    }

    /// The function of the same space on another `mesh`, that has this one's values at its nodes. On a refinement of
    /// this mesh it is the same function, with its jumps. It keeps no thermal strain.
    ///
    /// # Errors
    /// If a node of the `mesh` lies outside this one.
    pub fn on(&self, mesh: &Mesh<D>) -> Result<Self> {
        let on = compiled!(Nodal::on as fn(&Nodal<D>, &Mesh<D>) -> Result<Nodal<D>>);
        let in_space = self.in_space.as_ref().map(|tensor| on(tensor, mesh).map(Arc::new)).transpose()?;
        Ok(Self { in_space, ..Self::new(on(&self.nodal, mesh)?) })
    }

    /// `exact` − uₕ at the nodes of the space, as a function in it.
    #[must_use]
    pub fn nodal_error(&self, exact: impl Fn(Point<D>) -> U) -> Self {
        let mut error = self.nodal.clone();
        for (values, &point) in error.coefficients.chunks_exact_mut(U::COUNT).zip(&self.nodal.dofs.points) {
            let exact = exact(point);
            values.iter_mut().enumerate().for_each(|(c, value)| *value = exact.entry(c) - *value);
        }
        Self::new(error)
    }

    /// The L² norm of `exact` − uₕ over the domain, by a rule of degree 6 or more.
    pub fn l2_error(&self, exact: impl Fn(Point<D>) -> U) -> f64 {
        self.l2_error_from(&of_points(exact))
    }

    /// [`l2_error`](Self::l2_error) for any [`Datum`].
    pub fn l2_error_from(&self, exact: &impl Datum<D, U>) -> f64 {
        let l2_error = compiled!(Nodal::l2_error as fn(&Nodal<D>, &ErasedDatum<'_, D>) -> f64);
        l2_error(&self.nodal, &ErasedDatum::new(exact))
    }
}

/// Outside its mesh, a field is not a number.
impl<const D: usize, U: Quantity> Datum<D, U> for Field<D, U> {
    fn evaluate(&self, samples: &[Sample<D>], out: &mut [U]) {
        let at_samples = compiled!(Nodal::at_samples as fn(&Nodal<D>, &[Sample<D>]) -> Vec<f64>);
        out.iter_mut()
            .zip(values_from(&at_samples(&self.nodal, samples)))
            .for_each(|(out, value)| *out = value);
    }
}

/// Outside its mesh, it has its value at the nearest point of that.
impl<const D: usize> From<Field<D>> for Coefficient<D> {
    fn from(field: Field<D>) -> Self {
        compiled!(Nodal::extended as fn(Nodal<D>) -> Coefficient<D>)(field.nodal)
    }
}
