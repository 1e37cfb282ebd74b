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

    /// Goes `length` along a `direction`, whose `image` under A is known.
    fn advance(&mut self, length: f64, direction: &DVector<f64>, image: &DVector<f64>) {
        self.values.axpy(length, direction, 1.0);
        self.residual.axpy(-length, image, 1.0);
    }
}

impl Krylov<'_> {
    /// Preconditioned conjugate gradients, for a symmetric matrix and a symmetric preconditioner, both positive.
    pub fn conjugate_gradients(&self, load: &DVector<f64>) -> Result<Iterate> {
        /// A singular matrix leaves no more negative energy than this share of p·p, if its diagonal is about one.
        const ROUND_OFF: f64 = 1e-6;
        let mut iterate = Iterate::zero(load);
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

    /// BiCGStab, for any matrix.
    pub fn biconjugate_gradients(&self, load: &DVector<f64>) -> Result<Iterate> {
        /// The iteration starts afresh if the cosine between the residual and its shadow falls under this.
        const BREAKDOWN: f64 = 1e-14;
        let mut iterate = Iterate::zero(load);
        let mut shadow = load.clone();
        let mut search = load.clone();
        while self.goes_on(&mut iterate)? {
            let direction = (self.preconditioner)(&search);
            let image = (self.matrix)(&direction);
            let pivot = shadow.dot(&image);
            let length = shadow.dot(&iterate.residual) / pivot;
            if !length.is_finite() {
                break;
            }
            iterate.advance(length, &direction, &image);
            iterate.steps += 1;

            let second = (self.preconditioner)(&iterate.residual);
            let second_image = (self.matrix)(&second);
            let damping = second_image.dot(&iterate.residual) / second_image.norm_squared();
            if !damping.is_normal() {
                break;
            }
            iterate.advance(damping, &second, &second_image);

            let size = shadow.dot(&iterate.residual);
            if size.abs() < BREAKDOWN * shadow.norm() * iterate.residual.norm() {
                shadow.clone_from(&iterate.residual);
                search.clone_from(&iterate.residual);
            } else {
                search.axpy(-damping, &image, 1.0);
                search.axpy(1.0, &iterate.residual, size / (pivot * damping));
            }
        }
        Ok(iterate)
    }

    /// Reports the share of the digits that are gained, and says whether more are wanted.
    fn goes_on(&self, iterate: &mut Iterate) -> Result<bool> {
        let residual = iterate.residual.norm() / iterate.load_norm;
        iterate.least = iterate.least.min(residual);
        self.progress.report(iterate.least.log(self.goal).clamp(0.0, 1.0))?;
        Ok(residual > self.goal && iterate.steps < self.most_steps)
    }
}
