//! What engineers look at in a solution.

use std::sync::Arc;

use rayon::prelude::*;

use super::{assembler::Assembler, checks, request::Request};
use crate::{
    compiled::compiled,
    error::Result,
    geometry::Vector,
    measure::Measured,
    mesh::rays::Rays,
    methods::{
        missing_bonds::MissingBonds,
        neighbourhood::{Neighbourhoods, Reading},
    },
    space::{
        Field, Space,
        dofs::{Dofs, Order},
        nodal::Nodal,
    },
};

/// A displacement, and what follows from it. [`Vtu::readings`](crate::io::Vtu::readings) writes them all.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Readings<const D: usize> {
    /// u.
    pub displacement: Field<D, Vector<D>>,
    /// θ, the nonlocal div u.
    pub dilatation: Field<D>,
    /// The strain energy for each unit of volume. Its integral is D(u, u)/2.
    pub energy_density: Field<D>,
    /// Of the bonds that would end in the body, the share that cracks and barriers cut.
    pub broken_share: Field<D>,
}

impl<const D: usize> Assembler<'_, D, Vector<D>> {
    /// The readings of a `displacement` under this model. Each is taken at the cells' barycenters, by a rule along
    /// rays, and averaged at the nodes.
    ///
    /// # Errors
    /// If the choices do not work together, or the progress callback cancels.
    pub fn readings(&self, displacement: &Field<D, Vector<D>>) -> Result<Readings<D>> {
        let read = compiled!(read as fn(&Request<'_, D>, &Nodal<D>) -> Result<[Nodal<D>; 3]>);
        let nodals =
            self.with_request::<f64, _>(displacement.mesh(), |request| read(request, &displacement.nodal))?;
        let [dilatation, energy_density, broken_share] = nodals.map(Field::new);
        Ok(Readings { displacement: displacement.clone(), dilatation, energy_density, broken_share })
    }
}

fn read<const D: usize>(request: &Request<'_, D>, displacement: &Nodal<D>) -> Result<[Nodal<D>; 3]> {
    /// The callback is asked after so many cells.
    const WAVE: usize = 2048;
    let Request { method, mut options, progress, .. } = *request;
    let kernel = &Measured::new(request.kernel, request.mesh, &mut Vec::new())?;
    options.element = displacement.dofs.element;
    let reach = checks::choices(&Request { kernel, options, ..*request })?;
    let extent = |direction: &_, horizon| method.extent(direction, horizon);
    let mut mesh = request.mesh.clone();
    let mut missing = MissingBonds::default();
    if options.corrects_surface {
        mesh = mesh.with_free_surface_as_barrier()?;
        missing = MissingBonds::new(&mesh, kernel, &extent, reach, progress.stage(0.0..0.0))?;
    }
    let neighbourhoods = Neighbourhoods {
        rays: Rays::new(&mesh)?,
        kernel,
        extent: &extent,
        solid: options.solid,
        missing,
        displacement,
    };
    let mut readings = Vec::new();
    for first in (0..mesh.cell_count()).step_by(WAVE) {
        let wave = first..mesh.cell_count().min(first + WAVE);
        readings.par_extend(wave.into_par_iter().map(|cell| neighbourhoods.at(cell)));
        progress.report(readings.len() as f64 / mesh.cell_count() as f64)?;
    }

    let dofs = Arc::new(Dofs::new(&mesh.with_unknowns_on(&|_| true), Space::P1.into(), Order::Spatial)?);
    let stars = dofs.stars();
    let averaged = |part: fn(&Reading) -> f64| {
        let at_node = |node: usize| {
            let cells = || {
                stars
                    .of(node)
                    .iter()
                    .map(|&cell| (mesh.cell(cell as usize).volume(), &readings[cell as usize]))
            };
            cells().map(|(volume, reading)| volume * part(reading)).sum::<f64>()
                / cells().map(|cell| cell.0).sum::<f64>()
        };
        Nodal { dofs: dofs.clone(), components: 1, coefficients: (0..dofs.len()).map(at_node).collect() }
    };
    Ok([
        averaged(|cell| cell.dilatation),
        averaged(|cell| cell.energy_density),
        averaged(|cell| cell.broken_share),
    ])
}
