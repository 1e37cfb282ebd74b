//! A patch's sums, and how the integrals over a pair of cells enter them.

use fearless_simd::Simd;

use super::plan::Plan;
use crate::{
    assembly::csr::Block,
    geometry::{Simplex, Vector},
    simd::{Lanes, Wide, total},
    space::element::MAX_BASIS,
    value::Value,
};

/// A cell, in coordinates about the patch's origin.
pub(super) struct Cell<const D: usize> {
    pub index: usize,
    pub simplex: Simplex<D>,
    pub gradients: [Vector<D>; 4],
    pub volume: f64,
    pub region: i32,
    /// Its place in the patch's local terms.
    pub slot: usize,
    /// The place of each basis function in a plane: the start of its row, or for an inner cell its column.
    pub places: [u32; MAX_BASIS],
}

/// Eight points x in the outer cell.
pub(super) struct OuterPoints<const D: usize> {
    pub x: [Lanes; D],
    /// The centres of their balls.
    pub centres: [Lanes; D],
    pub weight: Lanes,
    /// w φᵢ(x).
    pub tests: [Lanes; MAX_BASIS],
}

pub(super) struct Tally<'a> {
    pub block: &'a mut Block,
    /// L for each slot: an n × n matrix for each entry of γ.
    pub local: Vec<f64>,
    /// For each slot and entry, a multiple of the mean mass matrix that is still to be added to L.
    pub uniform: Vec<f64>,
    /// ∫ γ(x, y) dy at the outer cell's points, for each entry.
    pub rates: Vec<Lanes>,
}

impl Tally<'_> {
    /// Adds `factor` times the inner integrals `m` at the outer points of `batch`, for one plane.
    /// Only the lower triangle of `m` is read.
    #[inline(always)]
    pub fn add<S: Simd, const D: usize, U: Value, const N: usize>(
        &mut self,
        (simd, plan, n): (S, &Plan<'_, D, U>, usize),
        [outer, inner]: [&Cell<D>; 2],
        (batch, points): (usize, &OuterPoints<D>),
        (plane, factor): (usize, f64),
        m: &[[Wide<S>; N]; N],
    ) {
        let (entries, length) = (U::COMPONENTS.pow(2), self.block.plane_len());
        let cross = &mut self.block.planes[plane * length..][..length];
        let mut rate = Lanes::ZERO.load(simd);
        for b in 0..n {
            let mut first = m[b][0];
            for a in 1..n {
                first += m[a.max(b)][a.min(b)];
            }
            let first = first * factor;
            rate += first;
            for i in 0..n {
                cross[(outer.places[i] + inner.places[b]) as usize] +=
                    total(points.tests[i].load(simd) * first);
            }
        }
        if plane < entries {
            self.rates[batch * entries + plane].accumulate(rate);
        }
        if plane + entries >= plan.planes() {
            let local = &mut self.local[(inner.slot * entries + plane % entries) * n * n..][..n * n];
            let weight = points.weight.load(simd) * factor;
            for a in 0..n {
                for b in 0..=a {
                    let term = total(weight * m[a][b]);
                    local[a * n + b] += term;
                    if b < a {
                        local[b * n + a] += term;
                    }
                }
            }
        }
    }

    /// The terms in φ(y) when the kernel has the `values` all over a whole inner cell. Then C has rank one.
    /// `tests` are the sums of w φᵢ(x) over the outer points that keep it.
    #[inline(always)]
    pub fn add_rank_one<const D: usize, U: Value>(
        &mut self,
        (plan, n): (&Plan<'_, D, U>, usize),
        [outer, inner]: [&Cell<D>; 2],
        tests: &[f64; MAX_BASIS],
        values: &[f64],
    ) {
        let (entries, length) = (U::COMPONENTS.pow(2), self.block.plane_len());
        for (plane, value) in values.iter().enumerate() {
            let cross = &mut self.block.planes[plane * length..][..length];
            for b in 0..n {
                let first = value * inner.volume * plan.mean[b];
                for i in 0..n {
                    cross[(outer.places[i] + inner.places[b]) as usize] += tests[i] * first;
                }
            }
        }
        let weight = tests[..n].iter().sum::<f64>() * inner.volume;
        for entry in 0..entries {
            self.uniform[inner.slot * entries + entry] += weight * values[values.len() - entries + entry];
        }
    }
}
