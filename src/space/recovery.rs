//! From a value on each cell to one at each node.

use std::{iter::Sum, ops::Mul};

use super::patches::Patches;
use crate::geometry::{Matrix, Vector};

/// What a cell adds to the value at a node.
pub(crate) struct Weight {
    pub cell: usize,
    pub share: f64,
}

impl<const D: usize> Patches<'_, D> {
    /// The weights of the mean over a `patch`, by volume.
    pub fn mean(&self, patch: usize) -> Vec<Weight> {
        self.by_volume(self.cells(patch))
    }

    /// The weights of the value at the node of the linear function that fits the values at the barycenters best
    /// (Zienkiewicz and Zhu, The superconvergent patch recovery, 1992). Unlike the mean, that is right on a surface too.
    /// There the fit reaches out of its cells, so it takes their neighbours in as well.
    pub fn fit(&self, patch: usize) -> Vec<Weight> {
        /// This share of the barycenters' spread is added along every axis, so that one row of cells gives no slope
        /// across it.
        const DAMPING: f64 = 1e-3;
        let mut cells: Vec<usize> = self.cells(patch).collect();
        if self.is_open(patch) {
            cells = cells
                .iter()
                .flat_map(|&cell| self.of_cell(cell))
                .flat_map(|&other| self.cells(other as usize))
                .collect();
            cells.sort_unstable();
            cells.dedup();
        }
        let mut weights = self.by_volume(cells.into_iter());
        let node = self.mesh.nodes()[self.nodes[patch] as usize];
        let arm = |weight: &Weight| self.mesh.cell(weight.cell).barycenter() - node;
        let centre: Vector<D> = weights.iter().map(|weight| arm(weight) * weight.share).sum();
        let spread: Matrix<D> = weights
            .iter()
            .map(|weight| (arm(weight) - centre) * (arm(weight) - centre).transpose() * weight.share)
            .sum();
        let damped = spread + Matrix::identity() * (DAMPING * spread.trace());
        // A single cell has no spread.
        let Some(factor) = damped.cholesky().filter(|_| weights.len() > 1) else { return weights };
        let slope = factor.solve(&centre);
        weights.iter_mut().for_each(|weight| weight.share *= 1.0 - slope.dot(&(arm(weight) - centre)));
        weights
    }

    /// Whether the cells of a `patch` fail to close around its node. If they close, the gradient of the node's
    /// function sums to zero over them.
    fn is_open(&self, patch: usize) -> bool {
        const ROUND_OFF: f64 = 1e-6;
        let flux = |cell: usize| {
            let corner = self.of_cell(cell).iter().take_while(|&&other| other as usize != patch).count();
            self.mesh.cell(cell).gradients()[corner] * self.mesh.cell(cell).volume()
        };
        let size: f64 = self.cells(patch).map(|cell| flux(cell).norm()).sum();
        self.cells(patch).map(flux).sum::<Vector<D>>().norm() > ROUND_OFF * size
    }

    fn by_volume(&self, cells: impl Iterator<Item = usize>) -> Vec<Weight> {
        let mut weights: Vec<Weight> =
            cells.map(|cell| Weight { cell, share: self.mesh.cell(cell).volume() }).collect();
        let volume: f64 = weights.iter().map(|weight| weight.share).sum();
        weights.iter_mut().for_each(|weight| weight.share /= volume);
        weights
    }
}

/// The sum of the cells' values with these `weights`.
pub(crate) fn weighted<T: Mul<f64, Output = T> + Sum>(weights: &[Weight], value: impl Fn(usize) -> T) -> T {
    weights.iter().map(|weight| value(weight.cell) * weight.share).sum()
}
