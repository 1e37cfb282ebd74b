//! What lies outside the mesh.

use crate::{
    error::Result,
    mesh::boundary::Boundary,
    space::{
        dofs::{Dofs, Order},
        element::Element,
    },
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Exterior {
    /// No bond leaves the mesh.
    Absent,
    /// u = 0 there. The kernel goes on past its horizon, where it meets nothing else, with the integral `tail`.
    Zero { tail: f64 },
}

impl Exterior {
    /// The form gains twice this times the mass matrix.
    pub fn tail(self) -> f64 {
        match self {
            Self::Absent => 0.0,
            Self::Zero { tail } => tail,
        }
    }

    /// Numbers the functions on the mesh with this `boundary`.
    pub fn dofs<const D: usize>(self, boundary: &Boundary<'_, D>, element: Element<D>) -> Result<Dofs<D>> {
        let ground = if self == Self::Absent { Vec::new() } else { boundary.nodes() };
        Dofs::with_ground(boundary.mesh, element, Order::Spatial, &ground)
    }
}
