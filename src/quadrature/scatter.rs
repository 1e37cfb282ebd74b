//! Samples that spread evenly, and do not fall in step with a grid.

/// The golden ratio less one. The fractional parts of its multiples form the most even of Weyl's sequences.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// Up to `count` indices under `total`. If `total` is at most `count`, these are all indices.
pub(crate) fn scattered(count: usize, total: usize) -> impl Iterator<Item = usize> {
    (0..count.min(total)).map(move |i| if total <= count { i } else { (share(i) * total as f64) as usize })
}

/// Number `index` of a sequence in [0, 1).
pub(crate) fn share(index: usize) -> f64 {
    (index as f64 * GOLDEN_RATIO).fract()
}

/// The barycentric coordinates of points on a simplex with `N` corners, for up to three. They come in so many `orbits`
/// of cyclic shifts about its middle, so their mean is exact for a linear function. Each `round` has others, and all rounds
/// together cover the simplex evenly.
pub(crate) fn orbits<const N: usize>(round: usize, orbits: usize) -> Vec<[f64; N]> {
    /// The first two powers of one over the plastic number, which are to a square what the golden ratio is to a line.
    const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
    let [turn, offset] = STEPS.map(|step| (0.5 + step * round as f64).fract());
    let orbit = |index: usize| {
        // Each orbit has a shell of the same measure. Every other one mirrors the offset, which cancels its first order.
        let within = if index.is_multiple_of(2) { offset } else { 1.0 - offset };
        let measure = (index as f64 + within) / orbits as f64;
        let along = (turn + share(index)).fract();
        let (side, outward) = match N {
            3 => ([along, 1.0 - along, 0.0], measure.sqrt()),
            _ => ([1.0, 0.0, 0.0], measure),
        };
        let coordinate = move |corner: usize| (1.0 - outward) / N as f64 + outward * side[corner % N];
        (0..N).map(move |shift| std::array::from_fn(|corner| coordinate(corner + shift)))
    };
    (0..orbits).flat_map(orbit).collect()
}
