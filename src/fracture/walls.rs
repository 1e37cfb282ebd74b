//! The facets that no bond may cross.
//!
//! A surface or an interface ends the material, and the bonds are balanced against it. A crack of the mesh must be as
//! tough as one that has grown, so the bonds are balanced as if it were closed, and are cut afterwards.

use crate::{
    error::{Result, Warning},
    mesh::{Mesh, barriers::Barriers, boundary::Boundary, side::Side},
    peridynamics::Medium,
};

/// Sides of cells, and those among them that hide anything.
pub(super) struct Walls<const D: usize> {
    pub sides: Vec<Side>,
    pub barriers: Option<Barriers<D>>,
}

pub(super) struct Enclosure<const D: usize> {
    /// The boundary and both sides of each interface.
    pub surfaces: Walls<D>,
    /// Both faces of each crack that lies within one material.
    pub cracks: Walls<D>,
}

impl<const D: usize> Enclosure<D> {
    /// For bonds of up to this `length`. It also looks for faults in the mesh's boundary.
    pub fn new(mesh: &Mesh<D>, medium: &Medium<D>, length: f64, warnings: &mut Vec<Warning>) -> Result<Self> {
        let kind = |cell: usize| medium.kind(mesh, cell) as i32;
        let walled = mesh.clone().with_free_surface(|_| true).with_free_surface_as_barrier()?;
        let walled = walled.with_interfaces_as_barriers(&kind)?;
        let boundary = Boundary::new(&walled)?;
        boundary.check_collar(medium.horizon, &|_, _| medium.horizon, warnings)?;

        // A crack of one facet has no nodes that could be doubled.
        let mut faces: Vec<[Side; 2]> = boundary.seams().collect();
        if mesh.has_barriers() {
            mesh.facets(&mut |pair| faces.extend(mesh.is_barrier(pair[0]).then_some(pair)))?;
        }
        faces.retain(|[a, b]| kind(a.cell()) == kind(b.cell()));
        let mut faces = faces.into_flattened();
        faces.sort_unstable();
        let (cracks, surfaces) =
            walled.barrier_sides().iter().partition(|side| faces.binary_search(side).is_ok());
        let walls = |sides: Vec<Side>| Walls { barriers: Barriers::among(&boundary, &sides, length), sides };
        Ok(Self { surfaces: walls(surfaces), cracks: walls(cracks) })
    }
}
