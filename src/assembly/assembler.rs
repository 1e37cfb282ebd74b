//! The builder, and the steps that every method shares.

use std::{collections::BTreeSet, fmt, ops::ControlFlow, sync::Arc};

use super::{
    Cells, Facets, System,
    csr::{Scalar, Stars},
    job::{Integrate, Job, Options, Progress},
    null_space::NullSpace,
    size,
};
use crate::{
    ball::ApproxBall,
    error::{Error, Result, Warning, positive, require},
    geometry::Point,
    kernel::{self, Kernel},
    mesh::Mesh,
    quadrature::{InnerQuadrature, OuterQuadrature},
    simd::InstructionSet,
    space::{
        Csr, Dirichlet, Space,
        dofs::{Dofs, Order},
    },
    value::Value,
};

/// A way to integrate the form: [`Cells`] or [`Facets`]. Other crates cannot add one.
#[expect(private_bounds, reason = "the bound seals the trait")]
pub trait Method<const D: usize, U: Value>: Integrate<D, U> {}

impl<const D: usize, U: Value> Method<D, U> for Cells<'_, D> {}
impl<const D: usize> Method<D, f64> for Facets {}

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
    pub(super) kernel: Arc<dyn Kernel<D, U> + 'a>,
    pub(super) method: M,
    pub(super) options: Options<D>,
    progress: Option<Arc<Progress<'a>>>,
}

impl<'a, const D: usize, U: Value> Assembler<'a, D, U> {
    /// The cell assembler, with exact caps, the default rules and P1.
    pub fn new(kernel: impl Kernel<D, U> + 'a) -> Self {
        Self::with_method(Arc::new(kernel), Cells::standard())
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
}

impl<'a, const D: usize> Assembler<'a, D, f64, Facets> {
    /// The facet assembler: the true Galerkin matrix for any horizon, for a radial kernel, P1 and a full collar.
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
        Self::with_method(Arc::new(kernel), Facets { tolerance: 1e-5 })
    }

    /// The relative error to allow in the matrix, in the Frobenius norm: from 1e-9 to 1e-2.
    /// The default is 1e-5.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.method.tolerance = tolerance;
        self
    }
}

impl<'a, const D: usize, U: Value, M: Method<D, U>> Assembler<'a, D, U, M> {
    fn with_method(kernel: Arc<dyn Kernel<D, U> + 'a>, method: M) -> Self {
        let options = Options {
            element: Space::default().into(),
            dirichlet: Dirichlet::default(),
            block: (0, 1),
            memory_limit: 8_000_000_000,
            instruction_set: InstructionSet::default(),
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
        self.options.block = (index, count);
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

    /// The system for −Lu = `f` outside the collar, and u = `g` in it.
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
        let mut system = self.matrices(mesh)?;
        system.set_data(f, g)?;
        Ok(system)
    }

    /// The system with no data.
    pub(super) fn matrices<T: Scalar>(&self, mesh: &Mesh<D>) -> Result<System<D, U, Csr<T>>> {
        let (kernel, options) = (&*self.kernel, &self.options);
        let mut warnings = mesh.warnings().to_vec();
        self.check_choices()?;
        self.method.check(kernel, mesh, options.element)?;
        let reach = positive("the ball's reach", self.method.reach(kernel.horizon()))?;
        size::check(mesh, options, reach, U::COMPONENTS.pow(2) * (size_of::<T>() + 4))?;

        let extent = |regions, direction: &_| self.method.extent(direction, kernel.horizon_between(regions));
        let boundary = mesh.check_collar(reach, &extent, &mut warnings)?;
        self.check_regions(mesh, reach, &mut warnings)?;
        let dofs = Dofs::new(mesh, options.element, Order::Spatial)?;
        let stars = Stars::new(&dofs);

        let job = Job {
            kernel,
            dofs: &dofs,
            boundary: &boundary,
            rows: size::block_of_rows(&stars.tree, reach, options.block),
            reach,
            instruction_set: options.instruction_set,
            progress: self.progress.as_deref(),
        };
        job.report(0.0)?;
        let [matrix, coupling] = self.method.rows(&job, stars, &mut warnings)?.finish(&dofs)?;

        let null_space = NullSpace::find(&matrix, &coupling, &job)?;
        let nullity = null_space.dimension();
        warnings.extend((nullity > 0).then_some(Warning::Singular { nullity }));
        let rows = job.rows;
        Ok(System::new([matrix, coupling], dofs, rows, options.dirichlet, null_space, warnings))
    }

    fn check_choices(&self) -> Result<()> {
        let (kernel, (index, count)) = (&*self.kernel, self.options.block);
        kernel::validate(kernel)?;
        require(
            "the block's index",
            index as f64,
            index < count,
            &format!("under the number of blocks, {count}"),
        )?;
        let order = kernel.structure().singularity();
        if !self.options.element.continuous && order.is_some_and(|order| order >= (D + 1) as f64) {
            let what = "with s ≥ 1/2, a function that jumps has infinite energy";
            return Err(Error::unsupported(what, "use a continuous space, P1 or P2"));
        }
        Ok(())
    }

    fn check_regions(&self, mesh: &Mesh<D>, reach: f64, warnings: &mut Vec<Warning>) -> Result<()> {
        let kernel = &*self.kernel;
        let regions = mesh.region_tags();
        let named: BTreeSet<i32> = kernel.named_regions().into_iter().collect();
        let unused = named.into_iter().filter(|region| regions.binary_search(region).is_err());
        warnings.extend(unused.map(|region| Warning::UnusedRegion { region, regions: regions.clone() }));

        let (horizon, order) = (kernel.horizon(), kernel.structure().singularity());
        let between = |regions| (kernel.horizon_between(regions), kernel.singularity_between(regions));
        mesh.try_region_pairs(reach, &mut |[a, b]| {
            let (there, back) = (between([a, b]), between([b, a]));
            positive("the horizon between two regions", there.0)?;
            if there != back || there.0 > horizon || there.1 > order {
                return Err(Error::Contract {
                    promise: "a pair of regions has one horizon and one singularity, at most the kernel's own",
                    evidence: format!("Regions {a} and {b} have {there:?}, and in the other order {back:?}"),
                });
            }
            Ok(())
        })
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
