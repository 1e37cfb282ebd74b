//! The error in the energy norm.

use super::{
    assembled::Assembled,
    assembler::Assembler,
    method::Chosen,
    pipeline::assemble,
    request::{Request, RowShare},
    size,
};
use crate::{
    compiled::compiled,
    error::{Error, Result, at},
    geometry::Point,
    measure::Measured,
    methods::cells::Cells,
    space::{Field, dofs::Dofs, element::Element, nodal::Nodal},
    value::{Function, Value, write_entries},
};

/// The share of the sizes of its terms by which round-off may move the energy.
const ROUND_OFF: f64 = 1e-12;
/// The form is assembled in blocks of rows of about so many bytes.
const BLOCK_BYTES: f64 = 1e9;

impl<const D: usize, U: Value> Assembler<'_, D, U> {
    /// The energy norm √D(e, e) of e = `exact` − `field`, over the whole mesh, with this kernel and ball.
    ///
    /// The error is interpolated one degree higher, or for P2 on the refined mesh. The form is then
    /// assembled for that space, block by block, so this costs many times the assembly of the field's system.
    ///
    /// # Errors
    /// As for [`assemble`](Self::assemble). Also if the error is not finite, or the form is negative on it.
    pub fn energy_error(&self, field: &Field<D, U>, exact: impl Fn(Point<D>) -> U) -> Result<f64> {
        let energy_error =
            compiled!(energy_error as fn(&Request<'_, D>, &Nodal<D>, Function<'_, D>) -> Result<f64>);
        let exact = |point, out: &mut [f64]| write_entries(exact(point), out);
        self.with_request::<f64, _>(field.mesh(), |request| energy_error(request, &field.nodal, &exact))
    }
}

fn energy_error<const D: usize>(
    request: &Request<'_, D>,
    field: &Nodal<D>,
    exact: Function<'_, D>,
) -> Result<f64> {
    if request.options.dilating().is_some() || request.options.corrects_surface {
        let what = "the energy norm is not offered for the solid or with the surface correction";
        return Err(Error::unsupported(what, "measure with a `BondBased` assembler that has no correction"));
    }
    if request.kernel.horizon() == f64::INFINITY {
        let what = "the energy norm is not offered with no horizon";
        return Err(Error::unsupported(
            what,
            "for g = 0, its square is ∫ f u less the load times the unknowns",
        ));
    }
    let Element { degree, continuous } = field.dofs.element;
    let mesh = if degree == 2 { request.mesh.refined()? } else { request.mesh.clone() };
    let mesh = mesh.with_unknowns_on(&|_| true);
    // The user's ball, with rules that suit the finer space.
    let mut method = Cells::standard();
    if let Chosen::Cells(chosen) = request.method {
        method.ball = chosen.ball.clone();
    }
    let kernel = Measured::new(request.kernel, &mesh, &mut Vec::new())?;
    let mut request = Request { mesh: &mesh, kernel: &kernel, method: Chosen::Cells(&method), ..*request };
    request.options.element = Element { degree: (degree + 1).min(2), continuous };
    request.options.solid = None;
    let reach = request.method.reach(request.kernel.horizon());
    let count = 1 + (size::matrix_bytes(&request, reach) / BLOCK_BYTES) as usize;

    let mut energy = 0.0;
    let mut round_off = 0.0;
    for index in 0..count {
        request.options.share = RowShare { index, count };
        let Assembled { halves, dofs, wanted, .. } = assemble(&request)?;
        let error = error_at_nodes(&dofs, field, exact)?;
        for (row, own) in
            error[wanted.start * field.components..wanted.end * field.components].iter().enumerate()
        {
            let terms = || halves.matrix.row(row).map(|(column, value)| value * error[column]);
            energy += own * terms().sum::<f64>();
            round_off += ROUND_OFF * own.abs() * terms().map(f64::abs).sum::<f64>();
        }
    }
    if !energy.is_finite() {
        return Err(Error::unsupported("the error's energy overflows", "choose larger units"));
    }
    if energy < -round_off {
        return Err(Error::unsupported(
            format!("the form has the value {energy:.3e} on the error, so it is no norm"),
            "measure with a kernel that is symmetric and nowhere negative",
        ));
    }
    Ok(energy.max(0.0).sqrt())
}

/// `exact` less `field` at the nodes of `fine`, whose mesh is the field's or its refinement.
fn error_at_nodes<const D: usize>(
    fine: &Dofs<D>,
    field: &Nodal<D>,
    exact: Function<'_, D>,
) -> Result<Vec<f64>> {
    let coarse = &field.dofs.mesh;
    let children = fine.mesh.cell_count() / coarse.cell_count();
    let mut error = vec![0.0; fine.len() * field.components];
    let mut is_done = vec![false; fine.len()];
    for cell in 0..fine.mesh.cell_count() {
        let parent = cell / children;
        for dof in fine.of_cell(cell).iter().map(|&dof| dof as usize) {
            if std::mem::replace(&mut is_done[dof], true) {
                continue;
            }
            let point = fine.points[dof];
            let lambda = coarse.cell(parent).barycentric(&point);
            let value = &mut error[dof * field.components..][..field.components];
            exact(point, value);
            value.iter_mut().enumerate().for_each(|(c, value)| *value -= field.in_cell(parent, &lambda, c));
            if value.iter().any(|value| !value.is_finite()) {
                return Err(Error::NotFinite {
                    what: "the exact solution, or the field,".into(),
                    at: at(&point),
                    fix: "define it on the whole mesh, the collar too",
                });
            }
        }
    }
    Ok(error)
}
