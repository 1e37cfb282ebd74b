//! Iterations for A u = b that need only products. Unlike faer's, they can report their residual and be stopped.

use nalgebra::DVector;

use crate::{error::Result, progress::Progress};

/// A linear map of vectors.
pub(crate) type Map<'a> = &'a dyn Fn(&DVector<f64>) -> DVector<f64>;

pub(crate) struct Krylov<'a> {
    pub matrix: Map<'a>,
    pub preconditioner: Map<'a>,
    /// The relative residual to reach.
    pub goal: f64,
    pub most_steps: usize,
    pub progress: Progress<'a>,
}

/// Where an iteration stands. It also ends if it breaks down, so the caller must judge the result.
pub(crate) struct Iterate {
    pub values: DVector<f64>,
    pub steps: usize,
    /// Whether conjugate gradients met a direction whose energy is negative beyond round-off.
    pub is_indefinite: bool,
    residual: DVector<f64>,
    load_norm: f64,
    /// The least relative residual so far.
    least: f64,
}

impl Iterate {
    fn zero(load: &DVector<f64>) -> Self {
        Self {
            values: DVector::zeros(load.len()),
            steps: 0,
            is_indefinite: false,
            residual: load.clone(),
            load_norm: load.norm(),
            least: 1.0,
        }
    }

    /// u += α p, for a direction p whose `image` Ap is known.
    fn advance(&mut self, alpha: f64, p: &DVector<f64>, image: &DVector<f64>) {
        self.values.axpy(alpha, p, 1.0);
        self.residual.axpy(-alpha, image, 1.0);
    }
}

impl Krylov<'_> {
    /// Preconditioned conjugate gradients, for a symmetric matrix and a symmetric preconditioner, both positive
    /// (Saad, Iterative Methods for Sparse Linear Systems, section 9.2).
    pub fn conjugate_gradients(&self, load: &DVector<f64>, start: Option<DVector<f64>>) -> Result<Iterate> {
        /// A singular matrix leaves no more negative energy than this share of p·p, if its diagonal is about one.
        const ROUND_OFF: f64 = 1e-6;
        let mut iterate = self.first_iterate(load, start);
        let mut p = DVector::zeros(load.len());
        let mut rz_old = 1.0;
        while self.goes_on(&mut iterate)? {
            let z = (self.preconditioner)(&iterate.residual);
            let rz = iterate.residual.dot(&z);
            p.axpy(1.0, &z, rz / rz_old); // p = z + βp
            let ap = (self.matrix)(&p);
            let alpha = rz / p.dot(&ap);
            if !(alpha > 0.0 && alpha.is_finite()) {
                iterate.is_indefinite = p.dot(&ap) < -ROUND_OFF * p.norm_squared();
                break;
            }
            iterate.advance(alpha, &p, &ap);
            iterate.steps += 1;
            rz_old = rz;
        }
        Ok(iterate)
    }

    /// BiCGStab with the preconditioner on the right, for any matrix (van der Vorst, Bi-CGSTAB, 1992).
    pub fn bicgstab(&self, load: &DVector<f64>, start: Option<DVector<f64>>) -> Result<Iterate> {
        /// The iteration starts afresh if the cosine between the residual and its shadow falls under this.
        const BREAKDOWN: f64 = 1e-14;
        let mut iterate = self.first_iterate(load, start);
        let mut shadow = iterate.residual.clone();
        let mut p = iterate.residual.clone();
        while self.goes_on(&mut iterate)? {
            // A step of biconjugate gradients.
            let y = (self.preconditioner)(&p);
            let v = (self.matrix)(&y);
            let pivot = shadow.dot(&v);
            let alpha = shadow.dot(&iterate.residual) / pivot;
            if !alpha.is_finite() {
                break;
            }
            iterate.advance(alpha, &y, &v);
            iterate.steps += 1;

            // A step that makes the residual least.
            let z = (self.preconditioner)(&iterate.residual);
            let t = (self.matrix)(&z);
            let omega = t.dot(&iterate.residual) / t.norm_squared();
            if !omega.is_normal() {
                break;
            }
            iterate.advance(omega, &z, &t);

            let rho = shadow.dot(&iterate.residual);
            if rho.abs() < BREAKDOWN * shadow.norm() * iterate.residual.norm() {
                shadow.clone_from(&iterate.residual);
                p.clone_from(&iterate.residual);
            } else {
                // p = r + β (p − ωv)
                p.axpy(-omega, &v, 1.0);
                p.axpy(1.0, &iterate.residual, rho / (pivot * omega));
            }
        }
        Ok(iterate)
    }

    /// The multiple of the `start` that has the least residual. So no start is worse than zero.
    fn first_iterate(&self, load: &DVector<f64>, start: Option<DVector<f64>>) -> Iterate {
        let mut iterate = Iterate::zero(load);
        let Some(start) = start else { return iterate };
        let image = (self.matrix)(&start);
        let factor = image.dot(load) / image.norm_squared();
        if factor.is_finite() {
            iterate.advance(factor, &start, &image);
        }
        iterate
    }

    /// Reports the share of the digits that are gained, and says whether more are wanted.
    fn goes_on(&self, iterate: &mut Iterate) -> Result<bool> {
        let residual = iterate.residual.norm() / iterate.load_norm;
        iterate.least = iterate.least.min(residual);
        self.progress.report(iterate.least.log(self.goal).clamp(0.0, 1.0))?;
        Ok(residual > self.goal && iterate.steps < self.most_steps)
    }
}
