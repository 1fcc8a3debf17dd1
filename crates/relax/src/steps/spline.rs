//! The cubic B-spline between texels.

/// The rows of [`spline`].
pub(super) const VALUE: usize = 0;
pub(super) const SLOPE: usize = 1;

/// The fractional bits of its weights.
pub(super) const SPLINE_BITS: u32 = 12;

/// The fractional bits of a position within a patch.
pub(super) const TEXEL_BITS: u32 = 16;

/// Positions within a texel are told apart to this many bits.
pub(super) const PHASE_BITS: u32 = 7;

/// The weights of four texels in the cubic B-spline and in its derivative, out of 2¹², by phase.
static SPLINE: [[[i16; 4]; 2]; 1 << PHASE_BITS] = {
    let mut table = [[[0; 4]; 2]; 1 << PHASE_BITS];
    let mut phase = 0;
    while phase < table.len() {
        let t = (phase as f64 + 0.5) / table.len() as f64;
        let u = 1.0 - t;
        let values = [u * u * u / 6.0, 2.0 / 3.0 - t * t * (1.0 - t / 2.0), 0.0, t * t * t / 6.0];
        let slopes = [-u * u / 2.0, t * (1.5 * t - 2.0), 0.0, t * t / 2.0];
        table[phase] = [summing_to(values, 4096), summing_to(slopes, 0)];
        phase += 1;
    }
    table
};

/// Rounds weights, and gives the third what makes the sum exact, so a flat target pulls nowhere.
const fn summing_to([a, b, _, d]: [f64; 4], sum: i16) -> [i16; 4] {
    let [a, b, d] = [(a * 4096.0) as i16, (b * 4096.0) as i16, (d * 4096.0) as i16];
    [a, b, sum - a - b - d, d]
}

#[inline(always)]
pub(super) fn spline(phase: u32) -> &'static [[i16; 4]; 2] {
    &SPLINE[phase as usize % SPLINE.len()]
}
