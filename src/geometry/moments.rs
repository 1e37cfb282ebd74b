//! The integrals of 1, y and y⊗y over a region.

use std::mem::take;

use super::{
    coords::Coords,
    points::{FACTORIAL, Matrix, Point},
};
use crate::simd::{Lanes, Real, Simd, Wide};

/// The volume, centroid and covariance of a region. They fix the integral of every quadratic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moments<const D: usize> {
    /// V = ∫ 1.
    pub volume: f64,
    /// c = (1/V) ∫ y.
    pub centroid: Point<D>,
    /// (1/V) ∫ (y − c)⊗(y − c).
    pub covariance: Matrix<D>,
}

/// [`Moments`] over [`Real`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lump<T, const D: usize> {
    pub volume: T,
    pub centroid: Coords<T, D>,
    pub covariance: [Coords<T, D>; D],
}

impl<T: Real, const D: usize> Lump<T, D> {
    /// With every length times `factor`.
    #[inline(always)]
    pub fn scaled(mut self, factor: f64) -> Self {
        self.volume = self.volume * factor.powi(D as i32);
        self.centroid = self.centroid.scaled(factor);
        for row in &mut self.covariance {
            *row = row.scaled(factor * factor);
        }
        self
    }
}

impl<const D: usize> From<Lump<f64, D>> for Moments<D> {
    fn from(lump: Lump<f64, D>) -> Self {
        let covariance = Matrix::from_fn(|i, j| lump.covariance[i][j]);
        Self { volume: lump.volume, centroid: lump.centroid.point(), covariance }
    }
}

impl<const D: usize> From<Moments<D>> for Lump<f64, D> {
    fn from(moments: Moments<D>) -> Self {
        let covariance = moments.covariance.data.0.map(Coords);
        Self { volume: moments.volume, centroid: moments.centroid.into(), covariance }
    }
}

/// Running sums of ∫ 1, ∫ y and ∫ y⊗y, with y measured from `origin`.
#[derive(Clone, Copy)]
pub(crate) struct Sums<T, const D: usize> {
    pub origin: Coords<T, D>,
    pub volume: T,
    pub first: Coords<T, D>,
    /// Only the lower triangle is kept: read it through [`Sums::second`].
    lower: [Coords<T, D>; D],
}

impl<T: Real, const D: usize> Sums<T, D> {
    #[inline(always)]
    pub fn about(origin: Coords<T, D>) -> Self {
        let volume = origin[0].zero();
        let first = Coords([volume; D]);
        Self { origin, volume, first, lower: [first; D] }
    }

    /// ∫ yᵢ y.
    #[inline(always)]
    pub fn second(&self, i: usize) -> Coords<T, D> {
        let mut row = self.lower[i];
        for j in i + 1..D {
            row[j] = self.lower[j][i];
        }
        row
    }

    /// Adds a⊗b to the second moment. The sum of all that is added must be symmetric.
    #[inline(always)]
    pub fn add_product(&mut self, a: Coords<T, D>, b: Coords<T, D>) {
        for i in 0..D {
            for j in 0..=i {
                self.lower[i][j] = a[i].times_plus(b[j], self.lower[i][j]);
            }
        }
    }

    /// Adds `value` times the identity to the second moment.
    #[inline(always)]
    pub fn add_isotropic(&mut self, value: T) {
        for i in 0..D {
            self.lower[i][i] += value;
        }
    }

    #[inline(always)]
    pub fn add_point(&mut self, point: Coords<T, D>, weight: T) {
        let y = point - self.origin;
        self.volume += weight;
        self.first = self.first + y * weight;
        self.add_product(y * weight, y);
    }

    /// With s = Σ vᵢ: ∫ y = V s/(D + 1), and ∫ y⊗y = V (s⊗s + Σ vᵢ⊗vᵢ)/((D + 1)(D + 2)).
    #[inline(always)]
    pub fn add_simplex(&mut self, vertices: &[Coords<T, D>; 4]) {
        let volume = Coords::determinant(vertices).abs() * (1.0 / FACTORIAL[D]);
        let share = volume * (1.0 / ((D + 1) * (D + 2)) as f64);
        let mut y = [vertices[0] - self.origin; 4];
        let mut sum = y[0];
        for v in 1..=D {
            y[v] = vertices[v] - self.origin;
            sum = sum + y[v];
        }
        for i in 0..D {
            for j in 0..=i {
                let mut square = sum[i] * sum[j];
                for vertex in &y[..=D] {
                    square = vertex[i].times_plus(vertex[j], square);
                }
                self.lower[i][j] = square.times_plus(share, self.lower[i][j]);
            }
        }
        self.first = self.first.along(sum, volume * (1.0 / (D + 1) as f64));
        self.volume += volume;
    }

    #[inline(always)]
    pub fn add_lump(&mut self, lump: &Lump<T, D>) {
        self.add_point(lump.centroid, lump.volume);
        for i in 0..D {
            self.lower[i] = self.lower[i].along(lump.covariance[i], lump.volume);
        }
    }

    /// The central moments. Lanes outside `present` get no volume, at the origin.
    #[inline(always)]
    pub fn lump(&self, present: T::Mask) -> Lump<T, D> {
        let inverse = self.volume.inverse().only(present);
        let mean = self.first * inverse;
        let mut covariance = self.lower;
        for (i, row) in covariance.iter_mut().enumerate() {
            *row = (self.second(i) * inverse).along(mean, -mean[i]);
        }
        Lump { volume: self.volume.only(present), centroid: self.origin + mean, covariance }
    }
}

/// Sums in memory, about zero.
impl<const D: usize> Sums<Lanes, D> {
    pub const ZERO: Self = {
        let zeros = Coords([Lanes::ZERO; D]);
        Self { origin: zeros, volume: Lanes::ZERO, first: zeros, lower: [zeros; D] }
    };

    #[inline(always)]
    pub fn add_multiple<S: Simd>(&mut self, factor: Wide<S>, other: &Sums<Wide<S>, D>) {
        self.volume.add_product(factor, other.volume);
        for i in 0..D {
            self.first[i].add_product(factor, other.first[i]);
            for j in 0..=i {
                self.lower[i][j].add_product(factor, other.lower[i][j]);
            }
        }
    }

    /// Leaves zeros.
    #[inline(always)]
    pub fn take<S: Simd>(&mut self, simd: S) -> Sums<Wide<S>, D> {
        let mut sums = Sums::about(Coords::load(simd, &self.origin.0));
        sums.volume = take(&mut self.volume).load(simd);
        for i in 0..D {
            sums.first[i] = take(&mut self.first[i]).load(simd);
            for j in 0..=i {
                sums.lower[i][j] = take(&mut self.lower[i][j]).load(simd);
            }
        }
        sums
    }
}
