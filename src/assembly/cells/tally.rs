//! A patch's sums, and how the inner integrals enter them.

use fearless_simd::Simd;

use super::{
    cell::Cell,
    outer::{Outer, Picked},
    plan::Plan,
};
use crate::{
    assembly::csr::Block,
    simd::{Lanes, Real, Wide, total},
};

pub(super) struct Tally<'a, const D: usize> {
    plan: &'a Plan<'a, D>,
    pub block: &'a mut Block,
    /// L for each slot: an n × n matrix for each entry of γ.
    pub local: Vec<f64>,
    /// ∫ γ(x, y) dy for each entry and group of outer points.
    rates: Vec<Lanes>,
    /// The same from pairs in closed form, for each entry and outer cell.
    uniform_rates: Vec<f64>,

    // The rest is for the current inner cell.
    /// For each group, a one at the points that keep the cell whole.
    pub whole: Vec<Lanes>,
    /// ∫ γ φᵦ(y) dy for each plane, group and b.
    pub firsts: Vec<Lanes>,
    /// Σ w Mₐᵦ for each entry.
    pub products: Vec<Lanes>,
    /// Whether any of `firsts` may be other than zero.
    pub has_pieces: bool,
    /// Σ w φᵢ(x) over the points that add to C with rank one.
    whole_tests: Vec<f64>,
    /// Σ w over all points whose inner integrals are in closed form.
    whole_weight: f64,
}

impl<'a, const D: usize> Tally<'a, D> {
    pub fn new(plan: &'a Plan<'a, D>, block: &'a mut Block, slots: usize) -> Self {
        let size = plan.entries * plan.element.len().pow(2);
        let (local, products) = (vec![0.0; slots * size], vec![Lanes::ZERO; size]);
        let ((rates, uniform_rates, whole, firsts), whole_tests) =
            (Default::default(), vec![0.0; block.minor.len()]);
        Self {
            plan,
            block,
            local,
            rates,
            uniform_rates,
            whole,
            firsts,
            products,
            has_pieces: false,
            whole_tests,
            whole_weight: 0.0,
        }
    }

    pub fn open_outer(&mut self, outer: &Outer<'_, D>) {
        let (plan, groups) = (self.plan, outer.groups.len());
        self.rates = vec![Lanes::ZERO; plan.entries * groups];
        self.uniform_rates = vec![0.0; plan.entries * outer.cells.len()];
        self.whole = vec![Lanes::ZERO; groups];
        self.firsts = vec![Lanes::ZERO; plan.planes() * groups * plan.element.len()];
    }

    /// Outer `cells` against all of the inner one, on which the kernel has the `constants`.
    #[inline(always)]
    pub fn add_whole_pairs(
        &mut self,
        n: usize,
        outer: &Outer<'_, D>,
        cells: &[u32],
        inner: &Cell<D>,
        constants: &[f64],
    ) {
        let (plan, tests, mut volume) = (self.plan, &mut self.whole_tests[..], 0.0);
        for cell in cells.iter().map(|&index| &outer.cells[index as usize]) {
            for (&place, mean) in cell.places[..n].iter().zip(plan.mean) {
                tests[place as usize] += mean * cell.volume;
            }
            volume += cell.volume;
        }
        self.whole_weight += volume;
        for (rates, value) in self.uniform_rates.chunks_exact_mut(outer.cells.len()).zip(constants) {
            cells.iter().for_each(|&index| rates[index as usize] += value * inner.volume);
        }
    }

    /// The same for the points of `groups` that keep the whole cell, where none keeps a piece.
    #[inline(always)]
    pub fn add_whole_points<S: Simd>(
        &mut self,
        simd: S,
        n: usize,
        outer: &Outer<'_, D>,
        groups: &[u32],
        inner: &Cell<D>,
        constants: &[f64],
    ) {
        let (tests, mut weight) = (&mut self.whole_tests[..], Lanes::ZERO);
        for group in groups.iter().map(|&group| group as usize) {
            let whole = self.whole[group].load(simd);
            for (test, &place) in outer.tests[group * n..][..n].iter().zip(&outer.places[group * n..]) {
                tests[place as usize] += total(test.load(simd) * whole);
            }
            for (entry, value) in constants[..self.plan.entries].iter().enumerate() {
                self.rates[entry * outer.groups.len() + group].accumulate(whole * (value * inner.volume));
            }
            weight.add_product(whole, outer.groups[group].weight.load(simd));
        }
        self.whole_weight += total(weight.load(simd));
    }

    /// Adds the whole pairs and points to C, where they have rank one: Σ w φᵢ(x) · γ ∫ φⱼ.
    #[inline(always)]
    pub fn close_whole(&mut self, n: usize, inner: &Cell<D>, constants: &[f64]) {
        let (plan, length, tests) = (self.plan, self.block.plane_len(), &mut self.whole_tests[..]);
        for (plane, value) in constants.iter().enumerate() {
            for (&column, mean) in inner.places[..n].iter().zip(plan.mean) {
                let (cross, first) =
                    (&mut self.block.planes[plane * length + column as usize..], value * inner.volume * mean);
                cross.iter_mut().zip(&*tests).for_each(|(sum, test)| *sum += test * first);
            }
        }
        tests.fill(0.0);
    }

    /// Takes `factor` times the integrals `m` over the pieces that the `picked` points keep, for one plane.
    /// Only the lower triangle of `m` is read.
    #[inline(always)]
    pub fn add_pieces<S: Simd, const N: usize>(
        &mut self,
        n: usize,
        (picked, weights): (&Picked<'_, D>, &Lanes),
        (plane, factor): (usize, f64),
        m: &[[Wide<S>; N]; N],
    ) {
        if let Some(entry) = (plane + self.plan.entries).checked_sub(self.plan.planes()) {
            let (weight, products) =
                (weights.load(m[0][0].simd) * factor, &mut self.products[entry * n * n..][..n * n]);
            for a in 0..n {
                for b in 0..=a {
                    products[a * n + b].add_product(weight, m[a][b]);
                }
            }
        }
        self.has_pieces = true;
        // ∫ γ φᵦ = Σₐ Mₐᵦ.
        let mut firsts = [Lanes::ZERO; N];
        for b in 0..n {
            let mut first = m[b][0];
            for a in 1..n {
                first += m[a.max(b)][a.min(b)];
            }
            firsts[b] = Lanes::store(first * factor);
        }
        let slots = &mut self.firsts[plane * picked.outer.groups.len() * n..];
        for (lane, group, place) in picked.sources() {
            slots[group * n..][..n]
                .iter_mut()
                .zip(&firsts)
                .for_each(|(slot, first)| slot.0[place] = first.0[lane]);
        }
    }

    /// Sums the integrals at the points of `groups` into C. With `constants`, those over the whole cell are still to add.
    #[inline(always)]
    pub fn close_groups<S: Simd>(
        &mut self,
        simd: S,
        n: usize,
        outer: &Outer<'_, D>,
        groups: &[u32],
        inner: &Cell<D>,
        constants: &[f64],
    ) {
        let (plan, length, count) = (self.plan, self.block.plane_len(), outer.groups.len());
        let (columns, mean, mut whole_weight) = (inner.places, plan.mean, Lanes::ZERO);
        for plane in 0..plan.planes() {
            let integral = constants.get(plane).map_or(0.0, |value| value * inner.volume);
            let (cross, firsts) =
                (&mut self.block.planes[plane * length..][..length], &mut self.firsts[plane * count * n..]);
            for group in groups.iter().map(|&group| group as usize) {
                let (whole, tests, rows) = (
                    self.whole[group].load(simd),
                    &outer.tests[group * n..][..n],
                    &outer.places[group * n..][..n],
                );
                let mut rate = whole.zero();
                for (b, slot) in firsts[group * n..][..n].iter_mut().enumerate() {
                    let first =
                        whole.times_plus(whole.constant(integral * mean[b]), std::mem::take(slot).load(simd));
                    for (test, &row) in tests.iter().zip(rows) {
                        cross[row as usize + columns[b] as usize] += total(test.load(simd) * first);
                    }
                    rate += first;
                }
                if plane < plan.entries {
                    self.rates[plane * count + group].accumulate(rate);
                }
                if plane == 0 {
                    whole_weight.add_product(whole, outer.groups[group].weight.load(simd));
                }
            }
        }
        self.whole_weight += total(whole_weight.load(simd));
        self.has_pieces = false;
    }

    /// Adds the inner cell's own term, Σ w Mₐᵦ.
    #[inline(always)]
    pub fn close_inner<S: Simd>(&mut self, simd: S, n: usize, inner: &Cell<D>, constants: &[f64]) {
        let (plan, weight) = (self.plan, std::mem::take(&mut self.whole_weight) * inner.volume);
        for entry in 0..plan.entries {
            let multiple =
                constants.get(plan.planes() - plan.entries + entry).map_or(0.0, |value| value * weight);
            for a in 0..n {
                for b in 0..=a {
                    let product = std::mem::take(&mut self.products[(entry * n + a) * n + b]);
                    self.add_local(
                        n,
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
                    let mut term = self.uniform_rates[entry * count + index] * cell.volume * plan.mass[i][j];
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
                    self.add_local(n, cell, entry, [i, j], term);
                }
            }
        }
    }

    /// Adds `term` to L at (a, b) and at (b, a).
    #[inline(always)]
    fn add_local(&mut self, n: usize, cell: &Cell<D>, entry: usize, [a, b]: [usize; 2], term: f64) {
        let local = &mut self.local[(cell.slot * self.plan.entries + entry) * n * n..][..n * n];
        local[a * n + b] += term;
        if a != b {
            local[b * n + a] += term;
        }
    }
}
