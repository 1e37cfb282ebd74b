//! The inner integrals over one cell at the outer points.

use super::{
    cell::Cell,
    outer::{Gathered, Outer, Source},
    pairs::CellPairs,
    plan::Plan,
    sums::PatchSums,
};
use crate::{
    geometry::moments::Sums,
    simd::{Lanes, Simd, Wide},
    space::element::MAX_BASIS,
};

/// Mₐᵦ = ∫ γ φₐ φᵦ at eight outer points. Only b ≤ a is filled in.
pub(super) type Products<S, const N: usize> = [[Wide<S>; N]; N];

/// The integrals over the current inner cell. Each sum is cleared as it is read, so it is zero for the next cell.
pub(super) struct InnerIntegrals<const D: usize> {
    /// For each group: one at the points whose ball keeps the whole cell, and zero at the others.
    whole_mask: Vec<Lanes>,
    /// ∫ γ φᵦ(y) dy for each group, plane and b.
    basis: Vec<Lanes>,
    /// The same for the gathered points, until they go back to their groups.
    gathered: Vec<Lanes>,
    /// Σ w(x) Mₐᵦ(x) for each entry, a and b. The sum over the lanes is still to take.
    products: Vec<Lanes>,
    /// With linear functions, the pieces add to that by their moments, about the cell's first vertex.
    moments: Vec<Sums<Lanes, D>>,
}

/// What one group has of the inner cell.
pub(super) struct AtGroup<'a> {
    pub whole_mask: &'a Lanes,
    /// ∫ γ φᵦ dy for each plane and b.
    pub basis: &'a mut [Lanes],
}

impl<const D: usize> InnerIntegrals<D> {
    pub fn new(plan: &Plan<'_, D>, outer: &Outer<'_, D>) -> Self {
        let groups = outer.groups.len();
        let per_group = plan.planes.count() * plan.element.len();
        Self {
            whole_mask: vec![Lanes::ZERO; groups],
            basis: vec![Lanes::ZERO; groups * per_group],
            gathered: vec![Lanes::ZERO; per_group],
            products: vec![Lanes::ZERO; plan.own_terms_len()],
            moments: vec![Sums::ZERO; plan.planes.entries],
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

    /// Copies the `mask` of gathered `points` to the groups that they came from.
    #[inline(always)]
    pub fn scatter_whole_mask(&mut self, points: Gathered<'_, D>, mask: &Lanes) {
        for Source { lane, group, group_lane } in points.sources() {
            self.whole_mask[group].0[group_lane] = mask.0[lane];
        }
    }

    #[inline(always)]
    pub fn at(&mut self, group: usize) -> AtGroup<'_> {
        let length = self.gathered.len();
        AtGroup { whole_mask: &self.whole_mask[group], basis: &mut self.basis[group * length..][..length] }
    }

    /// The `n` × `n` sums Σ w Mₐᵦ for one entry of γ(y, x).
    #[inline(always)]
    pub fn products(&mut self, entry: usize, n: usize) -> &mut [Lanes] {
        &mut self.products[entry * n * n..][..n * n]
    }

    /// Takes one plane of the integrals over the pieces that the gathered points keep. The points have these `weights`.
    #[inline(always)]
    pub fn add_products<S: Simd>(
        &mut self,
        plan: &Plan<'_, D>,
        plane: usize,
        weights: Wide<S>,
        m: &Products<S, MAX_BASIS>,
    ) {
        let n = plan.element.len();
        // The inner cell's own term takes γ(y, x).
        if let Some(entry) = plan.planes.backward_entry(plane) {
            let products = self.products(entry, n);
            for a in 0..n {
                for b in 0..=a {
                    products[a * n + b].add_product(weights, m[a][b]);
                }
            }
        }
        // ∫ γ φᵦ = Σₐ Mₐᵦ.
        for b in 0..n {
            let mut sum = m[b][0];
            for a in 1..n {
                sum += m[a.max(b)][a.min(b)];
            }
            self.gathered[plane * n + b] = Lanes::store(sum);
        }
    }

    /// As [`add_products`](Self::add_products) for linear functions, from `factor` times the `moments` of γ.
    #[inline(always)]
    pub fn add_moments<S: Simd>(
        &mut self,
        pairs: CellPairs<'_, D>,
        plane: usize,
        weights: Wide<S>,
        factor: f64,
        moments: &Sums<Wide<S>, D>,
    ) {
        if let Some(entry) = pairs.plan.planes.backward_entry(plane) {
            self.moments[entry].add_multiple(weights * factor, moments);
        }
        let integrals = linear_integrals(pairs.inner, moments);
        for (stored, integral) in self.gathered[plane * (D + 1)..][..=D].iter_mut().zip(integrals) {
            *stored = Lanes::store(integral * factor);
        }
    }

    /// Hands the integrals of all planes to the groups that the `points` came from.
    #[inline(always)]
    pub fn scatter<const LINEAR: bool>(&mut self, plan: &Plan<'_, D>, points: Gathered<'_, D>) {
        let n = plan.basis_count::<LINEAR>();
        let length = self.gathered.len();
        let gathered = &self.gathered[..];
        let basis = &mut self.basis[..];
        for Source { lane, group, group_lane } in points.sources() {
            let of_group = &mut basis[group * length..][..length];
            for (to, from) in of_group.chunks_exact_mut(n).zip(gathered.chunks_exact(n)) {
                for b in 0..n {
                    to[b].0[group_lane] = from[b].0[lane];
                }
            }
        }
    }

    /// Adds the inner cell's own term. `whole_weight` is Σ w(x) over the points at which it has a closed form.
    #[inline(always)]
    pub fn take_own_term<S: Simd, const LINEAR: bool>(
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
            // Only linear functions take their pieces by moments.
            let of_pieces =
                if LINEAR { Some(linear_products(inner, &self.moments[entry].take(simd))) } else { None };
            let products = self.products(entry, n);
            let mut own = sums.own(inner, entry, n);
            for a in 0..n {
                for b in 0..=a {
                    let mut product = std::mem::take(&mut products[a * n + b]).load(simd);
                    if let Some(of_pieces) = &of_pieces {
                        product += of_pieces[a][b];
                    }
                    own.add_symmetric(a, b, product.total() + times_mass * plan.mass[a][b]);
                }
            }
        }
    }
}

/// ∫ λₐ from moments about the cell's first vertex. There λₐ = ∇λₐ · y for a > 0, and all λ sum to one.
#[inline(always)]
fn linear_integrals<S: Simd, const D: usize>(cell: &Cell<D>, moments: &Sums<Wide<S>, D>) -> [Wide<S>; 4] {
    let mut integrals = [moments.volume; 4];
    for a in 1..=D {
        let integral = moments.first.dot(moments.first.constant(&cell.gradients[a].into()));
        integrals[a] = integral;
        integrals[0] -= integral;
    }
    integrals
}

/// ∫ λₐ λᵦ from moments about the cell's first vertex.
#[inline(always)]
fn linear_products<S: Simd, const D: usize>(cell: &Cell<D>, moments: &Sums<Wide<S>, D>) -> Products<S, 4> {
    // Column 0 holds ∫ λₐ at first, and the others are then taken from it.
    let mut m = [[moments.volume; 4]; 4];
    for (row, integral) in m.iter_mut().zip(linear_integrals(cell, moments)) {
        row[0] = integral;
    }
    for (a, row) in m.iter_mut().enumerate().take(D + 1).skip(1) {
        let gradient = moments.first.constant(&cell.gradients[a].into());
        let mut lambda_times_y = moments.first;
        for i in 0..D {
            lambda_times_y[i] = moments.second(i).dot(gradient);
        }
        for (product, &other) in row[1..=a].iter_mut().zip(&cell.gradients[1..]) {
            *product = lambda_times_y.dot(gradient.constant(&other.into()));
        }
    }
    for a in 1..=D {
        for b in 1..=D {
            m[a][0] -= m[a.max(b)][a.min(b)];
        }
        m[0][0] -= m[a][0];
    }
    m
}
