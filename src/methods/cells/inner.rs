//! The inner integrals over one cell at the outer points, and their sums over those points.

use super::{
    outer::{Gathered, Outer, Source},
    pairs::CellPairs,
    plan::Plan,
    sums::{PatchSums, Rates},
};
use crate::simd::{Lanes, Real, Simd, Wide};

/// Mₐᵦ at eight outer points. Only b ≤ a is filled in.
pub(super) type Products<S, const N: usize> = [[Wide<S>; N]; N];

/// Zero between inner cells: the two methods that take the sums out clear them.
pub(super) struct InnerIntegrals {
    /// For each group: one at the points whose ball keeps the whole cell, and zero at the others.
    whole_mask: Vec<Lanes>,
    /// ∫ γ φᵦ(y) dy for each plane, group and b.
    basis: Vec<Lanes>,
    /// Σ w(x) Mₐᵦ(x) for each entry, a and b. The sum over the lanes is still to take.
    products: Vec<Lanes>,
}

impl InnerIntegrals {
    pub fn new<const D: usize>(plan: &Plan<'_, D>, outer: &Outer<'_, D>) -> Self {
        let groups = outer.groups.len();
        Self {
            whole_mask: vec![Lanes::ZERO; groups],
            basis: vec![Lanes::ZERO; plan.planes.count() * groups * plan.element.len()],
            products: vec![Lanes::ZERO; plan.own_terms_len()],
        }
    }

    #[inline(always)]
    pub fn whole_mask<S: Simd>(&self, simd: S, group: usize) -> Wide<S> {
        self.whole_mask[group].load(simd)
    }

    #[inline(always)]
    pub fn set_whole_mask<S: Simd>(&mut self, group: usize, mask: Wide<S>) {
        self.whole_mask[group] = Lanes::store(mask);
    }

    /// The same for gathered points.
    #[inline(always)]
    pub fn scatter_whole_mask<const D: usize>(&mut self, points: Gathered<'_, D>, mask: &Lanes) {
        for Source { lane, group, group_lane } in points.sources() {
            self.whole_mask[group].0[group_lane] = mask.0[lane];
        }
    }

    /// The `n` integrals ∫ γ φᵦ dy of each group, for one plane.
    #[inline(always)]
    pub fn basis(&mut self, plane: usize, n: usize) -> &mut [Lanes] {
        let length = self.whole_mask.len() * n;
        &mut self.basis[plane * length..][..length]
    }

    /// The `n` × `n` sums Σ w Mₐᵦ for one entry of γ(y, x).
    #[inline(always)]
    pub fn products(&mut self, entry: usize, n: usize) -> &mut [Lanes] {
        &mut self.products[entry * n * n..][..n * n]
    }

    /// Takes the integrals over the pieces that some points keep, for one plane. They are `factor` times `m`.
    #[inline(always)]
    pub fn add_pieces<S: Simd, const D: usize, const LINEAR: bool, const N: usize>(
        &mut self,
        plan: &Plan<'_, D>,
        points: WeightedPoints<'_, D>,
        plane: usize,
        factor: f64,
        m: &Products<S, N>,
    ) {
        let n = plan.basis_count::<LINEAR>();
        // The inner cell's own term takes γ(y, x).
        if let Some(entry) = plan.planes.backward_entry(plane) {
            let weight = points.weights.load(m[0][0].simd()) * factor;
            let products = self.products(entry, n);
            for a in 0..n {
                for b in 0..=a {
                    products[a * n + b].add_product(weight, m[a][b]);
                }
            }
        }
        // ∫ γ φᵦ = Σₐ Mₐᵦ.
        let mut integrals = [Lanes::ZERO; N];
        for b in 0..n {
            let mut sum = m[b][0];
            for a in 1..n {
                sum += m[a.max(b)][a.min(b)];
            }
            integrals[b] = Lanes::store(sum * factor);
        }
        let basis = self.basis(plane, n);
        for Source { lane, group, group_lane } in points.gathered.sources() {
            for (to, from) in basis[group * n..][..n].iter_mut().zip(&integrals) {
                to.0[group_lane] = from.0[lane];
            }
        }
    }

    /// Sums the integrals at the points of `groups` into the cross terms and the rates. Where the whole cell has a
    /// closed form, that is added here. Returns the weight of the points that keep it whole.
    #[inline(always)]
    pub fn take_cross_terms<S: Simd, const D: usize, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        groups: &[u32],
        rates: &mut Rates,
        sums: &mut PatchSums<'_>,
    ) -> f64 {
        let CellPairs { plan, outer, inner, regions } = pairs;
        let n = plan.basis_count::<LINEAR>();
        let columns = inner.offsets;
        let mean = plan.mean;
        let mut whole_weight = Wide::splat(simd, 0.0);
        let by_plane = self.basis.chunks_exact_mut(outer.groups.len() * n);
        for (plane, (basis, constant)) in by_plane.zip(&regions.constants).enumerate() {
            let over_whole = constant * inner.volume;
            let cross_terms = sums.block.plane_mut(plane);
            // The outer cell's own term takes γ(x, y).
            let mut rates = plan.planes.forward_entry(plane).map(|entry| rates.by_group(entry));
            for group in groups.iter().map(|&group| group as usize) {
                let whole = self.whole_mask[group].load(simd);
                let tests = outer.tests(group, n);
                let rows = outer.offsets(group, n);
                let mut rate = whole.zero();
                for (b, stored) in basis[group * n..][..n].iter_mut().enumerate() {
                    let stored = std::mem::take(stored).load(simd);
                    let integral = whole.times_plus(whole.constant(over_whole * mean[b]), stored);
                    for (test, &row) in tests.iter().zip(rows) {
                        cross_terms[row as usize + columns[b] as usize] +=
                            (test.load(simd) * integral).total();
                    }
                    rate += integral;
                }
                if let Some(rates) = &mut rates {
                    rates[group].accumulate(rate);
                }
                if plane == 0 {
                    whole_weight = whole.times_plus(outer.groups[group].weight.load(simd), whole_weight);
                }
            }
        }
        whole_weight.total()
    }

    /// Adds the inner cell's own term. `whole_weight` is Σ w(x) over the points at which it has a closed form.
    #[inline(always)]
    pub fn take_own_term<S: Simd, const D: usize, const LINEAR: bool>(
        &mut self,
        simd: S,
        pairs: CellPairs<'_, D>,
        whole_weight: f64,
        sums: &mut PatchSums<'_>,
    ) {
        let CellPairs { plan, inner, regions, .. } = pairs;
        let n = plan.basis_count::<LINEAR>();
        for entry in 0..plan.planes.entries {
            let times_mass =
                regions.constants[plan.planes.backward_plane(entry)] * whole_weight * inner.volume;
            let products = self.products(entry, n);
            let mut own = sums.own(inner, entry, n);
            for a in 0..n {
                for b in 0..=a {
                    let product = std::mem::take(&mut products[a * n + b]).load(simd).total();
                    own.add_symmetric(a, b, product + times_mass * plan.mass[a][b]);
                }
            }
        }
    }
}

/// Gathered points, with their weights side by side.
#[derive(Clone, Copy)]
pub(super) struct WeightedPoints<'a, const D: usize> {
    pub gathered: Gathered<'a, D>,
    pub weights: &'a Lanes,
}
