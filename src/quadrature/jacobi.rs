//! Gauss–Jacobi rules, by the eigenvalue method of Golub and Welsch, Math. Comp. 23 (1969).

use nalgebra::DMatrix;

/// `count` pairs (t, weight) for ∫₀¹ f(t) tᵖ dt with p = `power` > −1, exact to degree 2 `count` − 1.
pub(crate) fn gauss_jacobi(count: usize, power: f64) -> Vec<(f64, f64)> {
    // The Jacobi matrix, from the three-term recurrence of the polynomials for the weight (1 + x)ᵖ on [−1, 1].
    let recurrence = DMatrix::from_fn(count, count, |i, j| {
        let n = i.max(j) as f64;
        let sum = 2.0 * n + power;
        match i.abs_diff(j) {
            0 if i == 0 => power / (power + 2.0),
            0 => power * power / (sum * (sum + 2.0)),
            1 => 2.0 * n * (n + power) / (sum * (sum * sum - 1.0).sqrt()),
            _ => 0.0,
        }
    });
    // Its eigenvalues are the nodes, and its eigenvectors' first components give the weights.
    let eigen = recurrence.symmetric_eigen();
    let node =
        |i: usize| ((eigen.eigenvalues[i] + 1.0) / 2.0, eigen.eigenvectors[(0, i)].powi(2) / (power + 1.0));
    let mut rule: Vec<_> = (0..count).map(node).collect();
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
}

#[cfg(test)]
mod tests {
    #[test]
    fn integrates_monomials_against_its_weight() {
        for power in [-0.98, -0.5, 0.0, 0.5, 2.0] {
            for count in 1..=33 {
                let rule = super::gauss_jacobi(count, power);
                for n in 0..2 * count as i32 {
                    let sum: f64 = rule.iter().map(|(t, weight)| weight * t.powi(n)).sum();
                    approx::assert_relative_eq!(
                        sum,
                        1.0 / (f64::from(n) + power + 1.0),
                        max_relative = 1e-12
                    );
                }
            }
        }
    }
}
