//! Parts of the body that no constraint holds.

use std::sync::Arc;

use nalgebra::DVector;

use crate::{
    error::{Error, Result, Warning, at},
    geometry::{Point, edges},
    linear::{Modes, Part, right_null_space},
    methods::Job,
    sparse::{BitMatrix, Product, Split},
};

/// A motion is in the null space if the terms of its image cancel to this share of their size.
const CANCELLED: f64 = 1.5e-8;

#[derive(Clone, Debug, Default)]
pub(super) struct NullSpace {
    /// The rigid motions of the floating parts. As test functions they see no bond, so Nᵀ A = 0 for any kernel.
    pub left: Arc<Modes>,
    /// The vectors with A N = 0. For a symmetric kernel they are the same.
    pub right: Arc<Modes>,
}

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

    /// The connected sets of functions that have no entry with a constrained one.
    fn floating_parts(&self, count: usize) -> Vec<Vec<u32>> {
        let mut held: Vec<bool> = (0..count).map(|dof| self.touches_collar(dof)).collect();
        let mut seen = held.clone();
        let mut floating = Vec::new();
        for start in 0..count {
            if std::mem::replace(&mut seen[start], true) {
                continue;
            }
            // A part is explored until it meets a function that is known to be held.
            let mut part = vec![start as u32];
            let mut next = 0;
            while next < part.len() && !self.neighbours(part[next] as usize).any(|other| held[other]) {
                let new = self
                    .neighbours(part[next] as usize)
                    .filter(|&dof| !std::mem::replace(&mut seen[dof], true));
                part.extend(new.map(|dof| dof as u32));
                next += 1;
            }
            if next < part.len() {
                part.iter().for_each(|&dof| held[dof as usize] = true);
            } else {
                floating.push(part);
            }
        }
        floating
    }
}

impl NullSpace {
    /// A part that floats is an error, unless the mesh is open and the part is more than one function.
    pub fn find<const D: usize>(halves: &Split<BitMatrix>, job: &Job<'_, D>) -> Result<Self> {
        let dofs = job.dofs;
        let components = job.kernel.components();
        let graph = Graph { halves, components };
        let isolated =
            |dof: usize| Error::Isolated { at: at(&dofs.points[dof]), horizon: job.kernel.horizon() };
        for (index, dof) in job.wanted.clone().enumerate() {
            if !graph.touches_collar(index) && graph.neighbours(index).all(|other| other == dof) {
                return Err(isolated(dof));
            }
        }
        // A block of rows cannot see whole parts.
        let parts = if job.wanted.len() == dofs.free { graph.floating_parts(dofs.free) } else { Vec::new() };
        let Some(first) = parts.first() else { return Ok(Self::default()) };
        if !dofs.mesh.is_open() {
            return Err(isolated(first[0] as usize));
        }

        // Whether a part can turn depends on the kernel and the space, so try it.
        let mut turns = if components == D { edges(D - 1) } else { &[] };
        let trial = rigid_motions(first, &dofs.points, components, turns);
        if !trial.vectors[components..].iter().all(|turn| sees_no_bond(&halves.matrix, &trial.unknowns, turn))
        {
            turns = &[];
        }
        let mut is_held = vec![false; dofs.free * components];
        dofs.held_unknowns(components).iter().for_each(|held| is_held[held.unknown] = true);
        let free =
            |part: &Vec<u32>| past_rollers(rigid_motions(part, &dofs.points, components, turns), &is_held);
        Ok(Self::of(Modes {
            parts: parts.iter().map(free).filter(|part| !part.vectors.is_empty()).collect(),
        }))
    }

    /// That of a scalar problem on one floating part, whose functions are at these `points`.
    #[cfg(feature = "fft")]
    pub fn constants<const D: usize>(points: &[Point<D>]) -> Self {
        let all: Vec<u32> = (0..points.len() as u32).collect();
        Self::of(Modes { parts: vec![rigid_motions(&all, points, 1, &[])] })
    }

    fn of(motions: Modes) -> Self {
        let left = Arc::new(motions);
        Self { right: left.clone(), left }
    }

    /// Finds the right null space of a `matrix` that is not symmetric. Warns if that fails.
    pub fn find_right(&mut self, matrix: &dyn Product) -> Option<Warning> {
        if self.left.count() == 0 {
            return None;
        }
        let (right, residual) = right_null_space(matrix, &self.left);
        self.right = Arc::new(right);
        residual.map(|residual| Warning::InexactNullSpace { residual })
    }

    pub fn warning(&self) -> Option<Warning> {
        let nullity = self.left.count();
        (nullity > 0).then_some(Warning::Singular { nullity })
    }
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

/// The combinations of a part's motions that move no unknown that `is_held`.
fn past_rollers(mut part: Part, is_held: &[bool]) -> Part {
    let held: Vec<usize> =
        (0..part.unknowns.len()).filter(|&row| is_held[part.unknowns[row] as usize]).collect();
    let overlap = |a: &DVector<f64>, b: &DVector<f64>| held.iter().map(|&row| a[row] * b[row]).sum::<f64>();
    let motions = &mut part.vectors;
    // Each round removes the motion that the rollers stop most, and takes its held part out of the others.
    loop {
        let sizes = motions.iter().map(|motion| overlap(motion, motion)).enumerate();
        let largest = sizes.max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, size)) = largest.filter(|largest| largest.1.sqrt() > CANCELLED) else { break };
        let stopped = motions.remove(index);
        motions.iter_mut().for_each(|motion| *motion -= &stopped * (overlap(motion, &stopped) / size));
    }
    motions.iter_mut().for_each(|motion| held.iter().for_each(|&row| motion[row] = 0.0));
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
