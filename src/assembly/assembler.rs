//! The builder. Its generic functions only erase their types, and call the compiled pipeline.

use std::{fmt, ops::ControlFlow, sync::Arc};

use super::{
    method::{HasTolerance, Method, standard_recipe},
    pipeline,
    request::Request,
};
use crate::{
    ball::ApproxBall,
    compiled::compiled,
    error::Result,
    form::{Options, RowShare, Term, Terms},
    geometry::Point,
    kernel::{Erased, Kernel},
    mesh::Mesh,
    methods::{cells::Cells, facets::Facets},
    operators::Compressed,
    peridynamics::SurfaceCorrection,
    progress::{Callback, Progress},
    quadrature::{InnerQuadrature, OuterQuadrature},
    simd::InstructionSet,
    space::{Csr, Dirichlet, Space},
    sparse::{BitMatrix, Scalar},
    system::{Assembled, System},
    value::Value,
};

/// Assembles D(u, v) = ∫∫ (v(x) − v(y)) (γ(x, y) u(x) − γ(y, x) u(y)) dy dx.
///
/// It runs in the caller's rayon pool, and gives the same bits for any number of threads.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let mesh = Mesh::<2>::unit_grid(8, 0.25)?;
/// let system = Assembler::new(Parabolic::laplacian(0.25)?)
///     .ball(ApproxCaps::default())
///     .outer(Gauss::new(5))
///     .inner(Gauss::new(2))
///     .assemble(&mesh, |_| 1.0, |_| 0.0)?;
/// assert_eq!(system.matrix.shape(), (49, 49));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Assembler<'a, const D: usize, U: Value = f64, M = Cells<'a, D>> {
    kernel: Arc<dyn Kernel<D, U> + 'a>,
    pub(super) method: M,
    /// What the form has beside the bonds of the kernel.
    pub(super) terms: Terms<D>,
    options: Options<D>,
    progress: Option<Arc<Callback<'a>>>,
}

impl<'a, const D: usize, U: Value> Assembler<'a, D, U> {
    /// The cell assembler, with exact caps, the default rules and P1.
    pub fn new(kernel: impl Kernel<D, U> + 'a) -> Self {
        Self::with_method(Arc::new(kernel), standard_recipe())
    }

    /// Chooses the approximate ball.
    pub fn ball(mut self, ball: impl ApproxBall<D> + 'a) -> Self {
        self.method.ball = Arc::new(ball);
        self.method.is_chosen = true;
        self
    }

    /// Chooses the rules for the outer integral.
    pub fn outer(mut self, rules: impl OuterQuadrature<D> + 'a) -> Self {
        self.method.outer = Arc::new(rules);
        self.method.is_chosen = true;
        self
    }

    /// Chooses the rules for the inner integral.
    pub fn inner(mut self, rules: impl InnerQuadrature<D> + 'a) -> Self {
        self.method.inner = Arc::new(rules);
        self.method.is_chosen = true;
        self
    }

    /// Makes up for the bonds that are missing near free surfaces and cracks, so that a uniform stress has its
    /// classical strain up to them. No bond crosses a free surface then. It needs P1 and a symmetric kernel.
    pub fn surface_correction(mut self) -> Self {
        self.terms.insert(compiled!(SurfaceCorrection::term as fn() -> Arc<dyn Term<D>>)());
        self
    }
}

impl<'a, const D: usize> Assembler<'a, D, f64, Facets> {
    /// The facet assembler: the true Galerkin matrix for any horizon, for a radial kernel, P1 and a full collar.
    ///
    /// With no horizon the collar is optional, and the matrix is dense: 8 GB hold about 25,000 unknowns.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(8, 1e-3)?;
    /// let assembler = Assembler::facets(PowerLaw::fractional(1e-3, 0.5)?).tolerance(1e-7);
    /// let system = assembler.assemble(&mesh, |_| 1.0, |_| 0.0)?;
    /// // With so small a horizon, this is nearly the five-point Laplacian.
    /// assert!((system.matrix.get(0, 0).unwrap() - 4.0).abs() < 0.05);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn facets(kernel: impl Kernel<D> + 'a) -> Self {
        Self::with_method(Arc::new(kernel), Facets::STANDARD)
    }
}

#[expect(private_bounds, reason = "only two of the methods have one")]
impl<const D: usize, M: HasTolerance> Assembler<'_, D, f64, M> {
    /// For the facet assembler, the relative error to allow in the matrix, in the Frobenius norm: from 1e-9 to 1e-2.
    /// The default is 1e-5.
    ///
    /// For the hierarchical operator, that in the solution: from 1e-10 to 1e-2. The default is 1e-4.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        *self.method.tolerance() = tolerance;
        self
    }
}

impl<'a, const D: usize, U: Value, M> Assembler<'a, D, U, M> {
    pub(super) fn with_method(kernel: Arc<dyn Kernel<D, U> + 'a>, method: M) -> Self {
        Self { kernel, method, terms: Terms::default(), options: Options::default(), progress: None }
    }

    /// Chooses the finite element space.
    pub fn space(mut self, space: Space) -> Self {
        self.options.element = space.into();
        self
    }

    /// Chooses how g is imposed.
    pub fn dirichlet(mut self, dirichlet: Dirichlet) -> Self {
        self.options.dirichlet = dirichlet;
        self
    }

    /// Assembles only block `index` of `count` blocks of rows, with no need of the others.
    ///
    /// Blocks are consecutive, compact in space and about equal in work. Their columns are those
    /// of the whole system.
    pub fn block(mut self, index: usize, count: usize) -> Self {
        self.options.share = RowShare { index, count };
        self
    }

    /// Refuses to start if the matrices, or the scratch memory, would take more than about `bytes`.
    /// The default is 8 GB.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.options.memory_limit = bytes;
        self
    }

    /// Calls `progress` now and then with the share of the work that is done, from 0 to 1.
    /// If it breaks, assembly stops with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn progress(mut self, progress: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        self.progress = Some(Arc::new(progress));
        self
    }

    /// Limits the vector instructions. Results differ between sets by round-off, so
    /// [`InstructionSet::Baseline`] is the way to the same bits on all processors of one architecture.
    pub fn instruction_set(mut self, set: InstructionSet) -> Self {
        self.options.instruction_set = set;
        self
    }

    /// All choices with their types erased.
    pub(super) fn request<'b>(&'b self, mesh: &'b Mesh<D>, recipe: Cells<'b, D>) -> Request<'b, D> {
        Request {
            mesh,
            kernel: Box::new(Erased::new(&*self.kernel)),
            recipe,
            terms: &self.terms,
            options: self.options,
            progress: Progress::new(self.progress.as_deref()),
        }
    }
}

impl<const D: usize, U: Value, M: Method<D, U>> Assembler<'_, D, U, M> {
    /// The system for −Lu = `f` outside the collar, and u = `g` in it. With no horizon, u = 0 outside the
    /// mesh, so `g` must vanish on its boundary.
    ///
    /// # Errors
    /// If the choices do not work together, the collar is too thin, the matrix would pass the memory
    /// limit, an unknown interacts with nothing, or a kernel value or a datum is not finite.
    pub fn assemble(
        &self,
        mesh: &Mesh<D>,
        f: impl Fn(Point<D>) -> U,
        g: impl Fn(Point<D>) -> U,
    ) -> Result<System<D, U>> {
        self.assemble_as(mesh, f, g)
    }

    /// [`assemble`](Self::assemble) with matrices of `f32` or `f64`. Entries are summed in `f64`, and rounded once.
    ///
    /// # Errors
    /// As for `assemble`.
    pub fn assemble_as<T: Scalar>(
        &self,
        mesh: &Mesh<D>,
        f: impl Fn(Point<D>) -> U,
        g: impl Fn(Point<D>) -> U,
    ) -> Result<System<D, U, Csr<T>>> {
        let run =
            compiled!(pipeline::run as fn(&Request<'_, D>, &Compressed) -> Result<Assembled<D, BitMatrix>>);
        let storage = Compressed { integration: self.method.integration(), precision: T::PRECISION };
        System::new(run(&self.request(mesh, self.method.recipe()), &storage)?.map(T::csr), f, g)
    }
}

impl<const D: usize, U: Value, M> fmt::Debug for Assembler<'_, D, U, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut assembler = f.debug_struct("Assembler");
        assembler
            .field("horizon", &self.kernel.horizon())
            .field("terms", &self.terms)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
