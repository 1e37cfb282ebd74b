//! Minimisation by the limited-memory BFGS method (Nocedal and Wright, Numerical Optimization, 2006, section 7.2).
//!
//! It asks for gradients alone. Near a minimum, differences of values are lost in round-off long before those are.

use std::collections::VecDeque;

use nalgebra::DVector;

/// The number of earlier steps that shape the next.
pub(super) const MEMORY: usize = 4;

/// A function to minimise, in variables for which its Hessian is near the identity.
pub(super) trait Objective {
    fn gradient(&mut self, point: &DVector<f64>) -> DVector<f64>;

    /// The largest multiple of a `direction` that one step may take.
    fn longest_step(&self, _direction: &DVector<f64>) -> f64 {
        f64::INFINITY
    }
}

/// A step, and the change of the gradient along it.
struct Secant {
    step: DVector<f64>,
    change: DVector<f64>,
    /// Their product, which is positive.
    curvature: f64,
}

/// A place on the line that is searched.
#[derive(Clone, Copy)]
struct Trial {
    length: f64,
    slope: f64,
}

/// The objective was last asked at `point`, after each of the methods.
pub(super) struct Lbfgs {
    pub point: DVector<f64>,
    pub gradient: DVector<f64>,
    /// The newest comes first.
    secants: VecDeque<Secant>,
}

impl Lbfgs {
    pub fn new(point: DVector<f64>, objective: &mut dyn Objective) -> Self {
        Self { gradient: objective.gradient(&point), point, secants: VecDeque::new() }
    }

    /// Goes on with an `objective` that has changed a little.
    pub fn refresh(&mut self, objective: &mut dyn Objective) {
        self.gradient = objective.gradient(&self.point);
    }

    pub fn forget(&mut self) {
        self.secants.clear();
    }

    pub fn step(&mut self, objective: &mut dyn Objective) {
        let mut step = self.direction();
        let mut change = self.gradient.clone();
        step *= self.search_line(&step, objective);
        change.axpy(1.0, &self.gradient, -1.0);
        let curvature = step.dot(&change);
        if curvature > 0.0 {
            self.secants.truncate(MEMORY - 1);
            self.secants.push_front(Secant { step, change, curvature });
        }
    }

    /// The two-loop recursion.
    fn direction(&self) -> DVector<f64> {
        let mut direction = -&self.gradient;
        let mut shares = [0.0; MEMORY];
        for (secant, share) in self.secants.iter().zip(&mut shares) {
            *share = secant.step.dot(&direction) / secant.curvature;
            direction.axpy(-*share, &secant.change, 1.0);
        }
        direction *=
            self.secants.front().map_or(1.0, |newest| newest.curvature / newest.change.norm_squared());
        for (secant, share) in self.secants.iter().zip(shares).rev() {
            direction.axpy(share - secant.change.dot(&direction) / secant.curvature, &secant.step, 1.0);
        }
        direction
    }

    /// Moves along a `direction` until the approximate Wolfe conditions hold (Hager and Zhang, A new conjugate gradient
    /// method with guaranteed descent and an efficient line search, 2005). Returns the multiple of it that was taken.
    fn search_line(&mut self, direction: &DVector<f64>, objective: &mut dyn Objective) -> f64 {
        /// The slope must lose its steepness down to this share, and must not turn into more than this share.
        const FLAT: f64 = 0.8;
        /// A step that is too short grows by this factor.
        const GROWTH: f64 = 4.0;
        /// A trial keeps this share of the bracket from its ends.
        const MARGIN: f64 = 0.1;
        const MOST_TRIALS: usize = 30;
        let longest = objective.longest_step(direction);
        let steepness = -self.gradient.dot(direction);
        let mut short = Trial { length: 0.0, slope: -steepness };
        let mut long: Option<Trial> = None;
        let mut taken = 0.0;
        let mut length = longest.min(1.0);
        for _ in 0..MOST_TRIALS {
            self.point.axpy(length - taken, direction, 1.0);
            taken = length;
            self.refresh(objective);
            let trial = Trial { length, slope: self.gradient.dot(direction) };
            if trial.slope.abs() <= FLAT * steepness || (trial.slope < 0.0 && length == longest) {
                break;
            } else if trial.slope < 0.0 {
                short = trial;
            } else {
                long = Some(trial);
            }
            length = long.map_or(longest.min(GROWTH * length), |long| {
                let root = short.slope / (short.slope - long.slope);
                let share = if root > MARGIN { root.min(1.0 - MARGIN) } else { MARGIN };
                short.length + share * (long.length - short.length)
            });
        }
        taken
    }
}
