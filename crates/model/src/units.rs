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

/// Noise for each 16-bit coin.
pub type NoiseTable = [i16; 65536];

/// The coefficients of [`logistic`], for its SIMD variants.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Logistic {
    pub bend: [u16; 3],
    pub rest: [u16; 4],
    pub top: u16,
    pub ln_2: u16,
}

#[doc(hidden)]
pub const LOGISTIC: Logistic = Logistic {
    bend: [19994, 11029, 3899],
    rest: [3425, 180, 9154, 32657],
    top: 48265,
    ln_2: 45426,
};

/// `−logit ω` of a coin, in activity units, to within one of them.
///
/// It is a polynomial in 16-bit integers, which SIMD code evaluates several times faster than it
/// can read a table. With `x/2¹⁷` the smaller of ω and 1 − ω, the magnitude is
/// `17 ln 2 − ln x + ln(1 − x/2¹⁷)`.
#[inline(always)]
pub fn logistic(coin: u16) -> i16 {
    #[inline(always)]
    fn times(a: u16, b: u16) -> u16 {
        ((u32::from(a) * u32::from(b)) >> 16) as u16
    }
    let upper = (coin as i16) >> 15;
    let x = (coin ^ upper as u16) << 1 | 1;
    // A float's exponent and mantissa are log₂ x, straight between powers of two.
    let straight = (f32::from(x).to_bits().wrapping_sub(127 << 23) >> 11) as u16;
    let part = straight << 4;
    let [b0, b1, b2] = LOGISTIC.bend;
    let bend =
        times(times(part, !part), b0.wrapping_sub(times(part, b1.wrapping_sub(times(part, b2)))));
    let rest = LOGISTIC
        .rest
        .into_iter()
        .fold(0u16, |rest, coefficient| times(x, rest.wrapping_add(coefficient)));
    let small = bend.wrapping_add(rest) >> 4;
    let magnitude =
        (LOGISTIC.top.wrapping_sub(times(straight, LOGISTIC.ln_2)).wrapping_sub(small) >> 2) as i16;
    (magnitude ^ upper).wrapping_sub(upper)
}

/// [`logistic`] for each coin.
pub fn logistic_noise() -> &'static NoiseTable {
    static TABLE: LazyLock<Box<NoiseTable>> = LazyLock::new(|| tabulate(logistic));
    &TABLE
}

/// `−ln(−ln ω)` for each coin, in activity units.
pub fn gumbel_noise() -> &'static NoiseTable {
    static TABLE: LazyLock<Box<NoiseTable>> =
        LazyLock::new(|| tabulate(|coin| activity(-libm::log(-libm::log(midpoint(coin)))) as i16));
    &TABLE
}

fn tabulate(noise: impl Fn(u16) -> i16) -> Box<NoiseTable> {
    let mut table = Box::new([0; 65536]);
    table.iter_mut().zip(0..=u16::MAX).for_each(|(entry, coin)| *entry = noise(coin));
    table
}

fn midpoint(coin: u16) -> f64 {
    (f64::from(coin) + 0.5) / 65536.0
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

/// [`threshold`] without an offset, in 16 bits, for noise within ±15 nats.
#[inline(always)]
pub fn even_threshold(base: i32, noise: i16) -> i16 {
    const STEP: i32 = ACTIVITY_PER_NAT / WEIGHT_PER_NAT;
    let fine = noise.wrapping_add(((base & (STEP - 1)) + STEP - 1) as i16) >> STEP.ilog2();
    fine.wrapping_add((base >> STEP.ilog2()) as i16).max(0)
}

/// The most that integer arithmetic moves a binary site's conditional probability when
/// `neighbours` points lie within its stencil: half a step of each weight and of the activity and
/// one of the noise, through a slope of at most ¼, plus half a step of the coin.
pub fn quantisation_error(neighbours: usize) -> f64 {
    let weights = neighbours as f64 * 0.5 / f64::from(WEIGHT_PER_NAT);
    (weights + 1.5 / f64::from(ACTIVITY_PER_NAT)) / 4.0 + 0.5 / 65536.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_of_coins_that_accept_is_the_sigmoid() {
        for (alpha, field) in [(0.0, 0), (5.9, 700), (-3.3, 0), (2.0, 1500), (150.0, 19_000)] {
            let accepts = |noise: &&i16| field < threshold(activity(alpha), 0, i32::from(**noise));
            let share = logistic_noise().iter().filter(accepts).count() as f64 / 65536.0;
            let exact = 1.0 / (1.0 + (f64::from(field) / 128.0 - alpha).exp());
            assert!((share - exact).abs() <= quantisation_error(0), "{share} against {exact}");
        }
    }

    #[test]
    fn the_polynomial_is_within_a_step_of_the_logit_for_every_coin() {
        for coin in 0..=u16::MAX {
            let exact = libm::log(1.0 / midpoint(coin) - 1.0) * 1024.0;
            assert!((f64::from(logistic(coin)) - exact).abs() < 1.0, "coin {coin}");
            for base in [-204_800, -3, 6_301, 204_800] {
                assert_eq!(
                    i32::from(even_threshold(base, logistic(coin))),
                    threshold(base, 0, logistic(coin).into())
                );
            }
        }
    }

    #[test]
    fn no_threshold_reaches_a_saturated_weight() {
        let gumbel = i32::from(gumbel_noise()[65535]) - i32::from(gumbel_noise()[0]);
        let noise = gumbel.max(i32::from(logistic_noise()[0]));
        assert!(threshold(activity(MAX_ACTIVITY), i16::MAX, noise) < i32::from(MAX_WEIGHT));
    }
}
