//! Samples that spread evenly, and do not fall in step with a grid.

/// The fractional parts of its multiples spread most evenly (Weyl's sequence).
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// Up to `count` indices under `total`. If there are no more than that, they are all.
pub(crate) fn scattered(count: usize, total: usize) -> impl Iterator<Item = usize> {
    (0..count.min(total)).map(move |i| if total <= count { i } else { (share(i) * total as f64) as usize })
}

/// Number `index` of a sequence in [0, 1).
pub(crate) fn share(index: usize) -> f64 {
    (index as f64 * GOLDEN_RATIO).fract()
}
