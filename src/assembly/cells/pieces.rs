//! The inner integrals over the pieces of one cell, for eight outer points.

use fearless_simd::Simd;

use super::{cell::Cell, cloud::Cloud, outer::Picked, plan::Plan, tally::Tally};
use crate::{
    ball::Batch,
    geometry::{
        cap::Arc,
        coords::Coords,
        moments::{Lump, Sums},
        piece::Sink,
    },
    quadrature::{
        Rule,
        points::{CapNodes, Points, on_lump, on_simplex},
    },
    simd::{Lanes, Real, Wide},
    space::element::MAX_BASIS,
};

/// An inner cell, eight outer points, and what their balls keep of it, about its first vertex.
pub(super) struct Cut<'a, S: Simd, const D: usize> {
    pub simd: S,
    pub plan: &'a Plan<'a, D>,
    pub cell: &'a Cell<D>,
    pub picked: &'a Picked<'a, D>,
    pub weights: &'a Lanes,
    pub kept: &'a Batch<D>,
}

impl<S: Simd, const D: usize> Cut<'_, S, D> {
    /// For a kernel with the constant `values` and linear elements: the moments of the pieces are all it takes.
    #[inline(always)]
    pub fn add_by_moments(&self, values: &[f64], tally: &mut Tally<'_, D>) {
        let mut moments = ByMoments(self.sums(), &self.plan.caps);
        self.kept.replay(self.simd, &mut moments);
        let m = self.linear(&moments.0);
        for (plane, &value) in values.iter().enumerate() {
            tally.add_pieces(D + 1, (self.picked, self.weights), (plane, value), &m);
        }
    }

    /// For any kernel and element: `rule` on each piece.
    #[inline(always)]
    pub fn add_by_points<const LINEAR: bool>(
        &self,
        rule: &Rule<D>,

        cloud: &mut Cloud<D>,
        tally: &mut Tally<'_, D>,
    ) {
        let (simd, plan, cell) = (self.simd, self.plan, self.cell);
        let (mut x, corner) = (Coords::load(simd, &self.kept.centres), cell.simplex.vertices()[0]);
        if plan.integrand.fixed_ball {
            let mut points = [Lanes::ZERO; D];
            self.picked.gather(&mut points, |group| &group.x);
            x = Coords::load(simd, &points) - x.constant(&corner);
        }
        let true_x = x + x.constant(&(self.picked.outer.origin + corner.coords));
        cloud.clear();
        let bonds = ToCloud { cloud, x, true_x };
        self.kept.replay(simd, &mut ByPoints { bonds, rule, caps: &plan.caps });
        cloud.evaluate(simd, plan, [self.picked.outer.cells[0].region, cell.region]);

        for plane in 0..plan.planes() {
            if LINEAR {
                let mut sums = self.sums();
                for (index, bonds) in cloud.bonds.iter().enumerate() {
                    sums.add_point(x + Coords::load(simd, &bonds.offset), cloud.weighted(simd, index, plane));
                }
                tally.add_pieces(D + 1, (self.picked, self.weights), (plane, 1.0), &self.linear(&sums));
            } else {
                tally.add_pieces(
                    plan.element.len(),
                    (self.picked, self.weights),
                    (plane, 1.0),
                    &self.products(x, cloud, plane),
                );
            }
        }
    }

    /// Empty sums about the inner cell's first vertex, where all barycentric coordinates but λ₀ vanish.
    #[inline(always)]
    fn sums(&self) -> Sums<Wide<S>, D> {
        Sums::about(Coords::load(self.simd, &[Lanes::ZERO; D]))
    }

    /// Mₐᵦ = ∫ λₐ λᵦ from the moments, since λₐ = ∇λₐ · y for a > 0, and all λ sum to one.
    #[inline(always)]
    fn linear(&self, sums: &Sums<Wide<S>, D>) -> [[Wide<S>; 4]; 4] {
        let gradients = &self.cell.gradients;
        let mut m = [[sums.volume; 4]; 4];
        for a in 1..=D {
            let gradient = sums.first.constant(&gradients[a].into());
            let mut weighted = sums.first;
            for i in 0..D {
                weighted[i] = sums.second(i).dot(gradient);
            }
            let first = sums.first.dot(gradient);
            m[a][0] = first;
            for b in 1..=a {
                m[a][b] = weighted.dot(weighted.constant(&gradients[b].into()));
            }
            m[0][0] -= first;
        }
        for a in 1..=D {
            for b in 1..=D {
                m[a][0] -= m[a.max(b)][a.min(b)];
            }
            m[0][0] -= m[a][0];
        }
        m
    }

    /// Mₐᵦ for any element, point by point.
    #[inline(always)]
    fn products(
        &self,
        x: Coords<Wide<S>, D>,
        cloud: &Cloud<D>,
        plane: usize,
    ) -> [[Wide<S>; MAX_BASIS]; MAX_BASIS] {
        let (simd, element, sums) = (self.simd, self.plan.element, self.sums());
        let zero = sums.volume;
        let (mut m, mut basis) = ([[zero; MAX_BASIS]; MAX_BASIS], [zero; MAX_BASIS]);
        for (index, bonds) in cloud.bonds.iter().enumerate() {
            let (y, mut lambda) = (x + Coords::load(simd, &bonds.offset), [zero.constant(1.0); 4]);
            for a in 1..=D {
                lambda[a] = y.dot(y.constant(&self.cell.gradients[a].into()));
                lambda[0] -= lambda[a];
            }
            element.basis(&lambda, &mut basis);
            let weight = cloud.weighted(simd, index, plane);
            for (a, row) in m.iter_mut().enumerate().take(element.len()) {
                let weighted = weight * basis[a];
                for (entry, &phi) in row[..=a].iter_mut().zip(&basis) {
                    *entry = weighted.times_plus(phi, *entry);
                }
            }
        }
        m
    }
}

/// Sums the moments of pieces. Caps still go through their rule, which may be inexact.
struct ByMoments<'a, T, const D: usize>(Sums<T, D>, &'a CapNodes);

impl<T: Real, const D: usize> Sink<T, D> for ByMoments<'_, T, D> {
    #[inline(always)]
    fn simplex(&mut self, vertices: [Coords<T, D>; 4]) {
        self.0.add_simplex(&vertices);
    }

    #[inline(always)]
    fn cap(&mut self, arc: Arc<T, D>) {
        let mut lump = arc.lump();
        if matches!(self.1, CapNodes::Centroid) {
            lump.covariance = [Coords([lump.volume.zero(); D]); D];
        }
        self.0.add_lump(&lump);
    }

    #[inline(always)]
    fn lump(&mut self, lump: Lump<T, D>) {
        self.0.add_lump(&lump);
    }
}

/// Turns pieces into weighted points.
pub(super) struct ByPoints<'a, P, const D: usize> {
    pub bonds: P,
    pub rule: &'a Rule<D>,
    pub caps: &'a CapNodes,
}

impl<T: Real, P: Points<T, D>, const D: usize> Sink<T, D> for ByPoints<'_, P, D> {
    #[inline(always)]
    fn simplex(&mut self, vertices: [Coords<T, D>; 4]) {
        on_simplex(&self.rule.nodes, &vertices, vertices[0][0].constant(1.0), &mut self.bonds);
    }

    #[inline(always)]
    fn cap(&mut self, arc: Arc<T, D>) {
        self.caps.on(&arc, &mut self.bonds);
    }

    #[inline(always)]
    fn lump(&mut self, lump: Lump<T, D>) {
        on_lump(&lump, &mut self.bonds);
    }
}

/// Turns points y into bonds from `x`.
struct ToCloud<'a, S: Simd, const D: usize> {
    cloud: &'a mut Cloud<D>,
    x: Coords<Wide<S>, D>,
    /// x in the mesh's own coordinates.
    true_x: Coords<Wide<S>, D>,
}

impl<S: Simd, const D: usize> Points<Wide<S>, D> for ToCloud<'_, S, D> {
    #[inline(always)]
    fn point(&mut self, y: Coords<Wide<S>, D>, weight: Wide<S>) {
        self.cloud.push(self.true_x, y - self.x, weight);
    }
}
