//! The integer units of the update rule, and the noise that turns coins into thresholds.
//!
//! A site becomes a point when `ω < sigmoid(α − βS)`, that is when `βS < α − logit ω`. Both
//! sides are kept as integers in nats, with β folded into the weights, so β = 0 needs no special
//! case. With several classes each class has its own threshold, made from Gumbel noise, and the
//! class whose field is farthest below its threshold wins: that choice follows the softmax.

use std::sync::LazyLock;

/// Weights, fields and thresholds count in this many steps per nat.
pub const WEIGHT_PER_NAT: i32 = 128;

/// Activities and noise count in this many steps per nat.
pub const ACTIVITY_PER_NAT: i32 = 1024;

/// The largest magnitude of a class's activity, in nats.
pub const MAX_ACTIVITY: f64 = 200.0;

/// Weights saturate here. No threshold is as large, so saturation changes no decision.
pub const MAX_WEIGHT: i16 = i16::MAX;

/// The activity offset of a site where a class may not be.
pub const FORBIDDEN: i16 = i16::MIN;

/// Noise for each 16-bit coin. The spare last entry lets SIMD code read entries as 32-bit words.
pub type NoiseTable = [i16; 65537];

/// `−logit ω` for each coin, in activity units.
pub fn logistic_noise() -> &'static NoiseTable {
    static TABLE: LazyLock<Box<NoiseTable>> = LazyLock::new(|| {
        let mut table = Box::new([0; 65537]);
        for coin in 0..32768 {
            let uniform = midpoint(coin);
            table[coin] = activity(libm::log((1.0 - uniform) / uniform)) as i16;
            table[65535 - coin] = -table[coin];
        }
        table
    });
    &TABLE
}

/// `−ln(−ln ω)` for each coin, in activity units.
pub fn gumbel_noise() -> &'static NoiseTable {
    static TABLE: LazyLock<Box<NoiseTable>> = LazyLock::new(|| {
        let mut table = Box::new([0; 65537]);
        for coin in 0..65536 {
            table[coin] = activity(-libm::log(-libm::log(midpoint(coin)))) as i16;
        }
        table
    });
    &TABLE
}

fn midpoint(coin: usize) -> f64 {
    (coin as f64 + 0.5) / 65536.0
}

/// Nats in activity units.
pub fn activity(nats: f64) -> i32 {
    libm::round(nats * f64::from(ACTIVITY_PER_NAT)) as i32
}

/// The threshold, in weight units, of a class with the given base activity, site offset and
/// noise. Rounding up loses nothing, since the field is a whole number.
#[inline(always)]
pub fn threshold(base: i32, offset: i16, noise: i32) -> i32 {
    const STEP: i32 = ACTIVITY_PER_NAT / WEIGHT_PER_NAT;
    let sum = base + i32::from(offset) + noise;
    if offset == FORBIDDEN { 0 } else { ((sum + STEP - 1) >> STEP.ilog2()).max(0) }
}

/// The most that integer arithmetic moves a binary site's conditional probability when
/// `neighbours` points lie within its stencil: half a step of each weight, of the activity and of
/// the noise, through a slope of at most ¼, plus half a step of the coin.
pub fn quantisation_error(neighbours: usize) -> f64 {
    let weights = neighbours as f64 * 0.5 / f64::from(WEIGHT_PER_NAT);
    (weights + 1.0 / f64::from(ACTIVITY_PER_NAT)) / 4.0 + 0.5 / 65536.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_of_coins_that_accept_is_the_sigmoid() {
        for (alpha, field) in [(0.0, 0), (5.9, 700), (-3.3, 0), (2.0, 1500), (150.0, 19_000)] {
            let accepts = |noise: &&i16| field < threshold(activity(alpha), 0, i32::from(**noise));
            let share = logistic_noise()[..65536].iter().filter(accepts).count() as f64 / 65536.0;
            let exact = 1.0 / (1.0 + (f64::from(field) / 128.0 - alpha).exp());
            assert!((share - exact).abs() <= quantisation_error(0), "{share} against {exact}");
        }
    }

    #[test]
    fn no_threshold_reaches_a_saturated_weight() {
        let gumbel = i32::from(gumbel_noise()[65535]) - i32::from(gumbel_noise()[0]);
        let noise = gumbel.max(i32::from(logistic_noise()[0]));
        assert!(threshold(activity(MAX_ACTIVITY), i16::MAX, noise) < i32::from(MAX_WEIGHT));
    }
}
