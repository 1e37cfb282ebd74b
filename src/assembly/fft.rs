//! The public face of the FFT operator on any mesh, and the way to it.

use std::{fmt, sync::Arc};

use super::{
    assembled::{Assembled, Scales},
    assembler::Assembler,
    checks,
    method::{AsChosen, Chosen},
    no_horizon,
    null_space::NullSpace,
    operator::{AsProduct, Operator},
    pipeline, pitfalls,
    request::{Request, RowShare},
    rollers::Rollers,
    system::System,
};
use crate::{
    compiled::compiled,
    error::{Result, Warning},
    geometry::Point,
    kernel::Kernel,
    mesh::{Mesh, boundary::Boundary},
    methods::{
        Exterior,
        cells::Cells,
        facets::Facets,
        splines::{Parts, SplineGrid, Splines, far_part},
    },
    space::dofs::Dofs,
    sparse::{Compiled, Product, Split, Sum},
};

/// The share of the time that a near matrix takes, if there is a far part too.
const NEAR_SHARE: f64 = 0.8;
/// A kernel with no horizon is cut off at so many diameters of the mesh, where the splines do not feel the cut.
const CUT_OFF: f64 = 2.0;

/// A matrix on any mesh that is not stored, but applied by FFT.
///
/// [`Assembler::fft`] makes one. With the feature `solve` it is also a `LinOp` of faer.
#[derive(Clone)]
pub struct FftOperator(Sum);

impl FftOperator {
    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.0.size()
    }
}

impl Operator for FftOperator {}

impl AsProduct for FftOperator {
    fn product(&self) -> &dyn Product {
        &self.0
    }
}

impl fmt::Debug for FftOperator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FftOperator").field("shape", &self.shape()).finish_non_exhaustive()
    }
}

/// The near part's method, where the mesh allows it.
impl<const D: usize> AsChosen<D> for Splines {
    fn chosen(&self) -> Chosen<'_, D> {
        Chosen::Facets(Facets::STANDARD)
    }
}

impl<'a, const D: usize> Assembler<'a, D, f64, Splines> {
    /// The FFT operator: no stored matrix, for a radial kernel and P1 on any mesh.
    ///
    /// It is an approximation, whose error is at the level of the discretisation's. Its time and memory do not
    /// grow with the horizon, which can be infinite.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<2>::unit_grid(40, 0.25)?.mapped(|p| p + p.coords.map(f64::sin) * 0.1)?;
    /// let system = Assembler::fft(Constant::laplacian(0.25)?).assemble(&mesh, |_| 0.0, |p| p.x)?;
    /// let u = system.field(&system.solve()?.values)?;
    /// assert!(u.l2_error(|p| p.x) < 1e-4);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn fft(kernel: impl Kernel<D> + 'a) -> Self {
        Self::with_method(Arc::new(kernel), Splines { resolution: 1.0 })
    }

    /// The setting for accuracy: the grid is so many times finer than the one that suits the mesh.
    /// It goes from 0.25 to 8, and the default is 1. Time and memory grow with its power `D`.
    pub fn resolution(mut self, resolution: f64) -> Self {
        self.method.resolution = resolution;
        self
    }

    /// The system for −Lu = `f` outside the collar, and u = `g` in it.
    ///
    /// # Errors
    /// If the kernel is not radial, the space is not P1, a block of rows is asked for, the mesh is too graded
    /// for one grid, or that would pass the memory limit. Otherwise as for the other assemblers.
    pub fn assemble(
        &self,
        mesh: &Mesh<D>,
        f: impl Fn(Point<D>) -> f64,
        g: impl Fn(Point<D>) -> f64,
    ) -> Result<System<D, f64, FftOperator>> {
        let assemble =
            compiled!(measure_and_assemble as fn(&Request<'_, D>, Splines) -> Result<Assembled<D, Sum>>);
        self.with_request::<f64, _>(mesh, |request| {
            System::new(assemble(request, self.method)?.map(FftOperator), request.options.dirichlet, f, g)
        })
    }
}

fn measure_and_assemble<const D: usize>(
    request: &Request<'_, D>,
    settings: Splines,
) -> Result<Assembled<D, Sum>> {
    request.measured(&|request| assemble(request, settings))
}

fn assemble<const D: usize>(request: &Request<'_, D>, settings: Splines) -> Result<Assembled<D, Sum>> {
    let Request { mesh, kernel, exterior, options, mut progress, .. } = *request;
    let horizon = kernel.horizon();
    if horizon == f64::INFINITY {
        return no_horizon::by_cutting_off(request, CUT_OFF, &|request| assemble(request, settings));
    }
    let mut warnings = mesh.warnings().to_vec();

    settings.check(kernel, mesh, options.element)?;
    if options.share != RowShare::ALL {
        return Err(Splines::refusal("all rows, not a block"));
    }
    let boundary = checks::boundary(request, horizon, &mut warnings)?;
    checks::unused_regions(kernel, mesh, &mut warnings);
    let dofs = exterior.dofs(&boundary, options.element)?;
    let null_space = null_space(&boundary, &dofs)?;

    let grid = SplineGrid::new(mesh, settings, horizon, exterior);
    let Parts { near, far } = Parts::new(kernel, &grid);
    if far.is_some() {
        grid.check(mesh, options.memory_limit)?;
    }
    let mut halves = Split { matrix: Sum::default(), coupling: Sum::default() };
    let mut near_warnings = Vec::new();
    if let Some(near) = &near {
        let share = if far.is_some() { NEAR_SHARE } else { 1.0 };
        let mut request = Request { kernel: &**near, progress: progress.stage(0.0..share), ..*request };
        if let (Exterior::Zero { tail }, Some(_)) = (&mut request.exterior, &far) {
            *tail = 0.0;
        }
        near_warnings = near_part(&request, &boundary, &mut halves)?;
        progress = progress.stage(share..1.0);
    }
    if let Some(far) = far {
        far_part(&grid, &far, &dofs, exterior, progress, &mut halves)?;
    }

    let radius = near.map_or(0.0, |near| near.horizon());
    warnings.extend(
        near_warnings
            .into_iter()
            .filter_map(|warning| in_users_terms(warning, horizon, radius, &halves.matrix)),
    );
    warnings.extend(pitfalls::all(request, &boundary));
    warnings.extend(null_space.warning());
    Ok(Assembled {
        halves,
        wanted: 0..dofs.free,
        dofs: Arc::new(dofs),
        null_space,
        rollers: Rollers::default(),
        warnings,
        scales: Scales::of(kernel, false),
    })
}

/// Adds the matrix of the near kernel to both `halves`. Returns the warnings of that assembly.
fn near_part<const D: usize>(
    request: &Request<'_, D>,
    boundary: &Boundary<'_, D>,
    halves: &mut Split<Sum>,
) -> Result<Vec<Warning>> {
    let cells = Cells::standard();
    let method =
        if request.mesh.is_open() || boundary.has_crack() { Chosen::Cells(&cells) } else { request.method };
    let Assembled { halves: Split { matrix, coupling }, warnings, .. } =
        pipeline::assemble(&Request { method, ..*request })?;
    halves.matrix.push(f64::csr(matrix));
    halves.coupling.push(f64::csr(coupling));
    Ok(warnings)
}

/// What a `warning` of the near part means for the `operator`. The user knows the `horizon`, but not the `radius` of
/// the near part. Warnings about the mesh are given for the whole kernel instead.
fn in_users_terms(warning: Warning, horizon: f64, radius: f64, operator: &Sum) -> Option<Warning> {
    match warning {
        Warning::SmallHorizon { longest_edge, alternative, .. } if horizon < longest_edge => {
            Some(Warning::SmallHorizon { horizon, longest_edge, alternative })
        }
        Warning::SmallHorizon { longest_edge, .. } => Some(Warning::LargeCells { longest_edge }),
        // The operator has no rules to raise, so only finer cells help.
        Warning::CoarseRules { ratio, .. } => Some(Warning::LargeCells { longest_edge: radius / ratio }),
        Warning::LargeHorizon { ratio, estimate } => {
            let estimate = estimate * operator.share_of_first_term();
            let warning = Warning::ThinCells { ratio: ratio * horizon / radius, estimate, alternative: "" };
            (estimate > Facets::STANDARD.tolerance).then_some(warning)
        }
        Warning::CloseCells { .. } | Warning::NarrowKernel { .. } => Some(warning),
        _ => None,
    }
}

/// The splines blur the horizon, so they cannot tell whether bonds hold a part across a gap.
fn null_space<const D: usize>(boundary: &Boundary<'_, D>, dofs: &Dofs<D>) -> Result<NullSpace> {
    if !dofs.mesh.is_open() {
        return Ok(NullSpace::default());
    }
    match boundary.parts_are_held()[..] {
        [false] => Ok(NullSpace::constants(&dofs.points[..dofs.free])),
        ref are_held if are_held.contains(&false) => {
            Err(Splines::refusal("a mesh in one part, or a collar on each of its parts"))
        }
        _ => Ok(NullSpace::default()),
    }
}
