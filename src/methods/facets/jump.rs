//! The jumps of the normal derivatives across a facet.

use super::{face::Face, plan::Plan};
use crate::mesh::side::Side;

/// The most basis functions on a facet's two cells: D + 2, for D = 3.
pub(super) const MOST_FUNCTIONS: usize = 5;

/// A facet e between two cells, with |e| Jₑ(φ) for the D + 2 basis functions of those cells.
/// A facet of the boundary has the same side twice.
pub(super) struct Jump<const D: usize> {
    pub face: Face<D>,
    pub sides: [Side; 2],
    /// The larger of the two cells' sensitivities to an error in W.
    pub sensitivity: f64,
    /// The facet's own functions, then those of the two tips.
    dofs: [u32; MOST_FUNCTIONS],
    values: [f64; MOST_FUNCTIONS],
}

impl<const D: usize> Jump<D> {
    /// In a cell K, the facet opposite to vertex o has |e| n = −D |K| ∇λₒ.
    pub fn new(plan: &Plan<'_, D>, sides: [Side; 2]) -> Self {
        let dofs = plan.job.dofs;
        let mesh = &dofs.mesh;
        let nodes = mesh.facet_nodes(sides[0]);
        let mut jump = Self {
            face: Face::new(nodes.map(|node| mesh.nodes()[node as usize]), D - 1),
            sides,
            sensitivity: plan.sensitivities[sides[0].cell()].max(plan.sensitivities[sides[1].cell()]),
            dofs: [0; MOST_FUNCTIONS],
            values: [0.0; MOST_FUNCTIONS],
        };
        for (tip, side) in sides.into_iter().enumerate() {
            let cell = mesh.cell(side.cell());
            let gradients = cell.gradients();
            let share = if sides[0] == sides[1] { 0.5 } else { 1.0 };
            let normal = gradients[side.opposite()] * (-(D as f64) * cell.volume() * share);
            for (i, node) in mesh.cell_nodes(side.cell()).iter().enumerate() {
                let index = nodes.iter().position(|other| other == node).unwrap_or(D + tip);
                jump.dofs[index] = dofs.of_cell(side.cell())[i];
                if !dofs.constraints.is_held_by_exterior(jump.dofs[index]) {
                    jump.values[index] += gradients[i].dot(&normal);
                }
            }
        }
        jump
    }

    #[inline(always)]
    pub fn dofs(&self) -> &[u32] {
        &self.dofs[..D + 2]
    }

    /// The functions at the face's vertices.
    #[inline(always)]
    pub fn vertex_dofs(&self) -> &[u32] {
        &self.dofs[..D]
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        &self.values[..D + 2]
    }
}
