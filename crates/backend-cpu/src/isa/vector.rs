//! Vectors of 128 bits: one text for NEON, SSE4.2 and WebAssembly.
//!
//! Loops fill the arrays here, because the closures of `map` are not always inlined, and would
//! then be compiled without the instruction set.

use bluegibbs_dag::random::RandomField;
use bluegibbs_model::units::LOGISTIC;
use bluegibbs_model::vector::{Token, times};
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, i16x8, i32x4, mask16x8, u16x8, u32x4};

use super::{BATCH, Isa, LANES, PHILOX_FACTORS, PHILOX_KEY_STEPS, Portable, shares_high_word};
use crate::layout::{STRIP, Site};

type Halves = u16x8<Token>;
type Words = u32x4<Token>;

/// The vectors of 16-bit lanes in a chunk.
const PARTS: usize = LANES / 8;

/// The sites that [`Isa::expand`] writes without asking. Few chunks have more points.
const USUAL_SITES: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Vector128(pub(super) Token);

impl Vector128 {
    #[inline(always)]
    fn halves(self, value: u16) -> Halves {
        u16x8::splat(self.0, value)
    }

    #[inline(always)]
    fn words(self, value: u32) -> Words {
        u32x4::splat(self.0, value)
    }

    /// The low and the high words of 32-bit products.
    #[inline(always)]
    fn product(self, words: Words, factor: u32) -> (Words, Words) {
        let (first, second) = words.widening_mul(self.words(factor));
        first.bitcast::<Words>().deinterleave(second.bitcast::<Words>())
    }

    /// `log₂ x` with 12 fractional bits, straight between powers of two.
    #[inline(always)]
    fn straight(self, x: Words) -> Words {
        let float: f32x4<Token> = x.bitcast::<i32x4<Token>>().to_float();
        (float.bitcast::<Words>() - (127u32 << 23)) >> 11
    }

    /// [`logistic`](bluegibbs_model::units::logistic) on a vector of coins.
    #[inline(always)]
    fn noise(self, coins: Halves) -> i16x8<Token> {
        let upper: Halves = (coins.cast_signed() >> 15).cast_unsigned();
        let x = (coins ^ upper) << 1 | 1;
        let pairs: Words = x.bitcast();
        let straight: Halves =
            (self.straight(pairs & 0xFFFF) | self.straight(pairs >> 16) << 16).bitcast();
        let (part, [b0, b1, b2]) = (straight << 4, LOGISTIC.bend);
        let slope = self.halves(b0) - times(part, self.halves(b1) - times(part, self.halves(b2)));
        let bend = times(times(part, !part), slope);
        let mut rest = self.halves(0);
        for coefficient in LOGISTIC.rest {
            rest = times(x, rest + coefficient);
        }
        let large = self.halves(LOGISTIC.top) - times(straight, self.halves(LOGISTIC.ln_2));
        let magnitude = (large - ((bend + rest) >> 4)) >> 2;
        ((magnitude ^ upper) - upper).cast_signed()
    }
}

/// A bit for each lane of a chunk's comparisons.
#[inline(always)]
fn bits([a, b, c, d]: [mask16x8<Token>; PARTS]) -> u32 {
    (a.narrow(b).to_bitmask() | c.narrow(d).to_bitmask() << 16) as u32
}

impl Isa for Vector128 {
    #[inline(never)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.vectorize(work)
    }

    #[inline(always)]
    fn philox(self, field: &RandomField, column: i64, row: i64) -> [[u16; STRIP]; BATCH] {
        if !shares_high_word(column) {
            return Portable.philox(field, column, row);
        }
        let mut columns = [[0; STRIP]; BATCH];
        // A lane is a block. Two vectors of them hide each other's latency, and fit the registers.
        for (half, columns) in columns.as_chunks_mut::<{ BATCH / 2 }>().0.iter_mut().enumerate() {
            let first = u32x4::load_array(self.0, [0, 1, 2, 3]) + (column as u32 + 8 * half as u32);
            let (high, low_row, high_row) = (
                self.words((column >> 32) as u32),
                self.words(row as u32),
                self.words((row >> 32) as u32),
            );
            let mut state =
                [[first, high, low_row, high_row], [first + 4, high, low_row, high_row]];
            let mut key = field.key();
            for _ in 0..10 {
                for [a, b, c, d] in &mut state {
                    let (left, right) =
                        (self.product(*a, PHILOX_FACTORS[0]), self.product(*c, PHILOX_FACTORS[1]));
                    (*a, *c) = (right.1 ^ (*b ^ key[0]), left.1 ^ (*d ^ key[1]));
                    (*b, *d) = (right.0, left.0);
                }
                key[0] = key[0].wrapping_add(PHILOX_KEY_STEPS[0]);
                key[1] = key[1].wrapping_add(PHILOX_KEY_STEPS[1]);
            }
            let outs = columns.as_flattened_mut().as_chunks_mut::<8>().0.as_chunks_mut::<4>().0;
            for (out, [a, b, c, d]) in outs.iter_mut().zip(state) {
                let top = a.bitcast::<Halves>().interleave(b.bitcast::<Halves>());
                let bottom = c.bitcast::<Halves>().interleave(d.bitcast::<Halves>());
                for (slot, top, bottom) in [(0, top.0, bottom.0), (2, top.1, bottom.1)] {
                    let blocks = top.bitcast::<Words>().interleave(bottom.bitcast::<Words>());
                    out[slot] = blocks.0.bitcast::<Halves>().to_array();
                    out[slot + 1] = blocks.1.bitcast::<Halves>().to_array();
                }
            }
        }
        columns
    }

    #[inline(always)]
    fn logistic(self, coins: &[u16; LANES]) -> [i16; LANES] {
        let mut noise = [0; LANES];
        for (noise, coins) in noise.as_chunks_mut().0.iter_mut().zip(coins.as_chunks().0) {
            *noise = self.noise(u16x8::load_array_ref(self.0, coins)).to_array();
        }
        noise
    }

    #[inline(always)]
    fn earliest(self, ranks: &[u16; LANES], mask: u32, now: u16) -> (u16, u32) {
        let mut waits = [self.halves(0); PARTS];
        for (part, ranks) in ranks.as_chunks().0.iter().enumerate() {
            let others = mask16x8::from_bitmask(self.0, (!mask >> (8 * part)).into());
            let wait = u16x8::load_array_ref(self.0, ranks) - now;
            waits[part] = wait | others.to_vector().cast_unsigned();
        }
        let [a, b, c, d] = waits;
        let least = a.min(b).min(c.min(d)).reduce_min();
        let equal = [a.simd_eq(least), b.simd_eq(least), c.simd_eq(least), d.simd_eq(least)];
        (least, bits(equal) & mask)
    }

    #[inline(always)]
    fn below(self, values: &[i16; LANES], bound: i16) -> u32 {
        let mut less = [mask16x8::splat(self.0, false); PARTS];
        for (less, values) in less.iter_mut().zip(values.as_chunks().0) {
            *less = i16x8::load_array_ref(self.0, values).simd_lt(bound);
        }
        bits(less)
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn prefetch<T>(self, values: &[T], index: usize) {
        super::x86::prefetch(values, index);
    }

    #[inline(always)]
    fn expand(self, mut mask: u32, first: Site, out: &mut [Site; LANES]) {
        for (slot, site) in out.iter_mut().enumerate() {
            if slot >= USUAL_SITES && mask == 0 {
                break;
            }
            *site = first.beside(mask.trailing_zeros() as usize % LANES);
            mask &= mask.wrapping_sub(1);
        }
    }
}
