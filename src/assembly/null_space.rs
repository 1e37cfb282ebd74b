//! Parts of the body that no constraint holds.

use nalgebra::DVector;

use crate::{
    error::{Error, Result, Warning, at},
    geometry::{Point, edges},
    methods::Job,
    sparse::{BitMatrix, Split},
};

/// A motion is in the null space if the terms of its image cancel to this share of their size.
const CANCELLED: f64 = 1.5e-8;

/// The rigid motions of the floating parts.
#[derive(Clone, Debug, Default)]
pub(super) struct NullSpace {
    /// The basis functions of each part.
    parts: Vec<Vec<u32>>,
    components: usize,
    /// The pairs of axes in whose planes the parts can turn.
    turns: &'static [[usize; 2]],
    /// The unknowns that rollers hold.
    held: Vec<usize>,
    nullity: usize,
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
        let mut null_space = Self { parts, components, ..Self::default() };
        let Some(part) = null_space.parts.first() else { return Ok(null_space) };
        if !dofs.mesh.is_open() {
            return Err(isolated(part[0] as usize));
        }

        // Whether a part can turn depends on the kernel and the space, so try it.
        if components == D {
            null_space.turns = edges(D - 1);
            let motions = null_space.motions(part, &dofs.points[..dofs.free]);
            if !motions[components..].iter().all(|turn| annihilates(&halves.matrix, turn)) {
                null_space.turns = &[];
            }
        }
        null_space.held = dofs.held_unknowns(components).iter().map(|held| held.unknown).collect();
        null_space.nullity = match null_space.held.is_empty() {
            true => null_space.parts.len() * (components + null_space.turns.len()),
            false => null_space.basis(&dofs.points[..dofs.free]).len(),
        };
        Ok(null_space)
    }

    /// That of a scalar problem on one floating part with `count` functions.
    #[cfg(feature = "fft")]
    pub fn constants(count: usize) -> Self {
        Self { parts: vec![(0..count as u32).collect()], components: 1, nullity: 1, ..Self::default() }
    }

    pub fn warning(&self) -> Option<Warning> {
        (self.nullity > 0).then_some(Warning::Singular { nullity: self.nullity })
    }

    /// An orthonormal basis, for unknowns at `points`.
    pub fn basis<const D: usize>(&self, points: &[Point<D>]) -> Vec<DVector<f64>> {
        self.parts.iter().flat_map(|part| self.past_rollers(self.motions(part, points))).collect()
    }

    /// An orthonormal basis of the combinations of orthonormal `motions` that move no held unknown.
    fn past_rollers(&self, mut motions: Vec<DVector<f64>>) -> Vec<DVector<f64>> {
        let overlap =
            |a: &DVector<f64>, b: &DVector<f64>| self.held.iter().map(|&i| a[i] * b[i]).sum::<f64>();
        loop {
            let sizes = motions.iter().map(|motion| overlap(motion, motion)).enumerate();
            let largest = sizes.max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((index, size)) = largest.filter(|largest| largest.1.sqrt() > CANCELLED) else { break };
            let stopped = motions.remove(index);
            motions.iter_mut().for_each(|motion| *motion -= &stopped * (overlap(motion, &stopped) / size));
        }
        motions.iter_mut().for_each(|motion| self.held.iter().for_each(|&i| motion[i] = 0.0));
        orthonormal(motions)
    }

    /// The translations of one part, and then its turns.
    fn motions<const D: usize>(&self, part: &[u32], points: &[Point<D>]) -> Vec<DVector<f64>> {
        let n = self.components;
        let pivot = points[part[0] as usize];
        let mut motions: Vec<DVector<f64>> = Vec::new();
        for mode in 0..n + self.turns.len() {
            let mut motion = DVector::zeros(points.len() * n);
            for dof in part.iter().map(|&dof| dof as usize) {
                let arm = points[dof] - pivot;
                if let Some([a, b]) = mode.checked_sub(n).map(|turn| self.turns[turn]) {
                    motion[dof * n + a] = -arm[b];
                    motion[dof * n + b] = arm[a];
                } else {
                    motion[dof * n + mode] = 1.0;
                }
            }
            motions.push(motion);
        }
        orthonormal(motions)
    }
}

fn orthonormal(vectors: Vec<DVector<f64>>) -> Vec<DVector<f64>> {
    let mut basis: Vec<DVector<f64>> = Vec::new();
    for mut vector in vectors {
        basis.iter().for_each(|earlier| vector -= earlier * earlier.dot(&vector));
        basis.push(vector.normalize());
    }
    basis
}

fn annihilates(matrix: &BitMatrix, motion: &DVector<f64>) -> bool {
    let mut residual = 0.0;
    let mut size = 0.0;
    for row in 0..matrix.row_count() {
        let terms = || matrix.row(row).map(|(column, value)| value * motion[column]);
        residual += terms().sum::<f64>().abs();
        size += terms().map(f64::abs).sum::<f64>();
    }
    residual <= CANCELLED * size
}
