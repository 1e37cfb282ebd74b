//! A few of many points, whose values interpolate a polynomial at all of them.
//!
//! They are approximate Fekete points, from Gram-Schmidt with pivoting on the Vandermonde matrix (Sommariva and Vianello,
//! Computing approximate Fekete points by QR factorizations of Vandermonde matrices, 2009). Unlike a grid on a box they
//! lie in the cells themselves, where the kernel is known to be smooth, and they need only a total degree.

use nalgebra::{DMatrix, DVector};

use crate::{geometry::Point, mesh::tree::Bounds};

/// A smooth function's terms are taken to fall by this factor with each degree.
const DECAY: f64 = 0.4;
/// Points are added until what is left of each is this share of a term of the next degree. So flat sets get fewer.
const NEGLIGIBLE: f64 = 0.1;

/// Products of Chebyshev's polynomials on a box, each scaled to its size in a smooth function.
struct Polynomials<const D: usize> {
    bounds: Bounds<D>,
    degree: usize,
}

pub(super) struct Skeleton<const D: usize> {
    /// The indices of its points among the candidates.
    pub chosen: Vec<usize>,
    polynomials: Polynomials<D>,
    /// From the values at its points to the factors of those polynomials.
    factors: DMatrix<f64>,
}

impl<const D: usize> Skeleton<D> {
    /// Among these `candidates`. The matrix has a column for each of them, with the share of each chosen point in it.
    pub fn new(candidates: &[Point<D>], degree: usize) -> (Self, DMatrix<f64>) {
        let polynomials = Polynomials { bounds: Bounds::of_points(candidates.iter().copied()), degree };
        let mut rest = polynomials.at(candidates);
        let least = NEGLIGIBLE * DECAY.powi(degree as i32 + 1);
        let mut chosen = Vec::new();
        let mut directions = Vec::new();
        let mut parts = Vec::new();
        let mut squares: DVector<f64> =
            rest.row_iter().map(|row| row.norm_squared()).collect::<Vec<_>>().into();
        while chosen.len() < rest.nrows().min(rest.ncols()) && squares.max() > least * least {
            let pivot = squares.imax();
            let direction = rest.row(pivot).transpose().normalize();
            let part = &rest * &direction;
            squares.fill(0.0);
            for (mut column, &share) in rest.column_iter_mut().zip(&direction) {
                for ((value, square), part) in
                    column.as_mut_slice().iter_mut().zip(squares.as_mut_slice()).zip(part.as_slice())
                {
                    *value -= share * part;
                    *square += *value * *value;
                }
            }
            chosen.push(pivot);
            directions.push(direction);
            parts.push(part);
        }
        // Back substitution makes each function one at its own point, and zero at the others.
        for own in (0..chosen.len()).rev() {
            for later in own + 1..chosen.len() {
                let overlap = parts[own][chosen[later]];
                for vectors in [&mut parts, &mut directions] {
                    let (earlier, rest) = vectors.split_at_mut(later);
                    earlier[own].axpy(-overlap, &rest[0], 1.0);
                }
            }
            let pivot = parts[own][chosen[own]];
            parts[own] /= pivot;
            directions[own] /= pivot;
        }
        let skeleton = Self { chosen, polynomials, factors: DMatrix::from_columns(&directions) };
        (skeleton, DMatrix::from_columns(&parts).transpose())
    }

    /// At some `points`, the polynomial that has these `values` at the skeleton's.
    pub fn interpolate(&self, values: &DVector<f64>, points: &[Point<D>]) -> DVector<f64> {
        self.polynomials.at(points) * (&self.factors * values)
    }
}

impl<const D: usize> Polynomials<D> {
    /// A row for each point.
    fn at(&self, points: &[Point<D>]) -> DMatrix<f64> {
        let Self { bounds, degree } = *self;
        let (longest, _) = bounds.longest_side();
        let along = |axis: usize| {
            let side = bounds.high[axis] - bounds.low[axis];
            let decay = if side > 0.0 { DECAY * side / longest } else { 0.0 };
            let place = |point: &Point<D>| {
                if side > 0.0 { 2.0 * (point[axis] - bounds.low[axis]) / side - 1.0 } else { 0.0 }
            };
            let first = DVector::from_iterator(points.len(), points.iter().map(|point| decay * place(point)));
            let mut terms = vec![DVector::repeat(points.len(), 1.0), first];
            for n in 2..=degree {
                terms.push(2.0 * terms[1].component_mul(&terms[n - 1]) - decay * decay * &terms[n - 2]);
            }
            terms
        };
        let by_axis: [_; D] = std::array::from_fn(along);
        let mut columns = Vec::new();
        for code in 0..(degree + 1).pow(D as u32) {
            let powers: [usize; D] =
                std::array::from_fn(|axis| code / (degree + 1).pow(axis as u32) % (degree + 1));
            if powers.iter().sum::<usize>() <= degree {
                let factors = (1..D).map(|axis| &by_axis[axis][powers[axis]]);
                columns
                    .push(factors.fold(by_axis[0][powers[0]].clone(), |product, factor| {
                        product.component_mul(factor)
                    }));
            }
        }
        DMatrix::from_columns(&columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quadrature::scatter::share;

    #[test]
    fn interpolates_polynomials_and_takes_few_points_on_a_line() {
        let cubic = |p: &Point<2>| p.x.powi(3) - 2.0 * p.x * p.y * p.y + 1.0;
        // The first power scatters the points along the diagonal, and the second over the square.
        for (power, count) in [(1, 4), (2, 10)] {
            let place = |i: usize| Point::from([share(i), share(i.pow(power))]);
            let points: Vec<_> = (0..60).map(place).collect();
            let (skeleton, shares) = Skeleton::new(&points, 3);
            assert!(skeleton.chosen.len() == count && shares.amax() < 3.0);
            let values = DVector::from_iterator(count, skeleton.chosen.iter().map(|&i| cubic(&points[i])));
            let exact = DVector::from_iterator(60, points.iter().map(cubic));
            approx::assert_relative_eq!(shares.tr_mul(&values), exact, epsilon = 1e-12);
            approx::assert_relative_eq!(skeleton.interpolate(&values, &points), exact, epsilon = 1e-12);
        }
    }
}
