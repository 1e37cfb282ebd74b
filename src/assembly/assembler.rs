//! The builder. Its generic functions only erase their types, and call the compiled pipeline.

use std::{fmt, ops::ControlFlow, sync::Arc};

use super::{
    assembled::Assembled,
    method::{AsChosen, Method},
    pipeline,
    request::{Options, Request, RowShare},
    system::System,
};
use crate::{
    ball::ApproxBall,
    compiled::compiled,
    error::{Error, Result},
    geometry::Point,
    kernel::{Erased, Kernel},
    mesh::Mesh,
    methods::{Exterior, cells::Cells, facets::Facets},
    progress::{Callback, Progress},
    quadrature::{InnerQuadrature, OuterQuadrature},
    simd::InstructionSet,
    space::{Csr, Dirichlet, Space},
    sparse::Scalar,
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
    pub(super) options: Options<D>,
    progress: Option<Arc<Callback<'a>>>,
}

impl<'a, const D: usize, U: Value> Assembler<'a, D, U> {
    /// The cell assembler, with exact caps, the default rules and P1.
    pub fn new(kernel: impl Kernel<D, U> + 'a) -> Self {
        Self::with_method(Arc::new(kernel), compiled!(Cells::standard as fn() -> Cells<'static, D>)())
    }

    /// Chooses the approximate ball.
    pub fn ball(mut self, ball: impl ApproxBall<D> + 'a) -> Self {
        self.method.ball = Arc::new(ball);
        self
    }

    /// Chooses the rules for the outer integral.
    pub fn outer(mut self, rules: impl OuterQuadrature<D> + 'a) -> Self {
        self.method.outer = Arc::new(rules);
        self
    }

    /// Chooses the rules for the inner integral.
    pub fn inner(mut self, rules: impl InnerQuadrature<D> + 'a) -> Self {
        self.method.inner = Arc::new(rules);
        self
    }

    /// Makes up for the bonds that are missing near free surfaces and cracks, so that a uniform stress has its
    /// classical strain up to them. No bond crosses a free surface then. It needs P1 and a symmetric kernel.
    pub fn surface_correction(mut self) -> Self {
        self.options.corrects_surface = true;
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

    /// The relative error to allow in the matrix, in the Frobenius norm: from 1e-9 to 1e-2.
    /// The default is 1e-5.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.method.tolerance = tolerance;
        self
    }
}

impl<'a, const D: usize, U: Value, M> Assembler<'a, D, U, M> {
    pub(super) fn with_method(kernel: Arc<dyn Kernel<D, U> + 'a>, method: M) -> Self {
        let options = Options {
            element: Space::default().into(),
            dirichlet: Dirichlet::default(),
            share: RowShare::ALL,
            memory_limit: 8_000_000_000,
            instruction_set: InstructionSet::default(),
            solid: None,
            corrects_surface: false,
        };
        Self { kernel, method, options, progress: None }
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
    /// If it breaks, assembly stops with [`Error::Cancelled`].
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

    /// Calls `work` with all choices, for matrices of `T`.
    pub(super) fn with_request<T: Scalar, R>(
        &self,
        mesh: &Mesh<D>,
        work: impl FnOnce(&Request<'_, D>) -> R,
    ) -> R
    where
        M: AsChosen<D>,
    {
        work(&Request {
            mesh,
            kernel: &Erased::new(&*self.kernel),
            exterior: Exterior::Absent,
            method: self.method.chosen(),
            options: self.options,
            precision: T::PRECISION,
            progress: Progress::new(self.progress.as_deref()),
        })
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
        if D == 3 && self.options.element.degree == 2 {
            let what = "P2 is not offered in 3D, where cut cells are exact to degree 2 only";
            return Err(Error::unsupported(what, "use P1"));
        }
        let assemble =
            compiled!(pipeline::measure_and_assemble as fn(&Request<'_, D>) -> Result<Assembled<D>>);
        let assembled = self.with_request::<T, _>(mesh, assemble)?;
        System::new(assembled.map(T::csr), self.options.dirichlet, f, g)
    }
}

impl<const D: usize, U: Value, M> fmt::Debug for Assembler<'_, D, U, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut assembler = f.debug_struct("Assembler");
        assembler
            .field("horizon", &self.kernel.horizon())
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
