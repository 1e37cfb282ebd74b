//! Kernels with no horizon, for u = 0 outside the mesh.
//!
//! A bond that is longer than the mesh is wide ends outside it. So the form is that of the kernel cut off
//! there, plus twice the mass matrix times the integral of the rest.

use super::{
    assembled::{Assembled, Scales},
    method::Chosen,
    request::Request,
};
use crate::{
    error::{Error, Result, Warning, short},
    kernel::{Profile, Truncated, no_decay},
    methods::Exterior,
    space::{Dirichlet, Space},
};

/// Calls `assemble` with the kernel cut off at so many `diameters` of the mesh, which must be over one.
pub(super) fn by_cutting_off<const D: usize, M>(
    request: &Request<'_, D>,
    diameters: f64,
    assemble: &dyn Fn(&Request<'_, D>) -> Result<Assembled<D, M>>,
) -> Result<Assembled<D, M>> {
    check(request)?;
    let diameter = request.mesh.diameter();
    let profile = Profile::of(request.kernel);
    let kernel = Truncated { kernel: request.kernel, radius: diameters * diameter, less: |_| 0.0 };
    let exterior = Exterior::Zero { tail: profile.moment_beyond(kernel.radius, 0).ok_or_else(no_decay)? };

    let mut assembled = assemble(&Request { kernel: &kernel, exterior, ..*request })?;
    assembled.scales = scales(&profile.within(diameter), assembled.scales);
    for warning in &mut assembled.warnings {
        if let Warning::LargeHorizon { ratio, estimate } = *warning {
            *warning = Warning::ThinCells { ratio, estimate, alternative: ", or use `Assembler::fft`" };
        }
    }
    Ok(assembled)
}

/// Leads from a matrix that is too large to the operator.
pub(super) fn advise_operator(error: Error) -> Error {
    let Error::TooLarge { what: "the matrix", bytes, limit } = error else { return error };
    let [size, limit] = [bytes, limit].map(|bytes| short(bytes as f64 / 1e9));
    Error::unsupported(
        format!(
            "with no horizon the matrix is dense, and would take about {size} GB, over the limit of {limit} GB"
        ),
        "use `Assembler::fft`, which stores none, or raise the memory limit",
    )
}

fn check<const D: usize>(request: &Request<'_, D>) -> Result<()> {
    let Request { mesh, kernel, method, options, .. } = *request;
    let refuse =
        |needs: &str, fix| Err(Error::unsupported(format!("a kernel with no horizon needs {needs}"), fix));
    let regions = mesh.region_tags();
    let has_none = |&a: &i32| regions.iter().all(|&b| kernel.horizon_between([a, b]) == f64::INFINITY);
    if kernel.components() > 1 || !kernel.structure().is_radial() || !regions.iter().all(has_none) {
        refuse(
            "to be scalar, and to declare itself radial and be so",
            "give it a horizon that is positive and finite",
        )
    } else if let Chosen::Cells(_) = method {
        let fix = "use `Assembler::facets` for the dense matrix, or `Assembler::fft` for a large mesh";
        refuse("no ball, and the cell assembler cannot do without one", fix)
    } else if options.element != Space::P1.into() {
        refuse("the space P1", "use P1, or give the kernel a horizon")
    } else if mesh.is_open() {
        let fix =
            "leave out any free surface, Neumann layer, crack and rollers, or give the kernel a horizon";
        refuse("u = 0 all around the mesh", fix)
    } else if options.dirichlet == Dirichlet::Projected {
        refuse("g at the nodes, where it is zero on the boundary", "leave out `Dirichlet::Projected`")
    } else {
        Ok(())
    }
}

/// The kernel acts as if its horizon were the least one that holds most of its second moment.
fn scales(profile: &Profile<'_>, of_cut_kernel: Scales) -> Scales {
    const MOST: f64 = 0.9;
    /// The horizon is halved at most so often.
    const HALVINGS: i32 = 30;
    let kappa = profile.diffusivity();
    let halved = (1..=HALVINGS).map(|halvings| profile.horizon * 0.5_f64.powi(halvings));
    let enough = halved.take_while(|&horizon| profile.within(horizon).diffusivity() >= MOST * kappa);
    Scales { horizon: enough.last().unwrap_or(profile.horizon), diffusivity: Some(kappa), ..of_cut_kernel }
}
