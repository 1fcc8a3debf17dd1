//! AVX2 and AVX-512. A value of either type exists only where the processor has that set.

use std::arch::x86_64::*;
use std::mem::transmute;

use bluegibbs_dag::random::RandomField;

use bluegibbs_model::units::LOGISTIC;
use bluegibbs_model::{SET_BITS, Simd};

use super::{
    BATCH, GATHER, Isa, LANES, PHILOX_FACTORS, PHILOX_KEY_STEPS, Portable, Task, lanes, run_apart,
    shares_high_word,
};
use crate::layout::{STRIP, Site};

/// Runs `task`, or hands it back if `simd` is not an available x86 set.
pub(super) fn dispatch<T: Task>(simd: Simd, task: T) -> Result<T::Output, T> {
    match simd {
        Simd::Avx2 if simd.is_available() => Ok(run_apart(Avx2, task)),
        Simd::Avx512 if simd.is_available() => Ok(run_apart(Avx512, task)),
        _ => Err(task),
    }
}

/// Ten Philox rounds on `$state`, an array of counters whose words are vectors with one block in
/// the low half of each 64-bit lane. The multiplication ignores the junk in the high halves.
macro_rules! philox_rounds {
    ($state:ident, $key:expr, $($operation:ident),*) => {
        // Written out, the rounds' keys and what a row shares are worked out once for a strip.
        philox_rounds!([0 1 2 3 4 5 6 7 8 9] $state, $key, $($operation),*)
    };
    ([$($round:literal)*] $state:ident, $key:expr, $splat:ident, $mul:ident, $shift:ident, $xor:ident) => {{
        let factors = [$splat(PHILOX_FACTORS[0] as i32), $splat(PHILOX_FACTORS[1] as i32)];
        let first_key = $key;
        $(
            let key = |word: usize| first_key[word].wrapping_add(PHILOX_KEY_STEPS[word].wrapping_mul($round));
            for [a, b, c, d] in &mut $state {
                let (first, second) = ($mul(*a, factors[0]), $mul(*c, factors[1]));
                *a = $xor($shift::<32>(second), $xor(*b, $splat(key(0) as i32)));
                *c = $xor($shift::<32>(first), $xor(*d, $splat(key(1) as i32)));
                (*b, *d) = (second, first);
            }
        )*
    }};
}

/// The blocks of one state as columns of a strip: first those of the even lanes, then the odd.
macro_rules! columns {
    ($state:expr, $low:ident, $high:ident, $pairs:ident) => {{
        let [a, b, c, d] = $state;
        [$pairs($low(a, b), $low(c, d)), $pairs($high(a, b), $high(c, d))]
    }};
}

/// [`logistic`](bluegibbs_model::units::logistic) on a vector of coins. Compilers widen its
/// multiplications to 32 bits, which halves the speed.
macro_rules! logistic {
    ($coins:expr, $splat:ident, $splat32:ident, $add:ident, $sub:ident, $sub32:ident, $xor:ident,
     $times:ident, $left:ident, $right:ident, $signed_right:ident, $right32:ident, $low:ident,
     $high:ident, $float:ident, $bits:ident, $pack:ident, $abs:ident) => {{
        let upper = $signed_right::<15>($coins);
        let x = $xor($left::<1>($xor($coins, upper)), $splat(1));
        let (low, high) = ($bits($float($low(x, $splat(0)))), $bits($float($high(x, $splat(0)))));
        let bias = $splat32(127 << 23);
        let straight = $pack($right32::<11>($sub32(low, bias)), $right32::<11>($sub32(high, bias)));
        let part = $left::<4>(straight);
        let [b0, b1, b2] = LOGISTIC.bend;
        let slope = $sub($splat(b1 as i16), $times(part, $splat(b2 as i16)));
        let slope = $sub($splat(b0 as i16), $times(part, slope));
        // `abs` changes nothing, but keeps the compiler from widening the second product.
        let bend = $times($abs($times(part, $xor(part, $splat(-1)))), slope);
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

#[inline(always)]
pub(super) fn prefetch<T>(values: &[T], index: usize) {
    // SAFETY: every x86-64 has the instruction, and it reads nothing, whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(index).cast()) }
}

#[derive(Clone, Copy)]
struct Avx2;

impl Avx2 {
    /// A bit for each 16-bit lane of two comparisons.
    #[inline(always)]
    fn bits(self, low: __m256i, high: __m256i) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let bytes = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high));
            _mm256_movemask_epi8(bytes) as u32
        }
    }

    /// A vector that starts with the least 16-bit lane of `values`.
    #[inline(always)]
    fn least(self, values: __m256i) -> __m128i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let high = _mm256_extracti128_si256::<1>(values);
            _mm_minpos_epu16(_mm_min_epu16(_mm256_castsi256_si128(values), high))
        }
    }
}

impl Isa for Avx2 {
    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        #[inline(never)]
        fn avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves every enabled feature.
        unsafe { avx2(work) }
    }

    #[inline(always)]
    #[rustfmt::skip]
    fn logistic(self, coins: &[u16; LANES]) -> [i16; LANES] {
        // SAFETY: `self` proves AVX2, and the transmutes are between plain data of one size.
        unsafe {
            let mut halves = transmute::<[u16; LANES], [__m256i; 2]>(*coins);
            for half in &mut halves {
                *half = logistic!(
                    *half, _mm256_set1_epi16, _mm256_set1_epi32, _mm256_add_epi16, _mm256_sub_epi16,
                    _mm256_sub_epi32, _mm256_xor_si256, _mm256_mulhi_epu16, _mm256_slli_epi16,
                    _mm256_srli_epi16, _mm256_srai_epi16, _mm256_srli_epi32, _mm256_unpacklo_epi16,
                    _mm256_unpackhi_epi16, _mm256_cvtepi32_ps, _mm256_castps_si256, _mm256_packus_epi32,
                    _mm256_abs_epi16
                );
            }
            transmute::<[__m256i; 2], [i16; LANES]>(halves)
        }
    }

    #[inline(always)]
    fn prefetch<T>(self, values: &[T], index: usize) {
        prefetch(values, index);
    }

    #[inline(always)]
    fn philox(self, field: &RandomField, column: i64, row: i64) -> [[u16; STRIP]; BATCH] {
        if !shares_high_word(column) {
            return Portable.philox(field, column, row);
        }
        // SAFETY: `self` proves AVX2, and the transmute is between plain data of one size.
        unsafe {
            let start =
                _mm256_add_epi64(_mm256_set1_epi64x(column), _mm256_setr_epi64x(0, 2, 1, 3));
            let high = _mm256_set1_epi64x(column >> 32);
            let (low_row, high_row) = (_mm256_set1_epi64x(row), _mm256_set1_epi64x(row >> 32));
            let mut state = [[start, high, low_row, high_row]; 4];
            for (state, first) in state.iter_mut().zip([0, 4, 8, 12]) {
                state[0] = _mm256_add_epi64(start, _mm256_set1_epi64x(first));
            }
            philox_rounds!(
                state,
                field.key(),
                _mm256_set1_epi32,
                _mm256_mul_epu32,
                _mm256_srli_epi64,
                _mm256_xor_si256
            );
            let mut columns = [[_mm256_setzero_si256(); 2]; 4];
            for (columns, state) in columns.iter_mut().zip(state) {
                *columns = columns!(
                    state,
                    _mm256_unpacklo_epi16,
                    _mm256_unpackhi_epi16,
                    _mm256_unpacklo_epi32
                );
            }
            transmute::<[[__m256i; 2]; 4], [[u16; STRIP]; BATCH]>(columns)
        }
    }

    /// Plain loads beat the gather instructions.
    #[inline(always)]
    fn weights(
        self,
        table: &[i16],
        runs: &[u32; GATHER],
        levels: &[u8; GATHER],
        limit: u8,
    ) -> [i16; GATHER] {
        assert!((1..1 << 30).contains(&table.len()));
        // SAFETY: `self` proves AVX2. The loads cover exactly `runs` and `levels`, indices are
        // clamped into the table, and the transmutes are between plain data of one size.
        unsafe {
            let levels = _mm_loadl_epi64(levels.as_ptr().cast());
            let indices = _mm256_add_epi32(
                _mm256_loadu_si256(runs.as_ptr().cast()),
                _mm256_cvtepu8_epi32(_mm_min_epu8(levels, _mm_set1_epi8(limit as i8))),
            );
            let indices = _mm256_min_epu32(indices, _mm256_set1_epi32(table.len() as i32 - 1));
            // Through memory, since taking lanes out of a register costs more.
            let indices = transmute::<__m256i, [u32; GATHER]>(indices);
            let at = |lane: usize| {
                *table.get_unchecked((&raw const indices[lane]).read_volatile() as usize)
            };
            transmute::<__m128i, [i16; GATHER]>(_mm_setr_epi16(
                at(0),
                at(1),
                at(2),
                at(3),
                at(4),
                at(5),
                at(6),
                at(7),
            ))
        }
    }

    #[inline(always)]
    fn earliest(self, ranks: &[u16; LANES], mask: u32, now: u16) -> (u16, u32) {
        // SAFETY: `self` proves AVX2, and the transmutes are between plain data of one size.
        unsafe {
            let bits = transmute::<[u16; 16], __m256i>(std::array::from_fn(|lane| 1 << lane));
            let mut waits = transmute::<[u16; LANES], [__m256i; 2]>(*ranks);
            for (waits, mask) in waits.iter_mut().zip([mask, mask >> 16]) {
                let chosen = _mm256_and_si256(_mm256_set1_epi16(mask as i16), bits);
                let others = _mm256_cmpeq_epi16(chosen, _mm256_setzero_si256());
                *waits = _mm256_or_si256(
                    _mm256_sub_epi16(*waits, _mm256_set1_epi16(now as i16)),
                    others,
                );
            }
            let least = self.least(_mm256_min_epu16(waits[0], waits[1]));
            let all = _mm256_broadcastw_epi16(least);
            let equal =
                self.bits(_mm256_cmpeq_epi16(waits[0], all), _mm256_cmpeq_epi16(waits[1], all));
            (_mm_cvtsi128_si32(least) as u16, equal & mask)
        }
    }

    #[inline(always)]
    fn below(self, values: &[i16; LANES], bound: i16) -> u32 {
        // SAFETY: `self` proves AVX2, and the transmute is between plain data of one size.
        unsafe {
            let ([low, high], bound) =
                (transmute::<[i16; LANES], [__m256i; 2]>(*values), _mm256_set1_epi16(bound));
            self.bits(_mm256_cmpgt_epi16(bound, low), _mm256_cmpgt_epi16(bound, high))
        }
    }

    #[inline(always)]
    fn expand(self, mask: u32, first: Site, out: &mut [Site; LANES]) {
        let mut slot = 0;
        for (part, byte) in mask.to_le_bytes().into_iter().enumerate() {
            // SAFETY: `self` proves AVX2. The loads cover eight entries each, and since `slot` is
            // at most 24 the store of eight sites, which are transparent words, stays inside `out`.
            unsafe {
                let positions = _mm256_cvtepu8_epi32(_mm_loadl_epi64(
                    SET_BITS[usize::from(byte)].as_ptr().cast(),
                ));
                let offsets = _mm256_loadu_si256(
                    lanes(|lane| Site(0).beside(lane))[8 * part..].as_ptr().cast(),
                );
                let sites = _mm256_add_epi32(offsets, _mm256_set1_epi32(first.0 as i32));
                _mm256_storeu_si256(
                    out.as_mut_ptr().add(slot).cast(),
                    _mm256_permutevar8x32_epi32(sites, positions),
                );
            }
            slot += byte.count_ones() as usize;
        }
    }
}

#[derive(Clone, Copy)]
struct Avx512;

impl Isa for Avx512 {
    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
        #[inline(never)]
        fn avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves every enabled feature.
        unsafe { avx512(work) }
    }

    #[inline(always)]
    #[rustfmt::skip]
    fn logistic(self, coins: &[u16; LANES]) -> [i16; LANES] {
        // SAFETY: `self` proves AVX-512, and the transmutes are between plain data of one size.
        unsafe {
            let coins = transmute::<[u16; LANES], __m512i>(*coins);
            transmute::<__m512i, [i16; LANES]>(logistic!(
                coins, _mm512_set1_epi16, _mm512_set1_epi32, _mm512_add_epi16, _mm512_sub_epi16,
                _mm512_sub_epi32, _mm512_xor_si512, _mm512_mulhi_epu16, _mm512_slli_epi16,
                _mm512_srli_epi16, _mm512_srai_epi16, _mm512_srli_epi32, _mm512_unpacklo_epi16,
                _mm512_unpackhi_epi16, _mm512_cvtepi32_ps, _mm512_castps_si512, _mm512_packus_epi32,
                _mm512_abs_epi16
            ))
        }
    }

    #[inline(always)]
    fn prefetch<T>(self, values: &[T], index: usize) {
        prefetch(values, index);
    }

    #[inline(always)]
    fn philox(self, field: &RandomField, column: i64, row: i64) -> [[u16; STRIP]; BATCH] {
        if !shares_high_word(column) {
            return Portable.philox(field, column, row);
        }
        // SAFETY: `self` proves AVX-512, and the transmute is between plain data of one size.
        unsafe {
            let first = _mm512_add_epi64(
                _mm512_set1_epi64(column),
                _mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7),
            );
            let second = _mm512_add_epi64(first, _mm512_set1_epi64(8));
            let high = _mm512_set1_epi64(column >> 32);
            let (low_row, high_row) = (_mm512_set1_epi64(row), _mm512_set1_epi64(row >> 32));
            let mut state = [[first, high, low_row, high_row], [second, high, low_row, high_row]];
            philox_rounds!(
                state,
                field.key(),
                _mm512_set1_epi32,
                _mm512_mul_epu32,
                _mm512_srli_epi64,
                _mm512_xor_si512
            );
            let mut columns = [[_mm512_setzero_si512(); 2]; 2];
            for (columns, state) in columns.iter_mut().zip(state) {
                *columns = columns!(
                    state,
                    _mm512_unpacklo_epi16,
                    _mm512_unpackhi_epi16,
                    _mm512_unpacklo_epi32
                );
            }
            transmute::<[[__m512i; 2]; 2], [[u16; STRIP]; BATCH]>(columns)
        }
    }

    #[inline(always)]
    fn weights(
        self,
        table: &[i16],
        runs: &[u32; GATHER],
        levels: &[u8; GATHER],
        limit: u8,
    ) -> [i16; GATHER] {
        Avx2.weights(table, runs, levels, limit)
    }

    #[inline(always)]
    fn earliest(self, ranks: &[u16; LANES], mask: u32, now: u16) -> (u16, u32) {
        // SAFETY: `self` proves AVX-512, and the load covers exactly `ranks`.
        unsafe {
            let (ranks, now) =
                (_mm512_loadu_si512(ranks.as_ptr().cast()), _mm512_set1_epi16(now as i16));
            let waits = _mm512_mask_sub_epi16(_mm512_set1_epi16(-1), mask, ranks, now);
            let high = _mm512_extracti64x4_epi64::<1>(waits);
            let least = Avx2.least(_mm256_min_epu16(_mm512_castsi512_si256(waits), high));
            let equal = _mm512_mask_cmpeq_epi16_mask(mask, waits, _mm512_broadcastw_epi16(least));
            (_mm_cvtsi128_si32(least) as u16, equal)
        }
    }

    #[inline(always)]
    fn below(self, values: &[i16; LANES], bound: i16) -> u32 {
        // SAFETY: `self` proves AVX-512, and the load covers exactly `values`.
        unsafe {
            _mm512_cmplt_epi16_mask(
                _mm512_loadu_si512(values.as_ptr().cast()),
                _mm512_set1_epi16(bound),
            )
        }
    }

    #[inline(always)]
    fn expand(self, mask: u32, first: Site, out: &mut [Site; LANES]) {
        let (low, high) = (mask as u16, (mask >> 16) as u16);
        for (mask, lane, slot) in [(low, 0, 0), (high, 16, low.count_ones() as usize)] {
            // SAFETY: `self` proves AVX-512. The load covers sixteen sites, which are transparent
            // words, and since `slot` is at most 16 the store of as many stays inside `out`.
            unsafe {
                let offsets =
                    _mm512_loadu_si512(lanes(|lane| Site(0).beside(lane))[lane..].as_ptr().cast());
                let sites = _mm512_add_epi32(offsets, _mm512_set1_epi32(first.0 as i32));
                _mm512_storeu_si512(
                    out.as_mut_ptr().add(slot).cast(),
                    _mm512_maskz_compress_epi32(mask, sites),
                );
            }
        }
    }
}
