//! What an assembly gives, before it has data.

use crate::{
    capabilities::{Feature, MethodKind},
    error::{Error, Result, Warning},
    form::{Discretisation, Form, Scales},
    linear::Modes,
    operators::{HeldRows, Stored},
    peridynamics::Medium,
    space::{Dirichlet, nodal::Nodal},
    sparse::Split,
};

/// What never changes in a system. Its copies share it.
#[derive(Debug)]
pub(crate) struct Setup<const D: usize> {
    pub space: Discretisation<D>,
    pub dirichlet: Dirichlet,
    pub held_rows: HeldRows,
    pub method: MethodKind,
    pub features: Vec<Feature>,
    /// If the kernel states its materials.
    pub medium: Option<Medium<D>>,
    pub outside_load: Vec<f64>,
    /// For each cell, the s of a kernel that grows like r^(−d−2s) there, or else zero. It is empty if the kernel is
    /// nowhere singular.
    pub orders: Vec<f64>,
}

impl<const D: usize> Setup<D> {
    /// Refuses a field `u` that is not of this system's space.
    pub fn check_field(&self, u: &Nodal<D>) -> Result<()> {
        if u.dofs.points == self.space.dofs.points {
            return Ok(());
        }
        Err(Error::unsupported("the field is of another mesh or space", "make it with this system's `field`"))
    }

    /// The medium, if the table allows what is `wanted` of it.
    pub fn medium_for(&self, wanted: Feature) -> Result<&Medium<D>> {
        let lacking = self.medium.is_none().then_some(Feature::NoMaterial);
        self.method.check(&[&self.features[..], &[wanted], lacking.as_slice()].concat())?;
        Ok(self.medium.as_ref().expect("the table refuses a kernel with no material"))
    }
}

pub(crate) struct Assembled<const D: usize, M> {
    pub halves: Split<M>,
    pub setup: Setup<D>,
    pub loose_motions: Modes,
    pub scales: Scales,
    pub warnings: Vec<Warning>,
}

impl<const D: usize, M> Assembled<D, M> {
    /// For a `form` that a `method` has stored.
    pub fn new(form: &Form<'_, D>, method: MethodKind, stored: Stored<D, M>, warnings: Vec<Warning>) -> Self {
        let Stored { halves, space, held_rows, loose_motions, outside_load } = stored;
        let dirichlet = form.problem.options.dirichlet;
        let medium = Medium::new(form.kernel(), form.problem.mesh());
        let order = |cell: usize| Some(((form.kernel().order_on(cell)? - D as f64) / 2.0).max(0.0));
        let cells = form.kernel().structure().singularity().map_or(0, |_| form.problem.mesh().cell_count());
        let orders = (0..cells).map(|cell| order(cell).unwrap_or(0.0)).collect();
        let features = form.features.clone();
        let setup = Setup { space, dirichlet, held_rows, method, features, medium, outside_load, orders };
        Self { halves, setup, loose_motions, scales: form.scales(), warnings }
    }

    /// The same with its matrices in another form.
    pub fn map<N>(self, convert: impl Fn(M) -> N) -> Assembled<D, N> {
        let Self { halves, setup, loose_motions, scales, warnings } = self;
        Assembled { halves: halves.map(convert), setup, loose_motions, scales, warnings }
    }
}
