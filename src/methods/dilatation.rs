//! The term (λ − μ) ∫ θ(u) θ(v) of the linear peridynamic solid.
//!
//! With n = z/|z|, and m₀ = ∫ |z| dz over a whole ball, node k has the sum and the weight
//!
//! ```text
//! G_k(u) = (d/m₀) ∫ φ_k(x) ∫ n·(u(y) − u(x)) dy dx,        w_k = G_k(x)/d
//! ```
//!
//! So θ = G_k/w_k is normalised by the bonds that exist, and w_k is ∫ φ_k times their share. The term is
//! (λ − μ) Σ G_k(u) G_k(v)/w_k. By Cauchy and Schwarz it takes less than the bonds give, also beside a surface.

use rayon::prelude::*;

use super::missing_bonds::MissingBonds;
use crate::{
    error::Result,
    geometry::{Matrix, Vector, sphere_area},
    kernel::{Bond, Kernel, Material, Structure},
    progress::Progress,
    space::dofs::Dofs,
    sparse::{BitMatrix, BitRows, Entry, Layout, Split},
};

/// The kernel γ = −(d/2m₀) n, whose form D(φ_k, φᵢ) is G_k(φᵢ). The components of n stand in a symmetric 2 × 2
/// matrix, so that one assembly gives them all.
pub(crate) struct Directed {
    pub horizon: f64,
}

/// d/m₀.
pub(crate) fn normalisation<const D: usize>(horizon: f64) -> f64 {
    (D * (D + 1)) as f64 / (sphere_area(D) * horizon.powi(D as i32 + 1))
}

/// What the missing bonds add to the integrand of G, as a matrix that multiplies ∇u entry by entry.
pub(crate) fn of_missing_bonds<const D: usize>(tensor: &[Matrix<D>], material: &Material<D>) -> Matrix<D> {
    tensor.iter().step_by(D + 1).sum::<Matrix<D>>() / ((D + 2) as f64 * material.mu())
}

impl<const D: usize> Kernel<D, Vector<2>> for Directed {
    fn horizon(&self) -> f64 {
        self.horizon
    }

    #[inline(always)]
    fn value(&self, bond: &Bond<D>) -> Matrix<2> {
        let gamma = bond.offset() * (-0.5 * normalisation::<D>(self.horizon) / bond.length());
        let along = |axis: usize| if axis < D { gamma[axis] } else { 0.0 };
        Matrix::<2>::new(along(0), along(1), along(1), along(2))
    }

    fn structure(&self) -> Structure {
        Structure::GENERAL.translation_invariant().singular(1.0)
    }

    fn has_symmetric_values(&self) -> bool {
        true
    }
}

/// G_k(φᵢ) for each axis, in a list that belongs to k or to i.
#[derive(Clone, Copy)]
struct Term<const D: usize> {
    other: u32,
    value: Vector<D>,
}

/// G_k √(|λ − μ|/w_k), by function and by node. Both are numbered as the system's functions.
pub(crate) struct Dilatation<const D: usize> {
    by_function: Vec<Vec<Term<D>>>,
    by_node: Vec<Vec<Term<D>>>,
    sign: f64,
}

impl<const D: usize> Dilatation<D> {
    /// `directed` is the matrix of [`Directed`] on the free functions of `its_dofs`.
    pub fn new(
        directed: BitMatrix,
        its_dofs: &Dofs<D>,
        dofs: &Dofs<D>,
        missing: &MissingBonds<D>,
        material: &Material<D>,
    ) -> Self {
        let mut renumbered = vec![0; its_dofs.len()];
        let mut its_numbers = vec![0; dofs.len()];
        for cell in 0..dofs.mesh.cell_count() {
            for (&its, &own) in its_dofs.of_cell(cell).iter().zip(dofs.of_cell(cell)) {
                renumbered[its as usize] = own;
                its_numbers[own as usize] = its as usize;
            }
        }
        let stars = dofs.stars();
        let terms_of = |function: usize| {
            let mut terms = Vec::new();
            if its_numbers[function] >= its_dofs.free {
                return terms;
            }
            for (row, column) in [(0, 0), (0, 1), (1, 1)].into_iter().take(D) {
                let entries =
                    directed.row(2 * its_numbers[function] + row).filter(|entry| entry.0 % 2 == column);
                terms.extend(entries.map(|(index, value)| Term {
                    other: renumbered[index / 2],
                    value: Vector::from_fn(|axis, _| if axis == row + column { value } else { 0.0 }),
                }));
            }
            for cell in stars
                .of(function)
                .iter()
                .map(|&cell| cell as usize)
                .filter(|&cell| !missing.of(cell).is_empty())
            {
                let simplex = dofs.mesh.cell(cell);
                let gradient = simplex.gradients()[dofs.index_in(cell, function)];
                let value = of_missing_bonds(missing.of(cell), material)
                    * gradient
                    * (simplex.volume() / (D + 1) as f64);
                terms.extend(dofs.of_cell(cell).iter().map(|&other| Term { other, value }));
            }
            terms.sort_by_key(|term| term.other);
            let sum = |run: &[Term<D>]| Term {
                other: run[0].other,
                value: run.iter().map(|term| term.value).sum(),
            };
            terms.chunk_by(|a, b| a.other == b.other).map(sum).collect()
        };
        let by_function = (0..dofs.len()).into_par_iter().map(terms_of).collect();
        drop(directed);
        Self::scaled(by_function, dofs, material.beyond_bonds())
    }

    fn scaled(mut by_function: Vec<Vec<Term<D>>>, dofs: &Dofs<D>, modulus: f64) -> Self {
        let mut weights = vec![0.0; dofs.len()];
        for (terms, point) in by_function.iter().zip(&dofs.points) {
            for &Term { other, value } in terms {
                weights[other as usize] += value.dot(&(point - dofs.points[other as usize])) / D as f64;
            }
        }
        let scale = |&weight: &f64| if weight > 0.0 { (modulus.abs() / weight).sqrt() } else { 0.0 };
        let scales: Vec<f64> = weights.iter().map(scale).collect();
        let mut by_node = vec![Vec::new(); dofs.len()];
        for (function, terms) in (0..).zip(&mut by_function) {
            for term in terms {
                term.value *= scales[term.other as usize];
                by_node[term.other as usize].push(Term { other: function, value: term.value });
            }
        }
        Self { by_function, by_node, sign: modulus.signum() }
    }

    /// The sum of the term and the matrices of the `bonds`.
    pub fn added_to(
        &self,
        bonds: &Split<BitMatrix>,
        layout: &Layout,
        progress: Progress<'_>,
    ) -> Result<Split<BitMatrix>> {
        /// So many functions have their rows as lists at one time.
        const WAVE: usize = 256;
        let first_held = layout.halves[1].start;
        let mut sums = Split {
            matrix: BitRows::new(first_held * D),
            coupling: BitRows::new(layout.halves[1].len() * D),
        };
        let mut append = |rows: Vec<[Vec<Entry>; D]>| {
            for row in rows.iter().flatten() {
                let (free, held) = row.split_at(row.partition_point(|entry| entry.column < first_held * D));
                sums.matrix.push(free.iter().copied());
                sums.coupling
                    .push(held.iter().map(|entry| Entry { column: entry.column - first_held * D, ..*entry }));
            }
        };
        let rows_of = |row: &mut BlockRow<D>, function: usize| {
            self.add_row(function, row);
            for component in 0..D {
                let index = (function - layout.wanted.start) * D + component;
                let held = bonds.coupling.row(index).map(|(column, value)| (column + first_held * D, value));
                for (column, value) in bonds.matrix.row(index).chain(held) {
                    row.block((column / D) as u32)[(component, column % D)] += value;
                }
            }
            row.take()
        };

        // One wave is appended while the next is summed.
        let mut rows = Vec::new();
        for first in layout.wanted.clone().step_by(WAVE) {
            let wave = (first..layout.wanted.end.min(first + WAVE)).into_par_iter();
            let sum = || wave.map_init(|| BlockRow::new(self.by_node.len()), rows_of).collect();
            ((), rows) = rayon::join(|| append(rows), sum);
            progress.report((first - layout.wanted.start) as f64 / layout.wanted.len() as f64)?;
        }
        append(rows);
        Ok(sums.map(BitRows::finish))
    }

    /// The nodes come in order, so entries (i, j) and (j, i) get the same bits.
    fn add_row(&self, function: usize, row: &mut BlockRow<D>) {
        for own in &self.by_function[function] {
            let test = own.value * self.sign;
            for trial in &self.by_node[own.other as usize] {
                *row.block(trial.other) += test * trial.value.transpose();
            }
        }
    }
}

/// The rows of one function while they are summed.
struct BlockRow<const D: usize> {
    /// For each function, one more than the index of its block, or zero.
    positions: Vec<u32>,
    blocks: Vec<(u32, Matrix<D>)>,
}

impl<const D: usize> BlockRow<D> {
    fn new(functions: usize) -> Self {
        Self { positions: vec![0; functions], blocks: Vec::new() }
    }

    #[inline(always)]
    fn block(&mut self, function: u32) -> &mut Matrix<D> {
        let position = &mut self.positions[function as usize];
        if *position == 0 {
            self.blocks.push((function, Matrix::zeros()));
            *position = self.blocks.len() as u32;
        }
        &mut self.blocks[*position as usize - 1].1
    }

    /// The entries of each component's row, in order. It starts afresh.
    fn take(&mut self) -> [Vec<Entry>; D] {
        let mut rows = [const { Vec::new() }; D];
        self.blocks.sort_unstable_by_key(|block| block.0);
        for (function, block) in self.blocks.drain(..) {
            self.positions[function as usize] = 0;
            for (i, row) in rows.iter_mut().enumerate() {
                row.extend((0..D).map(|j| Entry { column: function as usize * D + j, value: block[(i, j)] }));
            }
        }
        rows
    }
}
