//! The inner integrals over the pieces of one cell, for eight outer points.

use super::{
    bonds::{BondBuffer, PlaneValues},
    inner::{InnerIntegrals, Products},
    outer::Gathered,
    pairs::CellPairs,
};
use crate::{
    ball::Batch,
    geometry::{
        cap::Arc,
        coords::Coords,
        moments::{Lump, Sums},
        piece::Sink,
    },
    kernel::{BondLanes, End, Run},
    quadrature::{
        Rule,
        points::{ByPoints, CapNodes, Points},
    },
    simd::{LANES, Lanes, Real, Simd, Wide},
    space::element::MAX_BASIS,
};

/// Eight outer points, and what their balls keep of the inner cell. Coordinates are about its first vertex.
pub(super) struct Pieces<'a, S: Simd, const D: usize> {
    pub simd: S,
    pub pairs: CellPairs<'a, D>,
    pub points: Gathered<'a, D>,
    pub weights: Wide<S>,
    pub batch: &'a Batch<D>,
}

impl<S: Simd, const D: usize> Pieces<'_, S, D> {
    /// For a constant kernel and linear elements, the moments of the pieces are all it takes.
    #[inline(always)]
    pub fn add_by_moments(&self, integrals: &mut InnerIntegrals<D>) {
        let CellPairs { plan, regions, .. } = self.pairs;
        let mut moments = ByMoments { sums: self.no_moments(), caps: &plan.caps };
        self.batch.replay(self.simd, &mut moments);
        for (plane, &constant) in regions.constants.iter().enumerate() {
            integrals.add_moments(self.pairs, plane, self.weights, constant, &moments.sums);
        }
    }

    /// For any kernel and element: `rule` on each piece.
    #[inline(always)]
    pub fn add_by_points<const LINEAR: bool>(
        &self,
        rule: &Rule<D>,
        buffer: &mut BondBuffer<D>,
        integrals: &mut InnerIntegrals<D>,
    ) {
        let simd = self.simd;
        let CellPairs { plan, outer, inner, regions } = self.pairs;
        let corner = inner.simplex.vertices()[0];
        let mut x = Coords::load(simd, &self.batch.centres);
        if plan.integrand.fixed_ball {
            x = Coords::load(simd, &self.points.x()) - x.constant(&corner);
        }
        buffer.clear();
        let points = ToBonds { buffer, x, true_x: x + x.constant(&(outer.origin + corner.coords)) };
        self.batch.replay(simd, &mut ByPoints { points, rule, caps: &plan.caps });
        let items = buffer.bonds().len();
        let run =
            || Run { items, cells: [self.points.cells(), [inner.index as u32; LANES]], fixed: Some(End::X) };
        buffer.locate(plan, std::iter::once_with(run));
        buffer.evaluate(simd, plan, regions.tags);

        for plane in 0..plan.planes.count() {
            let values = buffer.values(plan).plane(plane);
            if LINEAR {
                let mut moments = self.no_moments();
                for (item, bonds) in buffer.bonds().iter().enumerate() {
                    moments.add_point(x + Coords::load(simd, &bonds.offset), values.weighted(simd, item));
                }
                integrals.add_moments(self.pairs, plane, self.weights, 1.0, &moments);
            } else {
                let m = self.products(x, buffer.bonds(), values);
                integrals.add_products(plan, plane, self.weights, &m);
            }
        }
    }

    /// Empty sums about the inner cell's first vertex, where all barycentric coordinates but λ₀ vanish.
    #[inline(always)]
    fn no_moments(&self) -> Sums<Wide<S>, D> {
        Sums::about(Coords::load(self.simd, &[Lanes::ZERO; D]))
    }

    /// Mₐᵦ for any element, point by point.
    #[inline(always)]
    fn products(
        &self,
        x: Coords<Wide<S>, D>,
        bonds: &[BondLanes<D>],
        values: PlaneValues<'_>,
    ) -> Products<S, MAX_BASIS> {
        let CellPairs { plan, inner, .. } = self.pairs;
        let zero = x[0].zero();
        let mut m = [[zero; MAX_BASIS]; MAX_BASIS];
        let mut basis = [zero; MAX_BASIS];
        for (item, bonds) in bonds.iter().enumerate() {
            let y = x + Coords::load(self.simd, &bonds.offset);
            let mut lambda = [zero.constant(1.0); 4];
            for a in 1..=D {
                lambda[a] = y.dot(y.constant(&inner.gradients[a].into()));
                lambda[0] -= lambda[a];
            }
            plan.element.basis(&lambda, &mut basis);
            let weight = values.weighted(self.simd, item);
            for (a, row) in m.iter_mut().enumerate().take(plan.element.len()) {
                let weighted = weight * basis[a];
                for (product, &phi) in row[..=a].iter_mut().zip(&basis) {
                    *product = weighted.times_plus(phi, *product);
                }
            }
        }
        m
    }
}

/// Sums the moments of pieces. Caps still go through their rule, which may be inexact.
struct ByMoments<'a, T, const D: usize> {
    sums: Sums<T, D>,
    caps: &'a CapNodes,
}

impl<T: Real, const D: usize> Sink<T, D> for ByMoments<'_, T, D> {
    #[inline(always)]
    fn simplex(&mut self, vertices: [Coords<T, D>; 4]) {
        self.sums.add_simplex(&vertices);
    }

    #[inline(always)]
    fn cap(&mut self, arc: Arc<T, D>) {
        let mut lump = arc.lump();
        if matches!(self.caps, CapNodes::Centroid) {
            lump.covariance = [Coords([lump.volume.zero(); D]); D];
        }
        self.sums.add_lump(&lump);
    }

    #[inline(always)]
    fn lump(&mut self, lump: Lump<T, D>) {
        self.sums.add_lump(&lump);
    }
}

/// Turns points y into bonds from `x`.
struct ToBonds<'a, S: Simd, const D: usize> {
    buffer: &'a mut BondBuffer<D>,
    x: Coords<Wide<S>, D>,
    /// x in the mesh's own coordinates.
    true_x: Coords<Wide<S>, D>,
}

impl<S: Simd, const D: usize> Points<Wide<S>, D> for ToBonds<'_, S, D> {
    #[inline(always)]
    fn point(&mut self, y: Coords<Wide<S>, D>, weight: Wide<S>) {
        self.buffer.push(self.true_x, y - self.x, weight);
    }
}
