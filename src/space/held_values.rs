//! From the datum g to the constrained values.

use std::cell::LazyCell;

use nalgebra::DVector;

use super::{
    choices::Dirichlet,
    constraints::{Claim, Exterior, Holder},
    datum::{ErasedDatum, Purpose, Sample},
    dofs::Dofs,
};
use crate::{
    error::{Error, Remedy, Result, at, place, short},
    krylov::Krylov,
    progress::Progress,
};

const HELD: Purpose =
    Purpose { name: "the datum g", fix: "define it on the whole collar, and on the supports" };

impl<const D: usize> Dofs<D> {
    /// The values of the constrained points.
    pub fn held_values(&self, dirichlet: Dirichlet, g: &ErasedDatum<'_, D>) -> Result<Vec<f64>> {
        match dirichlet {
            Dirichlet::Interpolated => self.at_constrained_points(g),
            Dirichlet::Projected => self.projected(g),
        }
    }

    /// Where several regions hold a component, it gets the mean of their values.
    fn at_constrained_points(&self, g: &ErasedDatum<'_, D>) -> Result<Vec<f64>> {
        let n = g.components;
        let claims = &self.constraints.claims;
        let point = |claim: &Claim| self.constraints.points[claim.point as usize];
        let mut samples =
            claims.iter().map(|claim| Sample::new(&self.mesh, claim.cell as usize, point(claim)));
        let claimed = g.at(&mut samples);
        HELD.check_finite(&claimed, |index| point(&claims[index / n]))?;

        let mut values = Vec::with_capacity(self.constraints.points.len() * n);
        let mut first = 0;
        for of_point in claims.chunk_by(|a, b| a.point == b.point) {
            for component in 0..n {
                let value = |index: usize| claimed[(first + index) * n + component];
                let holding =
                    (0..of_point.len()).filter(|&index| of_point[index].components.contains(component));
                values.push(mean(holding.map(value)).unwrap_or(value(0)));
            }
            first += of_point.len();
        }
        if self.exterior == Exterior::Zero {
            self.zero_on_boundary(&mut values, g)?;
        }
        Ok(values)
    }

    /// Sets the `values` of a scalar `g` that the exterior holds to zero, which they must nearly be.
    fn zero_on_boundary(&self, values: &mut [f64], g: &ErasedDatum<'_, D>) -> Result<()> {
        /// This share of the largest value of g is round-off, as from the coordinates in a file.
        const ROUNDING: f64 = 1e-6;
        let largest = LazyCell::new(|| {
            let sizes = self.interpolate(0..self.len(), g).into_iter().map(f64::abs);
            sizes.filter(|size| size.is_finite()).fold(0.0, f64::max)
        });
        for (point, _) in
            self.constraints.held.iter().enumerate().filter(|(_, held)| held.by == Holder::Exterior)
        {
            let value = std::mem::take(&mut values[point]);
            if value != 0.0 && value.abs() > ROUNDING * *largest {
                let place = place(&at(&self.constraints.points[point]));
                return Err(Error::unsupported(
                    format!(
                        "g is {} at {place} on the mesh's boundary, so u jumps to the zero outside",
                        short(value)
                    ),
                    "with no horizon g must vanish there: let it fall to zero across a collar, or use a finite horizon",
                ).or("give u beyond the mesh with `Assembler::outside`").advising([Remedy::Outside]));
            }
        }
        Ok(())
    }

    /// The L² projection of g on the collar, by conjugate gradients.
    ///
    /// Scaled by its diagonal, a mass matrix has a small condition number on any mesh (Wathen, Realistic eigenvalue
    /// bounds for the Galerkin mass matrix, 1987).
    fn projected(&self, g: &ErasedDatum<'_, D>) -> Result<Vec<f64>> {
        /// The residual's reduction: past all digits.
        const GOAL: f64 = 1e-17;
        let held = self.eliminated();
        let mass = self.sum_over_cells(held.clone(), held.clone(), g.components, &self.mass());
        let diagonal = DVector::from_fn(mass.rows(), |i, _| mass.get(i, i).copied().unwrap_or(1.0));
        let load = DVector::from_vec(self.integrals(held, self.data_degree(), g, &HELD)?);
        let times_mass = |x: &DVector<f64>| {
            let mut image = DVector::zeros(x.len());
            sprs::prod::mul_acc_mat_vec_csr(mass.view(), x.as_slice(), image.as_mut_slice());
            image
        };
        let krylov = Krylov {
            matrix: &times_mass,
            preconditioner: &|residual| residual.component_div(&diagonal),
            goal: GOAL,
            most_steps: usize::MAX,
            progress: Progress::new(None),
        };
        Ok(krylov.conjugate_gradients(&load, None)?.values.data.into())
    }
}

/// The mean of some values. If they are all equal, it has no round-off.
fn mean(mut values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let count = values.clone().count() as f64;
    let first = values.next()?;
    Some(values.fold(first, |mean, value| mean + (value - first) / count))
}
