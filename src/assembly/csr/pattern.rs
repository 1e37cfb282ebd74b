//! Which basis functions can interact.

use std::ops::Range;

use rayon::prelude::*;

use super::{Part, Rows, Scalar};
use crate::{
    assembly::job::Job,
    error::Result,
    geometry::{Point, Vector, radius},
    mesh::tree::{Bounds, Sphere, Tree},
    space::dofs::Dofs,
    value::Value,
};

/// The support of each basis function: the vertices of its cells, and a sphere about them.
pub(in crate::assembly) struct Stars<const D: usize> {
    pub tree: Tree<D>,
    starts: Vec<usize>,
    vertices: Vec<u32>,
}

impl<const D: usize> Stars<D> {
    pub fn new(dofs: &Dofs<D>) -> Self {
        let mesh = &dofs.mesh;
        // A counting sort gives the cells of each function.
        let mut ends = vec![0; dofs.len() + 1];
        (0..mesh.cell_count())
            .flat_map(|cell| dofs.of_cell(cell))
            .for_each(|&dof| ends[dof as usize + 1] += 1);
        (1..ends.len()).for_each(|dof| ends[dof] += ends[dof - 1]);
        let mut cells = vec![0; ends[dofs.len()]];
        for cell in 0..mesh.cell_count() {
            for &dof in dofs.of_cell(cell) {
                cells[ends[dof as usize]] = cell as u32;
                ends[dof as usize] += 1;
            }
        }

        let (mut starts, mut vertices, mut spheres) = (vec![0], Vec::new(), Vec::with_capacity(dofs.len()));
        let (mut begin, mut seen_by, mut points) = (0, vec![u32::MAX; mesh.nodes().len()], Vec::new());
        for (dof, &centre) in dofs.points.iter().enumerate() {
            points.clear();
            for &node in cells[begin..ends[dof]].iter().flat_map(|&cell| mesh.cell_nodes(cell as usize)) {
                if std::mem::replace(&mut seen_by[node as usize], dof as u32) != dof as u32 {
                    vertices.push(node);
                    points.push(mesh.nodes()[node as usize]);
                }
            }
            begin = ends[dof];
            starts.push(vertices.len());
            spheres.push(Sphere { centre, radius: radius(&points, &centre) });
        }
        Self { tree: Tree::new(spheres, dofs.free), starts, vertices }
    }

    /// The largest (v − centre) · `direction` over the support of `dof`.
    #[inline]
    fn extent(&self, nodes: &[Point<D>], dof: usize, direction: &Vector<D>) -> f64 {
        let (centre, vertices) =
            (self.tree.spheres[dof].centre, &self.vertices[self.starts[dof]..self.starts[dof + 1]]);
        let along = vertices.iter().map(|&node| (nodes[node as usize] - centre).dot(direction));
        along.fold(0.0, |most, length| if length > most { length } else { most })
    }

    /// The pattern of `rows`, which lie close together: their lengths, and their columns.
    ///
    /// A pair is left out if the line between the centres shows a gap wider than `reach` between the
    /// supports. That keeps a few entries too many, which stay zero.
    fn pattern(&self, nodes: &[Point<D>], rows: Range<usize>, reach: f64) -> (Vec<usize>, Vec<u32>) {
        let (spheres, mut candidates) = (&self.tree.spheres, Vec::new());
        self.tree.visit(&Bounds::around(&spheres[rows.clone()]), reach, usize::MAX, |dof| {
            candidates.push((dof as u32, spheres[dof]))
        });
        let (mut ends, mut columns, mut close) = (Vec::new(), Vec::new(), vec![0; candidates.len() + 1]);
        for row in rows {
            let (own, mut count) = (spheres[row], 0);
            for (dof, other) in &candidates {
                close[count] = *dof;
                count += usize::from(
                    (other.centre - own.centre).norm_squared() <= (reach + own.radius + other.radius).powi(2),
                );
            }
            columns.extend(close[..count].iter().filter(|&&dof| {
                let line = spheres[dof as usize].centre - own.centre;
                let square = line.norm_squared();
                square <= reach * reach
                    || square - self.extent(nodes, row, &line) - self.extent(nodes, dof as usize, &-line)
                        <= reach * square.sqrt()
            }));
            ends.push(columns.len());
        }
        (ends, columns)
    }
}

impl<T: Scalar> Rows<T> {
    /// The job's rows, with a zero wherever an entry can be.
    pub(in crate::assembly) fn with_pattern<const D: usize, U: Value>(
        stars: Stars<D>,
        job: &Job<'_, D, U>,
    ) -> Result<Self> {
        let (range, free, n) = (job.rows.clone(), job.dofs.free, U::COMPONENTS);
        let clipped = stars
            .tree
            .patches(32)
            .into_iter()
            .map(|patch| patch.start.max(range.start)..patch.end.min(range.end));
        let patches: Vec<_> = clipped.filter(|patch| !patch.is_empty()).collect();
        let pattern = |patch: &Range<usize>| {
            stars.pattern(job.dofs.mesh.nodes(), patch.clone(), job.reach * (1.0 + 1e-9))
        };

        let mut parts = [(); 2].map(|()| Part { starts: vec![0], columns: Vec::new(), values: Vec::new() });
        // Only a part of the pattern is held twice at any time.
        for wave in patches.chunks(patches.len().div_ceil(8).max(16)) {
            for (ends, dofs) in wave.par_iter().map(pattern).collect::<Vec<_>>() {
                for (&begin, &end) in [0].iter().chain(&ends).zip(&ends) {
                    let row = &dofs[begin..end];
                    let (unknown, held) = row.split_at(row.partition_point(|&dof| (dof as usize) < free));
                    parts[0].push_rows(unknown, 0, n);
                    parts[1].push_rows(held, free, n);
                }
            }
            job.report(0.0)?;
        }
        drop(stars);
        for part in &mut parts {
            part.columns.shrink_to_fit();
            part.values = vec![T::zero(); part.columns.len()];
        }
        Ok(Self { range, free, components: n, parts, lost: 0.0 })
    }
}

impl<T> Part<T> {
    /// Appends the rows of one basis function, whose columns count from the function `first`.
    #[inline(always)]
    fn push_rows(&mut self, dofs: &[u32], first: usize, components: usize) {
        let n = components as u32;
        for _ in 0..n {
            self.columns.extend(
                (0..dofs.len() as u32 * n).map(|i| (dofs[(i / n) as usize] - first as u32) * n + i % n),
            );
            self.starts.push(self.columns.len());
        }
    }
}
