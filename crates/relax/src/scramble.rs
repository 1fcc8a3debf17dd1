//! Numbers that look random from site to site.

/// 64 such bits.
pub(crate) fn scramble(x: i64, y: i64) -> u64 {
    let mixed = (x as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        ^ (y as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// A number within ±0.48.
pub(crate) fn jitter(x: i64, y: i64, axis: usize) -> f64 {
    (f64::from((scramble(x, y) >> (32 + 16 * axis)) as u16) / 65535.0 - 0.5) * 0.96
}
