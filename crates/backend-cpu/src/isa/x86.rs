//! AVX2 and AVX-512. A value of either type exists only where the processor has that set.

use std::arch::x86_64::*;
use std::mem::transmute;

use bluegibbs_dag::random::RandomField;

use bluegibbs_model::units::LOGISTIC;
use bluegibbs_model::{SET_BITS, Simd};

use super::{BATCH, Isa, LANES, Portable, Task};

/// Runs `task`, or hands it back if `simd` is not an available x86 set.
pub(super) fn dispatch<T: Task>(simd: Simd, task: T) -> Result<T::Output, T> {
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn avx2<T: Task>(task: T) -> T::Output {
        task.run(Avx2)
    }
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
    fn avx512<T: Task>(task: T) -> T::Output {
        task.run(Avx512)
    }
    match simd {
        // SAFETY: the guard has detected every enabled feature.
        Simd::Avx2 if simd.is_available() => Ok(unsafe { avx2(task) }),
        // SAFETY: the guard has detected every enabled feature.
        Simd::Avx512 if simd.is_available() => Ok(unsafe { avx512(task) }),
        _ => Err(task),
    }
}

/// Ten Philox rounds on `$state`, an array of counters whose words are vectors with one block in
/// the low half of each 64-bit lane. The multiplication ignores the junk in the high halves.
macro_rules! philox_rounds {
    ($state:ident, $key:expr, $splat:ident, $mul:ident, $shift:ident, $xor:ident) => {
        let [mut key0, mut key1] = $key;
        let (factor0, factor1) = ($splat(0xD251_1F53_u32 as i32), $splat(0xCD9E_8D57_u32 as i32));
        for _ in 0..10 {
            for [a, b, c, d] in &mut $state {
                let (first, second) = ($mul(*a, factor0), $mul(*c, factor1));
                *a = $xor($shift::<32>(second), $xor(*b, $splat(key0 as i32)));
                *c = $xor($shift::<32>(first), $xor(*d, $splat(key1 as i32)));
                (*b, *d) = (second, first);
            }
            key0 = key0.wrapping_add(0x9E37_79B9);
            key1 = key1.wrapping_add(0xBB67_AE85);
        }
    };
}

/// [`logistic`](bluegibbs_model::units::logistic) on a vector of coins. Compilers widen its
/// multiplications to 32 bits, which halves the speed.
macro_rules! logistic {
    ($coins:expr, $splat:ident, $splat32:ident, $add:ident, $sub:ident, $sub32:ident, $xor:ident,
     $times:ident, $left:ident, $right:ident, $signed_right:ident, $right32:ident, $low:ident,
     $high:ident, $float:ident, $bits:ident, $pack:ident) => {{
        let upper = $signed_right::<15>($coins);
        let x = $xor($left::<1>($xor($coins, upper)), $splat(1));
        let (low, high) = ($bits($float($low(x, $splat(0)))), $bits($float($high(x, $splat(0)))));
        let bias = $splat32(127 << 23);
        let straight = $pack($right32::<11>($sub32(low, bias)), $right32::<11>($sub32(high, bias)));
        let part = $left::<4>(straight);
        let [b0, b1, b2] = LOGISTIC.bend;
        let slope = $sub($splat(b1 as i16), $times(part, $splat(b2 as i16)));
        let slope = $sub($splat(b0 as i16), $times(part, slope));
        let bend = $times($times(part, $xor(part, $splat(-1))), slope);
        let mut rest = $splat(0);
        for coefficient in LOGISTIC.rest {
            rest = $times(x, $add(rest, $splat(coefficient as i16)));
        }
        let large =
            $sub($splat(LOGISTIC.top as i16), $times(straight, $splat(LOGISTIC.ln_2 as i16)));
        let magnitude = $right::<2>($sub(large, $right::<4>($add(bend, rest))));
        $sub($xor(magnitude, upper), upper)
    }};
}

/// Whether the blocks of a batch share the high word of their column.
#[inline(always)]
fn shares_high_word(column: i64) -> bool {
    column >> 32 == (column + BATCH as i64 / 2 - 1) >> 32
}

#[inline(always)]
fn prefetch<T>(values: &[T], index: usize) {
    // SAFETY: every x86-64 has the instruction, and it reads nothing, whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(index).cast()) }
}

#[derive(Clone, Copy)]
struct Avx2;

impl Isa for Avx2 {
    #[inline(always)]
    #[rustfmt::skip]
    fn logistic(self, coins: &[u16; BATCH]) -> [i16; BATCH] {
        // SAFETY: `self` proves AVX2, and the transmutes are between plain data of one size.
        unsafe {
            let mut halves = transmute::<[u16; BATCH], [__m256i; 2]>(*coins);
            for half in &mut halves {
                *half = logistic!(
                    *half, _mm256_set1_epi16, _mm256_set1_epi32, _mm256_add_epi16, _mm256_sub_epi16,
                    _mm256_sub_epi32, _mm256_xor_si256, _mm256_mulhi_epu16, _mm256_slli_epi16,
                    _mm256_srli_epi16, _mm256_srai_epi16, _mm256_srli_epi32, _mm256_unpacklo_epi16,
                    _mm256_unpackhi_epi16, _mm256_cvtepi32_ps, _mm256_castps_si256, _mm256_packus_epi32
                );
            }
            transmute::<[__m256i; 2], [i16; BATCH]>(halves)
        }
    }

    #[inline(always)]
    fn prefetch<T>(self, values: &[T], index: usize) {
        prefetch(values, index);
    }

    #[inline(always)]
    fn philox(self, field: &RandomField, column: i64, row: i64) -> [[u16; BATCH]; 4] {
        if !shares_high_word(column) {
            return Portable.philox(field, column, row);
        }
        // SAFETY: `self` proves AVX2, and the transmute is between plain data of one size.
        unsafe {
            let mut rows = [[_mm256_setzero_si256(); 2]; 4];
            for half in 0..2 {
                let first = _mm256_set1_epi64x(column + 8 * half as i64);
                let even = _mm256_add_epi64(first, _mm256_setr_epi64x(0, 2, 4, 6));
                let odd = _mm256_add_epi64(even, _mm256_set1_epi64x(1));
                let high = _mm256_set1_epi64x(column >> 32);
                let (low_row, high_row) = (_mm256_set1_epi64x(row), _mm256_set1_epi64x(row >> 32));
                let mut state = [[even, high, low_row, high_row], [odd, high, low_row, high_row]];
                philox_rounds!(
                    state,
                    field.key(),
                    _mm256_set1_epi32,
                    _mm256_mul_epu32,
                    _mm256_srli_epi64,
                    _mm256_xor_si256
                );
                for (word, row) in rows.iter_mut().enumerate() {
                    row[half] = _mm256_blend_epi32::<0xAA>(
                        state[0][word],
                        _mm256_slli_epi64::<32>(state[1][word]),
                    );
                }
            }
            transmute::<[[__m256i; 2]; 4], [[u16; BATCH]; 4]>(rows)
        }
    }

    /// Plain loads beat the gather instructions, and can stop after half a chunk.
    #[inline(always)]
    fn weights(
        self,
        table: &[i16],
        runs: &[u32; LANES],
        (levels, limit): (&[u8; LANES], u8),
        len: usize,
    ) -> [i16; LANES] {
        assert!((1..1 << 30).contains(&table.len()));
        // SAFETY: `self` proves AVX2. The loads cover half of `runs` and `levels` each, indices are
        // clamped into the table, and the transmutes are between plain data of one size.
        unsafe {
            let mut halves = [_mm_setzero_si128(); 2];
            for (half, weights) in halves.iter_mut().enumerate() {
                if half == 1 && len <= 8 {
                    break;
                }
                let levels = _mm_loadl_epi64(levels.as_ptr().add(8 * half).cast());
                let indices = _mm256_add_epi32(
                    _mm256_loadu_si256(runs.as_ptr().add(8 * half).cast()),
                    _mm256_cvtepu8_epi32(_mm_min_epu8(levels, _mm_set1_epi8(limit as i8))),
                );
                let indices = _mm256_min_epu32(indices, _mm256_set1_epi32(table.len() as i32 - 1));
                // Through memory, since taking lanes out of a register costs more.
                let indices = transmute::<__m256i, [u32; 8]>(indices);
                let at = |lane: usize| {
                    *table.get_unchecked((&raw const indices[lane]).read_volatile() as usize)
                };
                *weights = _mm_setr_epi16(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7));
            }
            transmute::<__m256i, [i16; LANES]>(_mm256_setr_m128i(halves[0], halves[1]))
        }
    }

    #[inline(always)]
    fn below(self, values: &[i16; LANES], bound: i16) -> u16 {
        // SAFETY: `self` proves AVX2, and the load covers exactly `values`.
        unsafe {
            let less = _mm256_cmpgt_epi16(
                _mm256_set1_epi16(bound),
                _mm256_loadu_si256(values.as_ptr().cast()),
            );
            let bytes =
                _mm_packs_epi16(_mm256_castsi256_si128(less), _mm256_extracti128_si256::<1>(less));
            _mm_movemask_epi8(bytes) as u16
        }
    }

    #[inline(always)]
    fn expand(self, mask: u16, first: u32, out: &mut [u32; LANES]) {
        let [low, high] = mask.to_le_bytes();
        for (byte, lane, slot) in [(low, 0, 0), (high, 8, low.count_ones() as usize)] {
            // SAFETY: `self` proves AVX2. The load covers one table entry, and since `slot` is at
            // most 8 the store of eight words stays inside `out`.
            unsafe {
                let positions = _mm256_cvtepu8_epi32(_mm_loadl_epi64(
                    SET_BITS[usize::from(byte)].as_ptr().cast(),
                ));
                let values =
                    _mm256_add_epi32(positions, _mm256_set1_epi32(first.wrapping_add(lane) as i32));
                _mm256_storeu_si256(out.as_mut_ptr().add(slot).cast(), values);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Avx512;

impl Isa for Avx512 {
    #[inline(always)]
    #[rustfmt::skip]
    fn logistic(self, coins: &[u16; BATCH]) -> [i16; BATCH] {
        // SAFETY: `self` proves AVX-512, and the transmutes are between plain data of one size.
        unsafe {
            let coins = transmute::<[u16; BATCH], __m512i>(*coins);
            transmute::<__m512i, [i16; BATCH]>(logistic!(
                coins, _mm512_set1_epi16, _mm512_set1_epi32, _mm512_add_epi16, _mm512_sub_epi16,
                _mm512_sub_epi32, _mm512_xor_si512, _mm512_mulhi_epu16, _mm512_slli_epi16,
                _mm512_srli_epi16, _mm512_srai_epi16, _mm512_srli_epi32, _mm512_unpacklo_epi16,
                _mm512_unpackhi_epi16, _mm512_cvtepi32_ps, _mm512_castps_si512, _mm512_packus_epi32
            ))
        }
    }

    #[inline(always)]
    fn prefetch<T>(self, values: &[T], index: usize) {
        prefetch(values, index);
    }

    #[inline(always)]
    fn philox(self, field: &RandomField, column: i64, row: i64) -> [[u16; BATCH]; 4] {
        if !shares_high_word(column) {
            return Portable.philox(field, column, row);
        }
        // SAFETY: `self` proves AVX-512, and the transmute is between plain data of one size.
        unsafe {
            let even = _mm512_add_epi64(
                _mm512_set1_epi64(column),
                _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14),
            );
            let odd = _mm512_add_epi64(even, _mm512_set1_epi64(1));
            let high = _mm512_set1_epi64(column >> 32);
            let (low_row, high_row) = (_mm512_set1_epi64(row), _mm512_set1_epi64(row >> 32));
            let mut state = [[even, high, low_row, high_row], [odd, high, low_row, high_row]];
            philox_rounds!(
                state,
                field.key(),
                _mm512_set1_epi32,
                _mm512_mul_epu32,
                _mm512_srli_epi64,
                _mm512_xor_si512
            );
            let mut rows = state[0];
            for (row, odd) in rows.iter_mut().zip(state[1]) {
                *row = _mm512_mask_shuffle_epi32::<0xA0>(*row, 0xAAAA, odd);
            }
            transmute::<[__m512i; 4], [[u16; BATCH]; 4]>(rows)
        }
    }

    #[inline(always)]
    fn weights(
        self,
        table: &[i16],
        runs: &[u32; LANES],
        levels: (&[u8; LANES], u8),
        len: usize,
    ) -> [i16; LANES] {
        Avx2.weights(table, runs, levels, len)
    }

    #[inline(always)]
    fn below(self, values: &[i16; LANES], bound: i16) -> u16 {
        // SAFETY: `self` proves AVX-512, and the load covers exactly `values`.
        unsafe {
            _mm256_cmplt_epi16_mask(
                _mm256_loadu_si256(values.as_ptr().cast()),
                _mm256_set1_epi16(bound),
            )
        }
    }

    #[inline(always)]
    fn expand(self, mask: u16, first: u32, out: &mut [u32; LANES]) {
        // SAFETY: `self` proves AVX-512, and the store covers exactly `out`.
        unsafe {
            let lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let values = _mm512_add_epi32(lanes, _mm512_set1_epi32(first as i32));
            _mm512_storeu_si512(out.as_mut_ptr().cast(), _mm512_maskz_compress_epi32(mask, values));
        }
    }
}
