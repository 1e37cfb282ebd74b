//! A patch's sums, and how the inner integrals enter them.

use fearless_simd::{Simd, SimdMask};

use super::{
    cell::Cell,
    outer::{Outer, Picked},
    plan::Plan,
};
use crate::{
    assembly::csr::Block,
    simd::{Lanes, Real, Wide, lanes_in, total},
};

pub(super) struct Tally<'a, const D: usize> {
    plan: &'a Plan<'a, D>,
    pub block: &'a mut Block,
    /// L for each slot: an n × n matrix for each entry of γ.
    pub local: Vec<f64>,
    /// ∫ γ(x, y) dy for each entry and group of outer points.
    rates: Vec<Lanes>,
    /// The same from pairs in closed form, for each outer cell and entry.
    uniform_rates: Vec<f64>,
    /// For the current inner cell: Σ w Mₐᵦ for each entry.
    products: Vec<Lanes>,
    /// Σ w φᵢ(x) and Σ w, over the points where the kernel is constant on all of the current inner cell.
    whole_tests: Vec<f64>,
    whole_weight: f64,
}

impl<'a, const D: usize> Tally<'a, D> {
    pub fn new(plan: &'a Plan<'a, D>, block: &'a mut Block, slots: usize) -> Self {
        let size = plan.entries * plan.element.len().pow(2);
        let (local, products) = (vec![0.0; slots * size], vec![Lanes::ZERO; size]);
        let (rates, uniform_rates, whole_tests) = (Vec::new(), Vec::new(), vec![0.0; block.minor.len()]);
        Self { plan, block, local, rates, uniform_rates, products, whole_tests, whole_weight: 0.0 }
    }

    pub fn open_outer(&mut self, outer: &Outer<'_, D>) {
        self.rates = vec![Lanes::ZERO; self.plan.entries * outer.groups.len()];
        self.uniform_rates = vec![0.0; self.plan.entries * outer.cells.len()];
    }

    /// Outer cell `index` against all of the inner one, over which γ integrates to `integrals`.
    #[inline(always)]
    pub fn add_whole_pair(&mut self, n: usize, outer: &Outer<'_, D>, index: usize, integrals: &[f64]) {
        let (cell, entries) = (&outer.cells[index], self.plan.entries);
        for (&place, mean) in cell.places[..n].iter().zip(&self.plan.mean) {
            self.whole_tests[place as usize] += mean * cell.volume;
        }
        self.whole_weight += cell.volume;
        for (entry, integral) in integrals[..entries].iter().enumerate() {
            self.uniform_rates[index * entries + entry] += integral;
        }
    }

    /// The same for the points of `group` where `whole` is one.
    #[inline(always)]
    pub fn add_whole_points<S: Simd>(
        &mut self,
        n: usize,
        outer: &Outer<'_, D>,
        group: usize,
        whole: Wide<S>,
        integrals: &[f64],
    ) {
        for (test, &place) in outer.tests[group * n..][..n].iter().zip(&outer.places[group * n..][..n]) {
            let sum = total(test.load(whole.simd) * whole);
            self.whole_tests[place as usize] += sum;
            self.whole_weight += sum;
        }
        for (entry, &integral) in integrals[..self.plan.entries].iter().enumerate() {
            self.rates[entry * outer.groups.len() + group].accumulate(whole * integral);
        }
    }

    /// Adds `factor` times the inner integrals `m` at the `picked` points, for one plane.
    /// Only the lower triangle of `m` is read.
    #[inline(always)]
    pub fn add<S: Simd, const N: usize>(
        &mut self,
        n: usize,
        inner: &Cell<D>,
        picked: &Picked<'_, D>,
        (plane, factor): (usize, f64),
        m: &[[Wide<S>; N]; N],
    ) {
        let (entries, zero) = (self.plan.entries, m[0][0].zero());
        if let Some(entry) = (plane + entries).checked_sub(self.plan.planes()) {
            let (weight, products) =
                (picked.weight.load(zero.simd) * factor, &mut self.products[entry * n * n..][..n * n]);
            for a in 0..n {
                for b in 0..=a {
                    products[a * n + b].accumulate(weight * m[a][b]);
                }
            }
        }

        // ∫ γ φᵦ = Σₐ Mₐᵦ, and ∫ γ is the sum of those.
        let (mut firsts, mut rate, mut size) = ([Lanes::ZERO; N], zero, zero);
        for b in 0..n {
            let mut first = m[b][0];
            for a in 1..n {
                first += m[a.max(b)][a.min(b)];
            }
            firsts[b] = Lanes::store(first * factor);
            (rate, size) = (rate + first, size + first.abs());
        }
        let (rate, outer, length) = (Lanes::store(rate * factor), picked.outer, self.block.plane_len());
        let cross = &mut self.block.planes[plane * length..][..length];
        for lane in lanes_in(picked.live & size.over(0.0).to_bitmask()) {
            let (group, place) = picked.source(lane);
            for (test, &row) in outer.tests[group * n..][..n].iter().zip(&outer.places[group * n..][..n]) {
                for (first, &column) in firsts[..n].iter().zip(&inner.places) {
                    cross[row as usize + column as usize] += test.0[place] * first.0[lane];
                }
            }
            if plane < entries {
                self.rates[plane * outer.groups.len() + group].0[place] += rate.0[lane];
            }
        }
    }

    /// Hands in what was held back for the inner cell. Where γ is constant on all of it, C has rank one.
    #[inline(always)]
    pub fn close_inner<S: Simd>(&mut self, simd: S, inner: &Cell<D>, integrals: &[f64]) {
        let (plan, n, length) = (self.plan, self.plan.element.len(), self.block.plane_len());
        let whole_weight = std::mem::take(&mut self.whole_weight);
        for (plane, integral) in integrals.iter().enumerate() {
            for (&column, mean) in inner.places[..n].iter().zip(&plan.mean) {
                let cross = &mut self.block.planes[plane * length + column as usize..];
                for (sum, test) in cross.iter_mut().zip(&self.whole_tests) {
                    *sum += test * (integral * mean);
                }
            }
        }
        self.whole_tests.fill(0.0);
        for entry in 0..plan.entries {
            let multiple = integrals
                .get(plan.planes() - plan.entries + entry)
                .map_or(0.0, |integral| integral * whole_weight);
            for a in 0..n {
                for b in 0..=a {
                    let product = std::mem::take(&mut self.products[(entry * n + a) * n + b]);
                    self.add_local(
                        inner,
                        entry,
                        [a, b],
                        total(product.load(simd)) + multiple * plan.mass[a][b],
                    );
                }
            }
        }
    }

    /// Adds each outer cell's own term, Σ w φᵢ(x) φⱼ(x) ∫ γ(x, y) dy.
    pub fn close_outer(&mut self, outer: &Outer<'_, D>) {
        let (plan, n, count) = (self.plan, self.plan.element.len(), outer.cells.len());
        for (index, cell) in outer.cells.iter().enumerate() {
            for entry in 0..plan.entries {
                for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    let mut term =
                        self.uniform_rates[index * plan.entries + entry] * cell.volume * plan.mass[i][j];
                    for (nodes, group) in plan.outer_nodes.iter().zip((index..).step_by(count)) {
                        let (test, rate) =
                            (&outer.tests[group * n + i], &self.rates[entry * outer.groups.len() + group]);
                        term += test
                            .0
                            .iter()
                            .zip(nodes.basis[j].0)
                            .zip(rate.0)
                            .map(|((test, phi), rate)| test * phi * rate)
                            .sum::<f64>();
                    }
                    self.add_local(cell, entry, [i, j], term);
                }
            }
        }
    }

    /// Adds `term` to L at (a, b) and at (b, a).
    #[inline(always)]
    fn add_local(&mut self, cell: &Cell<D>, entry: usize, [a, b]: [usize; 2], term: f64) {
        let n = self.plan.element.len();
        let local = &mut self.local[(cell.slot * self.plan.entries + entry) * n * n..];
        local[a * n + b] += term;
        if a != b {
            local[b * n + a] += term;
        }
    }
}
