//! B-splines on a uniform grid. A side of one node stands for a missing axis.

use crate::geometry::Vector;

/// The splines are cubic. A lower order needs a finer grid for the same error, and costs more in all.
pub(super) const ORDER: usize = 4;

/// A box of the grid's nodes. Its values are stored with the first axis running fastest.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub corner: [u32; 3],
    pub sides: [u32; 3],
}

impl Window {
    pub fn whole(shape: [usize; 3]) -> Self {
        Self { corner: [0; 3], sides: shape.map(|side| side as u32) }
    }

    pub fn len(self) -> usize {
        self.sides.iter().map(|&side| side as usize).product()
    }

    /// Calls `found` with the position in `part` of each of its lines, and the index of the line's first node here.
    #[inline(always)]
    pub fn visit_lines(self, part: Self, mut found: impl FnMut([usize; 2], usize)) {
        let [x, y, z] = [0, 1, 2].map(|axis| (part.corner[axis] - self.corner[axis]) as usize);
        let [width, height, _] = self.sides.map(|side| side as usize);
        for k in 0..part.sides[2] as usize {
            for j in 0..part.sides[1] as usize {
                found([j, k], ((z + k) * height + y + j) * width + x);
            }
        }
    }
}

/// The Nᴰ splines of order `N` that are not zero at one point. Spline g ends at g + 1, and begins N steps before.
pub(super) struct SplinesAt<const D: usize, const N: usize = ORDER> {
    pub window: Window,
    /// Each spline is a product of one of these for each axis.
    factors: [[f64; N]; 3],
}

impl<const D: usize, const N: usize> SplinesAt<D, N> {
    /// At a `place` that is given in steps, and is not negative.
    #[inline(always)]
    pub fn new(place: &Vector<D>) -> Self {
        let mut splines = Self { window: Window::whole([1; 3]), factors: [[1.0; N]; 3] };
        for axis in 0..D {
            let first = place[axis] as u32;
            splines.window.corner[axis] = first;
            splines.window.sides[axis] = N as u32;
            splines.factors[axis] = on_a_step(place[axis] - f64::from(first));
        }
        splines
    }

    /// Adds `weight` times each spline to the `values` of a `window`.
    #[inline(always)]
    pub fn add_to(&self, values: &mut [f64], window: Window, weight: f64) {
        let [x, y, z] = &self.factors;
        window.visit_lines(self.window, |[j, k], start| {
            let factor = weight * y[j] * z[k];
            values[start..][..N].iter_mut().zip(x).for_each(|(sum, spline)| *sum += factor * spline);
        });
    }

    /// The function whose coefficients are the `values` of a `window`.
    #[inline(always)]
    pub fn combine(&self, values: &[f64], window: Window) -> f64 {
        let [x, y, z] = &self.factors;
        let mut sums = [0.0; N];
        window.visit_lines(self.window, |[j, k], start| {
            let factor = y[j] * z[k];
            sums.iter_mut().zip(&values[start..][..N]).for_each(|(sum, value)| *sum += factor * value);
        });
        sums.iter().zip(x).map(|(sum, spline)| sum * spline).sum()
    }
}

/// The `N` splines on one step, at this `share` of it, by the recurrence of Cox and de Boor.
#[inline(always)]
fn on_a_step<const N: usize>(share: f64) -> [f64; N] {
    let mut values = [0.0; N];
    values[0] = 1.0;
    for degree in 1..N {
        let mut rising = 0.0;
        for (j, value) in values[..=degree].iter_mut().enumerate() {
            let lower = *value * (1.0 / degree as f64);
            let to_end = (j + 1) as f64 - share;
            *value = rising + to_end * lower;
            rising = (degree as f64 - to_end) * lower;
        }
    }
    values
}
