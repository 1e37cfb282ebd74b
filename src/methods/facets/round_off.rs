//! The round-off that is left where the two terms of the matrix nearly cancel.
//!
//! Lengths are in horizons. A cell K of height t gives its facets jumps of the size w = |K|/t². Each pair of facets
//! puts an error of ε G w w′ in some entries, and the errors add as squares. A diagonal entry is about |K| times the
//! mass of γ beyond t.

use super::plan::Plan;
use crate::error::Warning;

/// ε, with the number of entries that an error goes to, in 1D, 2D and 3D. It is fitted so that the estimate is from
/// one to about ten times the error.
const NOISE: [f64; 3] = [1.5e-13, 3e-14, 3e-14];

/// What one cell adds to the sums.
struct Terms {
    /// Its height t and its volume |K|.
    height: f64,
    volume: f64,
    /// w².
    jump_squared: f64,
    /// G at the distance of its diameter.
    green: f64,
}

impl<const D: usize> Plan<'_, D> {
    /// Warns if round-off may pass the tolerance, which is relative and in the Frobenius norm.
    pub fn round_off(&self) -> Option<Warning> {
        let mesh = &self.job.dofs.mesh;
        let cells: Vec<Terms> = mesh.cells_outside_collar().map(|cell| self.terms(cell)).collect();
        let all_jumps: f64 = cells.iter().map(|cell| cell.jump_squared).sum();
        let green_squared = self.green.integral_of_square(D);

        let mut errors = 0.0;
        let mut diagonals = 0.0;
        for Terms { height, volume, jump_squared, green } in &cells {
            // The sum of (G w′)² over the other facets is bounded twice: by all of them at the least distance,
            // and by a whole ball of facets like this one.
            errors += jump_squared * (all_jumps * green * green).min(jump_squared * green_squared / volume);
            diagonals += (volume * self.green.diagonal(*height)).powi(2);
        }
        let estimate = NOISE[D - 1] * (errors / diagonals).sqrt();
        let ratio = cells.iter().map(|cell| cell.height.recip()).fold(0.0, f64::max);
        (estimate > self.tolerance).then_some(Warning::LargeHorizon { ratio, estimate })
    }

    fn terms(&self, cell: usize) -> Terms {
        let height = self.heights[cell] / self.horizon;
        let cell = self.job.dofs.mesh.cell(cell);
        let volume = cell.volume() / self.horizon.powi(D as i32);
        Terms {
            height,
            volume,
            jump_squared: (volume / (height * height)).powi(2),
            green: self.green.at(cell.diameter() / self.horizon),
        }
    }
}
