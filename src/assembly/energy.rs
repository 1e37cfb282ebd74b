//! The error in the energy norm.

use super::{assembler::Assembler, method::ErasedMethod, pipeline, request::Request};
use crate::{
    capabilities::{Feature, MethodKind},
    compiled::compiled,
    error::{Error, Result},
    form::RowShare,
    geometry::Point,
    methods::{Integration, cells::Cells},
    operators::{Compressed, size::Size},
    space::{
        Datum, Field, Sample,
        datum::{ErasedDatum, Purpose, of_points},
        dofs::Dofs,
        element::Element,
        nodal::Nodal,
    },
    sparse::Compiled,
    system::Assembled,
    value::Value,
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
        self.energy_error_from(field, &of_points(exact))
    }

    /// [`energy_error`](Self::energy_error) for any [`Datum`].
    ///
    /// # Errors
    /// As for `energy_error`.
    pub fn energy_error_from(&self, field: &Field<D, U>, exact: &impl Datum<D, U>) -> Result<f64> {
        let energy_error =
            compiled!(energy_error as fn(Request<'_, D>, &Nodal<D>, &ErasedDatum<'_, D>) -> Result<f64>);
        energy_error(self.request(field.mesh(), self.method.recipe()), &field.nodal, &ErasedDatum::new(exact))
    }
}

fn energy_error<const D: usize>(
    request: Request<'_, D>,
    field: &Nodal<D>,
    exact: &ErasedDatum<'_, D>,
) -> Result<f64> {
    let mut features: Vec<Feature> = request.terms.features().chain([Feature::EnergyNorm]).collect();
    features.extend((request.kernel.horizon() == f64::INFINITY).then_some(Feature::NoHorizon));
    MethodKind::Cells.check(&features)?;

    // The same form on a finer space in which nothing is held, with rules that suit that space.
    let Element { degree, continuous } = field.dofs.element;
    let mesh = if degree == 2 { request.mesh.refined()? } else { request.mesh.clone() };
    let mesh = mesh.with_unknowns_on(&|_| true);
    let recipe = Cells { ball: request.recipe.ball.clone(), ..Cells::standard() };
    // The table has refused a solid that has a dilatation, so one that comes this far is its bonds alone.
    let terms = request.terms.without(Feature::Solid);
    let mut request = Request { mesh: &mesh, recipe, terms: &terms, ..request };
    request.options.element = Element { degree: (degree + 1).min(2), continuous };
    let storage = Compressed { integration: Integration::Cells, precision: f64::PRECISION };
    let size = Size {
        mesh: &mesh,
        element: request.options.element,
        reach: request.recipe.ball.reach(request.kernel.horizon()),
        bytes_per_pair: Size::<D>::bytes_per_pair(field.components, storage.precision),
    };
    let count = 1 + (size.bytes() / BLOCK_BYTES) as usize;

    let mut energy = 0.0;
    let mut round_off = 0.0;
    for index in 0..count {
        request.options.share = RowShare { index, count };
        let Assembled { halves, setup, .. } = pipeline::run(&request, &storage)?;
        let error = error_at_nodes(&setup.space.dofs, field, exact)?;
        for (row, own) in error[setup.space.rows()].iter().enumerate() {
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
    exact: &ErasedDatum<'_, D>,
) -> Result<Vec<f64>> {
    const ERROR: Purpose = Purpose {
        name: "the exact solution, or the field,",
        fix: "define it on the whole mesh, the collar too",
    };
    let coarse = &field.dofs.mesh;
    let children = fine.mesh.cell_count() / coarse.cell_count();
    let samples: Vec<Sample<D>> = (fine.first_cells().into_iter().zip(&fine.points))
        .map(|(cell, &point)| Sample::new(coarse, cell as usize / children, point))
        .collect();
    let exact = exact.at(&mut samples.iter().copied());
    let error: Vec<f64> =
        exact.iter().zip(field.at_samples(&samples)).map(|(exact, found)| exact - found).collect();
    ERROR.check_finite(&error, |index| fine.points[index / field.components])?;
    Ok(error)
}
