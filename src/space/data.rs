//! From the functions f and g to vectors.

use std::{cell::LazyCell, ops::Range};

use nalgebra::DVector;

use super::{choices::Dirichlet, dofs::Dofs};
use crate::{
    error::{Error, Result, at, place, short},
    geometry::Point,
    krylov::Krylov,
    mesh::Role,
    progress::Progress,
    quadrature::rule::gauss_nodes,
    value::Function,
};

/// A function of a point and its region, which writes the components of its value.
pub(crate) type Source<'a, const D: usize> = &'a dyn Fn(Point<D>, i32, &mut [f64]);

/// A rule with so many degrees more shows the error of the usual one.
pub(crate) const FINER: usize = 2;

impl<const D: usize> Dofs<D> {
    /// ∫ f φᵢ for i in `range`: over the collar for constrained functions, and otherwise over the other cells.
    pub fn integrals(&self, range: Range<usize>, components: usize, f: Source<'_, D>) -> Result<Vec<f64>> {
        self.integrals_over(
            &|cell| self.counts_for(cell, &range),
            range.clone(),
            self.data_degree(),
            components,
            f,
        )
    }

    /// What a finer rule would add to ∫ f φᵢ, for all free functions. It is zero if f is not finite for that rule.
    pub fn load_error(&self, components: usize, f: Source<'_, D>) -> Vec<f64> {
        let range = 0..self.free;
        let by_rule = |degree| {
            self.integrals_over(&|cell| self.counts_for(cell, &range), range.clone(), degree, components, f)
        };
        match [0, FINER].map(|more| by_rule(self.data_degree() + more)) {
            [Ok(usual), Ok(finer)] => finer.iter().zip(usual).map(|(finer, usual)| finer - usual).collect(),
            _ => vec![0.0; self.free * components],
        }
    }

    /// The degree of the rule for f and g.
    fn data_degree(&self) -> usize {
        2 * self.element.degree + 3
    }

    /// ∫ f φᵢ outside the collar for its functions, which is the load that goes straight to it. Each cell counts
    /// for the block of rows that has its first function, or else for the first block.
    pub fn load_on_collar(&self, wanted: Range<usize>, components: usize, f: Source<'_, D>) -> Vec<f64> {
        let counts = |cell: usize| {
            let first =
                self.of_cell(cell).iter().map(|&dof| dof as usize).filter(|&dof| dof < self.free).min();
            self.mesh.role(cell) != Role::Collar && wanted.contains(&first.unwrap_or(0))
        };
        // The system itself has no need of f on a cell with no unknown.
        let unknown = |_| vec![f64::NAN; self.collar().len() * components];
        self.integrals_over(&counts, self.collar(), self.data_degree(), components, f).unwrap_or_else(unknown)
    }

    fn integrals_over(
        &self,
        counts: &dyn Fn(usize) -> bool,
        range: Range<usize>,
        degree: usize,
        components: usize,
        f: Source<'_, D>,
    ) -> Result<Vec<f64>> {
        let rule = gauss_nodes(D, degree);
        let bases: Vec<_> = rule.iter().map(|node| self.element.at(&node.0)).collect();
        let mut integrals = vec![0.0; range.len() * components];
        let mut value = vec![0.0; components];
        let counts = |&cell: &usize| self.touches(cell, &range) && counts(cell);
        for index in (0..self.mesh.cell_count()).filter(counts) {
            let cell = self.mesh.cell(index);
            let volume = cell.volume();
            for ((lambda, weight), basis) in rule.iter().zip(&bases) {
                let point = cell.point(lambda);
                f(point, self.mesh.region(index), &mut value);
                check_finite(&value, &point, range.start >= self.free)?;
                for (&dof, phi) in self.of_cell(index).iter().zip(basis) {
                    if range.contains(&(dof as usize)) {
                        let sums = &mut integrals[(dof as usize - range.start) * components..];
                        sums.iter_mut()
                            .zip(&value)
                            .for_each(|(sum, value)| *sum += value * phi * weight * volume);
                    }
                }
            }
        }
        Ok(integrals)
    }

    /// The values of the constrained functions, for the datum `g`.
    pub fn constrain(&self, dirichlet: Dirichlet, components: usize, g: Function<'_, D>) -> Result<Vec<f64>> {
        if dirichlet == Dirichlet::Projected {
            return self.project(components, g);
        }
        let points = &self.points[self.free..];
        let mut values = vec![0.0; points.len() * components];
        for (point, value) in points.iter().zip(values.chunks_exact_mut(components)) {
            g(*point, value);
            check_finite(value, point, true)?;
        }
        self.ground(&mut values, g)?;
        Ok(values)
    }

    /// Sets the grounded ones among the constrained `values` of a scalar `g` to zero, which they must nearly be.
    fn ground(&self, values: &mut [f64], g: Function<'_, D>) -> Result<()> {
        /// This share of the largest value of g is round-off, as from the coordinates in a file.
        const ROUNDING: f64 = 1e-6;
        let size_at = |point: &Point<D>| {
            let mut value = [0.0];
            g(*point, &mut value);
            value[0].abs()
        };
        let largest = LazyCell::new(|| {
            self.points.iter().map(size_at).filter(|size| size.is_finite()).fold(0.0, f64::max)
        });
        for dof in self.grounded.iter().map(|&dof| dof as usize) {
            let value = std::mem::take(&mut values[dof - self.free]);
            if value != 0.0 && value.abs() > ROUNDING * *largest {
                let place = place(&at(&self.points[dof]));
                return Err(Error::unsupported(
                    format!(
                        "g is {} at {place} on the mesh's boundary, so u jumps to the zero outside",
                        short(value)
                    ),
                    "with no horizon g must vanish there: let it fall to zero across a collar, or use a finite horizon",
                ));
            }
        }
        Ok(())
    }

    /// The L² projection of g on the collar, by conjugate gradients.
    ///
    /// Scaled by its diagonal, a mass matrix has a small condition number on any mesh.
    fn project(&self, components: usize, g: Function<'_, D>) -> Result<Vec<f64>> {
        /// The residual's reduction: past all digits.
        const GOAL: f64 = 1e-17;
        let held = self.free..self.len();
        let mass = self.mass(held.clone(), held.clone(), components);
        let diagonal = DVector::from_fn(mass.rows(), |i, _| mass.get(i, i).copied().unwrap_or(1.0));
        let load = DVector::from_vec(self.integrals(held, components, &|point, _, out| g(point, out))?);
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
        Ok(krylov.conjugate_gradients(&load)?.values.data.into())
    }
}

fn check_finite<const D: usize>(value: &[f64], point: &Point<D>, in_collar: bool) -> Result<()> {
    if value.iter().all(|component| component.is_finite()) {
        return Ok(());
    }
    let (what, fix) = match in_collar {
        true => ("the datum g", "define it on the whole collar"),
        false => ("the source f", "define it on every cell outside the collar"),
    };
    Err(Error::NotFinite { what: what.into(), at: at(point), fix })
}
