//! Parts of the body that no constraint holds.

use nalgebra::DVector;

use crate::{
    error::{Error, Result, at},
    geometry::{Point, edges},
    linear::{Modes, Part},
    methods::Job,
    space::constraints::Restraint,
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
        unrestrained(rigid_motions(part, &dofs.points, components, turns), &within(part, &restraints))
    };
    Ok(Modes { parts: parts.iter().map(free).filter(|part| !part.vectors.is_empty()).collect() })
}

/// The motion of a scalar problem on one loose part, whose functions are at these `points`.
#[cfg(feature = "fft")]
pub(super) fn constants<const D: usize>(points: &[Point<D>]) -> Modes {
    let all: Vec<u32> = (0..points.len() as u32).collect();
    Modes { parts: vec![rigid_motions(&all, points, 1, &[])] }
}

/// The translations of some `functions`, and then their `turns` in the planes of pairs of axes.
fn rigid_motions<const D: usize>(
    functions: &[u32],
    points: &[Point<D>],
    components: usize,
    turns: &[[usize; 2]],
) -> Part {
    let n = components;
    let unknowns: Vec<u32> = functions.iter().flat_map(|&dof| dof * n as u32..(dof + 1) * n as u32).collect();
    let arm = |row: usize| points[functions[row / n] as usize] - points[functions[0] as usize];
    let translation = |axis: usize| DVector::from_fn(unknowns.len(), |row, _| f64::from(row % n == axis));
    let turn = |&[a, b]: &[usize; 2]| {
        DVector::from_fn(unknowns.len(), |row, _| {
            f64::from(row % n == b) * arm(row)[a] - f64::from(row % n == a) * arm(row)[b]
        })
    };
    let vectors = (0..n).map(translation).chain(turns.iter().map(turn)).collect();
    let mut part = Part { unknowns, vectors };
    part.orthonormalise();
    part
}

/// The `restraints` on some `functions`, each with its place among those as its function.
fn within(functions: &[u32], restraints: &[Restraint]) -> Vec<Restraint> {
    let renumbered = |(place, &function): (usize, &u32)| {
        let index = restraints.binary_search_by_key(&(function as usize), |each| each.function).ok()?;
        Some(Restraint { function: place, ..restraints[index].clone() })
    };
    functions.iter().enumerate().filter_map(renumbered).collect()
}

/// The combinations of a part's motions that its `restraints` allow.
fn unrestrained(mut part: Part, restraints: &[Restraint]) -> Part {
    let free_part = |motion: &DVector<f64>| {
        let mut free = motion.clone();
        restraints.iter().for_each(|restraint| _ = restraint.take(free.as_mut_slice(), 0));
        free
    };
    let motions = &mut part.vectors;
    // Each round removes the motion that the restraints stop most, and takes its held part out of the others.
    loop {
        let held: Vec<DVector<f64>> = motions.iter().map(|motion| motion - free_part(motion)).collect();
        let largest = held.iter().map(DVector::norm_squared).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, size)) = largest.filter(|largest| largest.1.sqrt() > CANCELLED) else { break };
        let stopped = motions[index].clone();
        for (motion, own) in motions.iter_mut().zip(&held) {
            *motion -= &stopped * (own.dot(&held[index]) / size);
        }
        motions.remove(index);
    }
    motions.iter_mut().for_each(|motion| *motion = free_part(motion));
    part.orthonormalise();
    part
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
