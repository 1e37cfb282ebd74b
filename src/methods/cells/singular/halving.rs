//! When a singular kernel needs cells to be cut in parts, and how far.

// Fitted, not derived, for 1D, 2D and 3D. After a change, run the tests in `close_cells.rs`.
// Gaps are in units of the longest edge of two faces. Their odd digits avoid ties on grids.
/// Well-shaped cells are farther apart than this. Up to here the rules keep about 1e-3.
const TRIGGER: [f64; 3] = [0.253, 0.253, 0.183];
/// The gap to reach between parts of touching cells, whose rules have the lower degree.
const TOUCHING_GAP: [f64; 3] = [0.353, 0.353, 0.183];
/// The gap to reach between parts of other cells.
const CLOSE_GAP: [f64; 3] = [0.153, 0.153, 0.123];
/// Bounds the work on one pair of cells. It suffices for aspect ratios of about 30 in 2D and 8 in 3D.
const MOST_PARTS: [usize; 3] = [1000, 1000, 200];

#[derive(Clone, Copy)]
pub(super) struct Halving {
    pub trigger: f64,
    pub touching_gap: f64,
    pub close_gap: f64,
    pub most_parts: usize,
}

impl Halving {
    pub fn new(dimension: usize, singularity: f64) -> Self {
        // An integrable singularity has less of its weight in short bonds.
        let strength = (singularity / dimension as f64).clamp(0.0, 1.0);
        Self {
            trigger: TRIGGER[dimension - 1] * strength,
            touching_gap: TOUCHING_GAP[dimension - 1] * strength,
            close_gap: CLOSE_GAP[dimension - 1] * strength,
            most_parts: MOST_PARTS[dimension - 1],
        }
    }
}
