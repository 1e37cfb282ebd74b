//! Numbers and places, as messages print them.

/// The coordinates of `point`, as errors hold them.
pub(crate) fn at<const D: usize>(point: &nalgebra::Point<f64, D>) -> Vec<f64> {
    point.iter().copied().collect()
}

/// `value` to `digits` significant digits.
fn rounded(value: f64, digits: usize) -> String {
    written(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// With an exponent only where that is shorter.
pub(super) fn written(value: f64) -> String {
    let plain = format!("{value}");
    let scientific = format!("{value:e}");
    if plain.len() <= scientific.len() + 3 { plain } else { scientific }
}

pub(crate) fn short(value: f64) -> String {
    rounded(value, 4)
}

/// Coordinates, as messages print them.
pub(crate) fn place(at: &[f64]) -> String {
    format!("({})", at.iter().map(|&x| rounded(x, 8)).collect::<Vec<_>>().join(", "))
}

/// The first few of `tags`.
pub(super) fn tags(tags: &[i32]) -> String {
    const SHOWN: usize = 12;
    let shown: Vec<String> = tags.iter().take(SHOWN).map(i32::to_string).collect();
    shown.join(", ") + if tags.len() > SHOWN { " and more" } else { "" }
}

/// A `share`, to two digits.
pub(super) fn percent(share: f64) -> String {
    format!("{}%", rounded(100.0 * share, 2))
}
