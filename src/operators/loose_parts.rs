//! Parts of the body that no constraint holds.

use nalgebra::DVector;

use crate::{
    error::{Error, Result, at},
    geometry::{Point, edges},
    linear::{Modes, rigid_motions, unrestrained},
    methods::Job,
    sparse::{BitMatrix, Split},
};

/// A motion is in the null space if the terms of its image cancel to this share of their size.
const CANCELLED: f64 = 1.5e-8;

/// Which basis functions have entries with each other.
struct Graph<'a> {
    halves: &'a Split<BitMatrix>,
    components: usize,
}

impl Graph<'_> {
    /// The free functions in the rows of the one at `index`.
    fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> {
        let rows = index * self.components..(index + 1) * self.components;
        rows.flat_map(|row| self.halves.matrix.row(row)).map(|(column, _)| column / self.components)
    }

    fn touches_collar(&self, index: usize) -> bool {
        (0..self.components).any(|c| !self.halves.coupling.values(index * self.components + c).is_empty())
    }

    /// The connected sets of functions that have no entry with a constrained one, by breadth-first search.
    fn loose_parts(&self, count: usize) -> Vec<Vec<u32>> {
        let mut is_held: Vec<bool> = (0..count).map(|dof| self.touches_collar(dof)).collect();
        let mut is_seen = is_held.clone();
        let mut loose = Vec::new();
        for start in 0..count {
            if is_seen[start] {
                continue;
            }
            is_seen[start] = true;
            // A part is explored until it meets a function that is known to be held.
            let mut part = vec![start as u32];
            let mut next = 0;
            while next < part.len() && !self.neighbours(part[next] as usize).any(|other| is_held[other]) {
                for other in self.neighbours(part[next] as usize) {
                    if !is_seen[other] {
                        is_seen[other] = true;
                        part.push(other as u32);
                    }
                }
                next += 1;
            }
            if next < part.len() {
                part.iter().for_each(|&dof| is_held[dof as usize] = true);
            } else {
                loose.push(part);
            }
        }
        loose
    }
}

/// The rigid motions of the parts that have no entry with a constrained value, as far as restraints allow them.
/// Such a part is an error if it is a single function, or if the mesh is meant to have a full collar.
pub(super) fn loose_motions<const D: usize>(halves: &Split<BitMatrix>, job: &Job<'_, D>) -> Result<Modes> {
    let dofs = job.dofs;
    let components = job.kernel.components();
    let graph = Graph { halves, components };
    let isolated = |dof: usize| Error::Isolated { at: at(&dofs.points[dof]), horizon: job.kernel.horizon() };
    for (index, dof) in job.wanted.clone().enumerate() {
        if !graph.touches_collar(index) && graph.neighbours(index).all(|other| other == dof) {
            return Err(isolated(dof));
        }
    }
    // A block of rows cannot see whole parts.
    let parts = if job.wanted.len() == dofs.free { graph.loose_parts(dofs.free) } else { Vec::new() };
    let Some(first) = parts.first() else { return Ok(Modes::default()) };
    if !dofs.mesh.may_have_loose_parts() {
        return Err(isolated(first[0] as usize));
    }

    // Whether a part can turn depends on the kernel and the space, so try it.
    let mut turns = if components == D { edges(D - 1) } else { &[] };
    let trial = rigid_motions(first, &dofs.points, components, turns);
    if !trial.vectors[components..].iter().all(|turn| sees_no_bond(&halves.matrix, &trial.unknowns, turn)) {
        turns = &[];
    }
    let restraints = dofs.constraints.restraints(components);
    let free = |part: &Vec<u32>| {
        unrestrained(rigid_motions(part, &dofs.points, components, turns), part, &restraints)
    };
    Ok(Modes { parts: parts.iter().map(free).filter(|part| !part.vectors.is_empty()).collect() })
}

/// The motion of a scalar problem on one loose part, whose functions are at these `points`.
pub(super) fn constants<const D: usize>(points: &[Point<D>]) -> Modes {
    let all: Vec<u32> = (0..points.len() as u32).collect();
    Modes { parts: vec![rigid_motions(&all, points, 1, &[])] }
}

/// Whether vᵀ A = 0, for a `motion` v of some `unknowns`.
fn sees_no_bond(matrix: &BitMatrix, unknowns: &[u32], motion: &DVector<f64>) -> bool {
    let mut image = vec![0.0; matrix.row_count()];
    let mut size = 0.0;
    for (&row, factor) in unknowns.iter().zip(motion.as_slice()) {
        for (column, value) in matrix.row(row as usize) {
            image[column] += factor * value;
            size += (factor * value).abs();
        }
    }
    image.iter().map(|sum| sum.abs()).sum::<f64>() <= CANCELLED * size
}
