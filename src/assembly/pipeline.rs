//! The whole way from a mesh to a matrix.

use std::{ops::Range, sync::Arc};

use super::{checks, null_space::NullSpace, request::Request, size};
use crate::{
    error::{Result, Warning},
    kernel::ErasedKernel,
    methods::Job,
    space::dofs::{Dofs, Order},
    sparse::{BitMatrix, Pattern, Reach, Rows, Split, Supports},
};

/// The matrices, and what it takes to make sense of them.
pub(super) struct Assembled<const D: usize, M = BitMatrix> {
    pub halves: Split<M>,
    pub dofs: Arc<Dofs<D>>,
    /// The free functions that the rows belong to.
    pub wanted: Range<usize>,
    pub null_space: NullSpace,
    pub warnings: Vec<Warning>,
    pub scales: Scales,
}

/// What a preconditioner needs to know of the kernel.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "solve"), expect(dead_code))]
pub(crate) struct Scales {
    pub horizon: f64,
    pub singularity: Option<f64>,
}

impl Scales {
    pub fn of<const D: usize>(kernel: &dyn ErasedKernel<D>) -> Self {
        Self { horizon: kernel.horizon(), singularity: kernel.structure().singularity() }
    }
}

pub(super) fn assemble<const D: usize>(request: &Request<'_, D>) -> Result<Assembled<D>> {
    let Request { mesh, kernel, method, options, precision, progress } = *request;
    let mut warnings = mesh.warnings().to_vec();

    // The mesh must suit the choices.
    let reach = checks::choices(request)?;
    size::check(request, reach)?;
    let extent = |regions, direction: &_| method.extent(direction, kernel.horizon_between(regions));
    let boundary = mesh.check_collar(reach, &extent, &mut warnings)?;
    checks::unused_regions(kernel, mesh, &mut warnings);
    checks::regions(kernel, mesh, reach)?;

    // From the mesh to the numbering.
    let dofs = Dofs::new(mesh, options.element, Order::Spatial)?;
    let supports = Supports::new(&dofs);
    let wanted = supports.share_of_rows(reach, options.share.index, options.share.count);
    let level = options.instruction_set.level();
    let job =
        Job { kernel, dofs: &dofs, boundary: &boundary, wanted: wanted.clone(), reach, level, progress };
    progress.report(0.0)?;

    // From the numbering to the pattern.
    let integrator = method.prepare(&job, &mut warnings)?;
    let reach = Reach { distance: reach, insets: integrator.insets() };
    let pattern = Pattern::new(job.layout(), supports, reach, level, progress)?;

    // From patches to blocks, and from blocks to the matrix.
    let mut rows = Rows::zeros(pattern);
    integrator.add_to(&mut rows, &mut warnings)?;
    drop(integrator);
    let halves = rows.finish(precision, &dofs.points)?;

    let null_space = NullSpace::find(&halves, &job)?;
    warnings.extend(null_space.warning());
    Ok(Assembled { halves, dofs: Arc::new(dofs), wanted, null_space, warnings, scales: Scales::of(kernel) })
}

impl<const D: usize, M> Assembled<D, M> {
    /// The same with its matrices in another form.
    pub fn map<N>(self, convert: fn(M) -> N) -> Assembled<D, N> {
        let Self { halves, dofs, wanted, null_space, warnings, scales } = self;
        Assembled { halves: halves.map(convert), dofs, wanted, null_space, warnings, scales }
    }
}
