//! Parts of the body that no constraint holds.

use nalgebra::DVector;

use super::{Scalar, job::Job};
use crate::{
    error::{Error, Result, at},
    geometry::{Point, edges},
    space::Csr,
    value::Value,
};

/// The rigid motions of the floating parts.
#[derive(Clone, Debug, Default)]
pub(super) struct NullSpace {
    /// The basis functions of each part.
    parts: Vec<Vec<u32>>,
    components: usize,
    /// The planes in which the parts can turn.
    turns: &'static [[usize; 2]],
}

impl NullSpace {
    /// A part that floats is an error, unless the mesh is open and the part is more than one function.
    pub fn find<const D: usize, U: Value, T: Scalar>(
        matrix: &Csr<T>,
        coupling: &Csr<T>,
        job: &Job<'_, D, U>,
    ) -> Result<Self> {
        let (n, dofs, first) = (U::COMPONENTS, job.dofs, job.rows.start);
        let entries = |part: &Csr<T>, dof: usize| {
            part.indptr().index((dof - first) * n)..part.indptr().index((dof - first + 1) * n)
        };
        let neighbours =
            |dof: usize| matrix.indices()[entries(matrix, dof)].iter().map(|&column| column / n as u32);
        let is_held = |dof: usize| !entries(coupling, dof).is_empty();
        let isolated =
            |dof: usize| Error::Isolated { at: at(&dofs.points[dof]), horizon: job.kernel.horizon() };

        if let Some(dof) =
            job.rows.clone().find(|&dof| !is_held(dof) && neighbours(dof).all(|other| other as usize == dof))
        {
            return Err(isolated(dof));
        }
        let mut null_space = Self { components: n, ..Self::default() };
        if job.rows.len() < dofs.free {
            return Ok(null_space);
        }

        // A part is explored until it meets a function that is known to be held.
        let mut held: Vec<bool> = (0..dofs.free).map(is_held).collect();
        let mut seen = held.clone();
        for start in 0..dofs.free {
            if std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let (mut part, mut next) = (vec![start as u32], 0);
            while next < part.len() && !neighbours(part[next] as usize).any(|other| held[other as usize]) {
                part.extend(
                    neighbours(part[next] as usize)
                        .filter(|&other| !std::mem::replace(&mut seen[other as usize], true)),
                );
                next += 1;
            }
            if next < part.len() {
                part.iter().for_each(|&dof| held[dof as usize] = true);
            } else if dofs.mesh.is_open() {
                null_space.parts.push(part);
            } else {
                return Err(isolated(start));
            }
        }

        // Whether a part can turn depends on the kernel and the space, so try it.
        if n == D && !null_space.parts.is_empty() {
            null_space.turns = edges(D - 1);
            let is_null = |turn: &DVector<f64>| {
                let terms = |row: sprs::CsVecViewI<'_, T, u32>| {
                    row.iter()
                        .map(|(j, &value)| value.into() * turn[j])
                        .fold((0.0, 0.0), |sum, term: f64| (sum.0 + term, sum.1 + term.abs()))
                };
                let (residual, size) = matrix
                    .outer_iterator()
                    .map(terms)
                    .fold((0.0, 0.0), |sum, row| (sum.0 + row.0.abs(), sum.1 + row.1));
                residual <= T::epsilon().into().sqrt() * size
            };
            if !null_space.motions(&null_space.parts[0], &dofs.points[..dofs.free])[n..].iter().all(is_null) {
                null_space.turns = &[];
            }
        }
        Ok(null_space)
    }

    pub fn dimension(&self) -> usize {
        self.parts.len() * (self.components + self.turns.len())
    }

    /// An orthonormal basis, for unknowns at `points`.
    pub fn basis<const D: usize>(&self, points: &[Point<D>]) -> Vec<DVector<f64>> {
        self.parts.iter().flat_map(|part| self.motions(part, points)).collect()
    }

    fn motions<const D: usize>(&self, part: &[u32], points: &[Point<D>]) -> Vec<DVector<f64>> {
        let (n, pivot) = (self.components, points[part[0] as usize]);
        let mut motions: Vec<DVector<f64>> = Vec::new();
        for mode in 0..n + self.turns.len() {
            let mut motion = DVector::zeros(points.len() * n);
            for dof in part.iter().map(|&dof| dof as usize) {
                let arm = points[dof] - pivot;
                match mode.checked_sub(n).map(|turn| self.turns[turn]) {
                    None => motion[dof * n + mode] = 1.0,
                    Some([a, b]) => (motion[dof * n + a], motion[dof * n + b]) = (-arm[b], arm[a]),
                }
            }
            motions.iter().for_each(|earlier| motion -= earlier * earlier.dot(&motion));
            motions.push(motion.normalize());
        }
        motions
    }
}
