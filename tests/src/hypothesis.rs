//! Pearson's chi-square test.

/// The chance that one test of a true hypothesis rejects it. The suite runs about ten with fixed
/// seeds, so a deliberate change of the random fields has one chance in 10⁴ of a false alarm.
pub const SIGNIFICANCE: f64 = 1e-5;

/// The probability of a fit at least as bad as that of `observed` counts to `chances`. Outcomes
/// expected fewer than 10 times are pooled.
pub fn p_value(observed: &[u64], chances: &[f64]) -> f64 {
    let draws = observed.iter().sum::<u64>() as f64;
    let cells = observed.iter().zip(chances).map(|(&seen, chance)| (seen as f64, chance * draws));
    let (mut cells, rare): (Vec<_>, Vec<_>) = cells.partition(|&(_, expected)| expected >= 10.0);
    if !rare.is_empty() {
        cells.push(rare.iter().fold((0.0, 0.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1)));
    }
    let statistic: f64 =
        cells.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected).sum();
    upper_gamma((cells.len() - 1) as f64 / 2.0, statistic / 2.0)
}

/// The regularised upper incomplete gamma function for a whole or half-whole `shape`, built up
/// from shape ½ or 0 by its recurrence.
fn upper_gamma(shape: f64, x: f64) -> f64 {
    let mut order = shape.fract();
    let mut tail = if order > 0.0 { libm::erfc(x.sqrt()) } else { 0.0 };
    while order < shape {
        tail += (order * x.max(1e-300).ln() - x - libm::lgamma(order + 1.0)).exp();
        order += 1.0;
    }
    tail
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tails_match_the_tables() {
        for (freedom, critical) in [(1.0, 3.841), (2.0, 5.991), (9.0, 16.919), (100.0, 124.342)] {
            assert!((upper_gamma(freedom / 2.0, critical / 2.0) - 0.05).abs() < 1e-4);
        }
    }
}
