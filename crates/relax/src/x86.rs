//! AVX2 and AVX-512. A value of either type exists only where the processor has that set.

use std::arch::asm;
use std::arch::x86_64::*;
use std::mem::transmute;

use bluegibbs_model::{SET_BITS, Simd};

use crate::buckets::Search;
use crate::lists::Rows;
use crate::pairs::{Isa, Kernels, Lanes};
use crate::step::Stepper;

/// Runs the steps, and returns whether `simd` is an available x86 set.
pub(crate) fn run(simd: Simd, stepper: &mut Stepper<'_>) -> bool {
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn avx2(stepper: &mut Stepper<'_>) {
        stepper.run(Avx2);
    }
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
    fn avx512(stepper: &mut Stepper<'_>) {
        stepper.run(Avx512);
    }
    match simd {
        // SAFETY: the guard has detected every enabled feature.
        Simd::Avx2 if simd.is_available() => unsafe { avx2(stepper) },
        // SAFETY: the guard has detected every enabled feature.
        Simd::Avx512 if simd.is_available() => unsafe { avx512(stepper) },
        _ => return false,
    }
    true
}

/// The high halves of 16-bit products. The compiler would widen a chain of the intrinsics to 32
/// bits, which is three times as slow.
macro_rules! times {
    ($name:ident, $vector:ty, $register:ident, $feature:literal) => {
        #[target_feature(enable = $feature)]
        #[inline]
        fn $name(a: $vector, b: $vector) -> $vector {
            let product;
            // SAFETY: the enabled feature has the instruction, which touches only its operands.
            unsafe {
                asm!("vpmulhuw {}, {}, {}", lateout($register) product, in($register) a, in($register) b,
                    options(pure, nomem, nostack, preserves_flags));
            }
            product
        }
    };
}
times!(times_256, __m256i, ymm_reg, "avx2");
times!(times_512, __m512i, zmm_reg, "avx512f,avx512bw");

#[derive(Clone, Copy)]
struct Avx2;

impl Isa for Avx2 {
    #[inline(always)]
    fn transpose(self, lanes: Lanes<&[u32; 8]>, rows: &mut [Lanes<u32>; 8]) {
        for (half, lanes) in lanes.as_chunks::<8>().0.iter().enumerate() {
            for first in [0, 4] {
                // SAFETY: only `run` makes this type, where AVX2 is present. Each load covers half
                // of a lane's entries, and each store half of a row.
                unsafe {
                    let at = |lane: usize| lanes[lane].as_ptr().add(first).cast();
                    let load = |lane: usize| _mm256_loadu2_m128i(at(lane + 4), at(lane));
                    let (a, b, c, d) = (load(0), load(1), load(2), load(3));
                    let low = [_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)];
                    let high = [_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)];
                    for (row, [left, right]) in [(first, low), (first + 2, high)] {
                        let mut to = |row: usize| rows[row].as_mut_ptr().add(8 * half).cast();
                        _mm256_storeu_si256(to(row), _mm256_unpacklo_epi64(left, right));
                        _mm256_storeu_si256(to(row + 1), _mm256_unpackhi_epi64(left, right));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn gradient(
        self,
        texels: &[[i16; 4]; 4],
        across: &[[i16; 4]; 2],
        down: &[[i16; 4]; 2],
    ) -> [i32; 2] {
        // SAFETY: only `run` makes this type, where AVX2 is present. The transmutes are between
        // plain data of one size.
        unsafe {
            let [a, b, c, d] = transmute::<[[i16; 4]; 4], [i64; 4]>(*texels);
            let [value, slope] = transmute::<[[i16; 4]; 2], [i64; 2]>(*across);
            let texels = _mm256_setr_epi64x(a, b, c, d);
            let (slopes, values) = (
                _mm256_madd_epi16(texels, _mm256_set1_epi64x(slope)),
                _mm256_madd_epi16(texels, _mm256_set1_epi64x(value)),
            );
            // Each half holds two rows' slopes, then their values.
            let lines = _mm256_srai_epi32::<12>(_mm256_hadd_epi32(slopes, values));
            let lines = _mm_packs_epi32(
                _mm256_castsi256_si128(lines),
                _mm256_extracti128_si256::<1>(lines),
            );
            let down =
                _mm_shuffle_epi32::<0b11_01_10_00>(transmute::<[[i16; 4]; 2], __m128i>(*down));
            let [x, y, more_x, more_y] =
                transmute::<__m128i, [i32; 4]>(_mm_madd_epi16(lines, down));
            [x.wrapping_add(more_x), y.wrapping_add(more_y)]
        }
    }

    #[inline(always)]
    fn select(
        self,
        candidates: [&Lanes<u32>; 3],
        count: usize,
        search: &Search,
        out: &mut Lanes<u32>,
    ) -> usize {
        let (mut taken, valid) = (0, (1u32 << count.min(16)) - 1);
        for half in 0..2 {
            // SAFETY: only `run` makes this type, where AVX2  is present. The loads
            // cover half of an array each, and at most 8 indices come before the store of 8.
            unsafe {
                let load = |column: usize| {
                    _mm256_loadu_si256(candidates[column].as_ptr().add(8 * half).cast())
                };
                let offsets = _mm256_sub_epi16(_mm256_set1_epi32(search.position as i32), load(1));
                let excess = _mm256_sub_epi32(
                    _mm256_set1_epi32(search.squared_radius as i32),
                    _mm256_madd_epi16(offsets, offsets),
                );
                let strayed =
                    _mm256_cmpgt_epi32(load(2), _mm256_set1_epi32(search.straying as i32));
                let itself = _mm256_cmpeq_epi32(load(0), _mm256_set1_epi32(search.index as i32));
                let refused = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_or_si256(
                    excess,
                    _mm256_or_si256(strayed, itself),
                )));
                let mask = (valid >> (8 * half)) as u8 & !(refused as u8);
                let order = _mm256_cvtepu8_epi32(_mm_loadl_epi64(
                    SET_BITS[usize::from(mask)].as_ptr().cast(),
                ));
                _mm256_storeu_si256(
                    out.as_mut_ptr().add(taken).cast(),
                    _mm256_permutevar8x32_epi32(load(0), order),
                );
                taken += mask.count_ones() as usize;
            }
        }
        taken
    }

    #[inline(always)]
    fn forces(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        list: Rows<'_>,
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2] {
        forces(self, positions, own, list, kernels)
    }
}

/// The sum over rows of either width.
trait Summing: Copy {
    /// # Safety
    ///
    /// Every entry of `rows` must lie within `positions`.
    unsafe fn sum<T: Copy + Into<u32>>(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        rows: &[Lanes<T>],
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2];
}

#[inline(always)]
fn forces(
    isa: impl Summing,
    positions: &[u32],
    own: &Lanes<u32>,
    list: Rows<'_>,
    kernels: &Kernels,
) -> [Lanes<i32>; 2] {
    let ([lowest, highest], (near, far)) = (list.span(), list.rows());
    let positions = &positions[lowest..=highest];
    // SAFETY: no entry of a list exceeds the length of its span.
    unsafe {
        if far.is_empty() {
            isa.sum(positions, own, near, kernels)
        } else {
            isa.sum(positions, own, far, kernels)
        }
    }
}

impl Summing for Avx2 {
    #[inline(always)]
    unsafe fn sum<T: Copy + Into<u32>>(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        rows: &[Lanes<T>],
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2] {
        // SAFETY: only `run` makes this type, where AVX2 is present. The caller vouches for the
        // entries, and the transmutes are between plain data of one size.
        unsafe {
            let halves = |lanes: &Lanes<u32>| transmute::<Lanes<u32>, [__m256i; 2]>(*lanes);
            let (own, shifts, fractions) =
                (halves(own), halves(&kernels.shifts), halves(&kernels.fractions));
            let (fractions, zero) =
                (_mm256_packus_epi32(fractions[0], fractions[1]), _mm256_setzero_si256());
            let mut sums = [[zero; 2]; 2];
            for row in rows {
                let (mut offsets, mut coarse) = ([zero; 2], [zero; 2]);
                for (half, indices) in row.as_chunks().0.iter().enumerate() {
                    offsets[half] = _mm256_sub_epi16(own[half], gather(positions, indices));
                    coarse[half] = _mm256_srlv_epi32(
                        _mm256_madd_epi16(offsets[half], offsets[half]),
                        shifts[half],
                    );
                }
                let coarse = _mm256_packus_epi32(coarse[0], coarse[1]);
                let mut weights = _mm256_xor_si256(
                    _mm256_adds_epu16(coarse, times_256(coarse, fractions)),
                    _mm256_set1_epi16(-1),
                );
                for _ in 0..4 {
                    weights = times_256(weights, weights);
                }
                weights = _mm256_srli_epi16::<1>(weights);
                for (sums, [a, b]) in sums.iter_mut().zip([[weights, zero], [zero, weights]]) {
                    sums[0] = _mm256_add_epi32(
                        sums[0],
                        _mm256_madd_epi16(offsets[0], _mm256_unpacklo_epi16(a, b)),
                    );
                    sums[1] = _mm256_add_epi32(
                        sums[1],
                        _mm256_madd_epi16(offsets[1], _mm256_unpackhi_epi16(a, b)),
                    );
                }
            }
            transmute::<[[__m256i; 2]; 2], [Lanes<i32>; 2]>(sums)
        }
    }
}

/// Eight values by plain loads, which take half the time of the gather instruction on Zen 4.
///
/// # Safety
///
/// The processor must have AVX2, and every index must lie within `values`.
#[inline(always)]
unsafe fn gather<T: Copy + Into<u32>>(values: &[u32], indices: &[T; 8]) -> __m256i {
    // SAFETY: the caller vouches for both.
    unsafe {
        let at = |lane: usize| {
            _mm256_set1_epi32(*values.get_unchecked(indices[lane].into() as usize) as i32)
        };
        let pair = |lane: usize| _mm256_blend_epi32::<0xAA>(at(lane), at(lane + 1));
        _mm256_blend_epi32::<0xF0>(
            _mm256_blend_epi32::<0xCC>(pair(0), pair(2)),
            _mm256_blend_epi32::<0xCC>(pair(4), pair(6)),
        )
    }
}

/// # Safety
///
/// The processor must have AVX-512, and every index must lie within `values`.
#[inline(always)]
unsafe fn gather_row<T: Copy + Into<u32>>(values: &[u32], row: &Lanes<T>) -> __m512i {
    let halves = row.as_chunks().0;
    // SAFETY: the caller vouches for both.
    unsafe {
        let low = _mm512_castsi256_si512(gather(values, &halves[0]));
        _mm512_inserti64x4::<1>(low, gather(values, &halves[1]))
    }
}

#[derive(Clone, Copy)]
struct Avx512;

impl Isa for Avx512 {
    #[inline(always)]
    fn transpose(self, lanes: Lanes<&[u32; 8]>, rows: &mut [Lanes<u32>; 8]) {
        Avx2.transpose(lanes, rows);
    }

    #[inline(always)]
    fn gradient(
        self,
        texels: &[[i16; 4]; 4],
        across: &[[i16; 4]; 2],
        down: &[[i16; 4]; 2],
    ) -> [i32; 2] {
        Avx2.gradient(texels, across, down)
    }

    #[inline(always)]
    fn select(
        self,
        candidates: [&Lanes<u32>; 3],
        count: usize,
        search: &Search,
        out: &mut Lanes<u32>,
    ) -> usize {
        // SAFETY: only `run` makes this type, where AVX-512 is present. The loads and the
        // store cover exactly one array each.
        unsafe {
            let load = |column: usize| _mm512_loadu_si512(candidates[column].as_ptr().cast());
            let offsets = _mm512_sub_epi16(_mm512_set1_epi32(search.position as i32), load(1));
            let mask = ((1u32 << count.min(16)) - 1) as u16
                & _mm512_cmple_epu32_mask(
                    _mm512_madd_epi16(offsets, offsets),
                    _mm512_set1_epi32(search.squared_radius as i32),
                )
                & _mm512_cmple_epu32_mask(load(2), _mm512_set1_epi32(search.straying as i32))
                & _mm512_cmpneq_epu32_mask(load(0), _mm512_set1_epi32(search.index as i32));
            _mm512_storeu_si512(
                out.as_mut_ptr().cast(),
                _mm512_maskz_compress_epi32(mask, load(0)),
            );
            mask.count_ones() as usize
        }
    }

    #[inline(always)]
    fn forces(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        list: Rows<'_>,
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2] {
        forces(self, positions, own, list, kernels)
    }
}

impl Summing for Avx512 {
    /// Two rows at a time fill the 16-bit lanes.
    #[inline(always)]
    unsafe fn sum<T: Copy + Into<u32>>(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        rows: &[Lanes<T>],
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2] {
        // SAFETY: only `run` makes this type, where AVX-512 is present. The caller vouches for the
        // entries, and the transmutes are between plain data of one size.
        unsafe {
            let whole = |lanes: &Lanes<u32>| transmute::<Lanes<u32>, __m512i>(*lanes);
            let (own, shifts, fractions) =
                (whole(own), whole(&kernels.shifts), whole(&kernels.fractions));
            let fractions = _mm512_packus_epi32(fractions, fractions);
            let mut sums = [_mm512_setzero_si512(); 2];
            for pair in rows.chunks(2) {
                let first = _mm512_sub_epi16(own, gather_row(positions, &pair[0]));
                let second = if let Some(row) = pair.get(1) {
                    _mm512_sub_epi16(own, gather_row(positions, row))
                } else {
                    _mm512_setzero_si512()
                };
                let coarse = _mm512_packus_epi32(
                    _mm512_srlv_epi32(_mm512_madd_epi16(first, first), shifts),
                    _mm512_srlv_epi32(_mm512_madd_epi16(second, second), shifts),
                );
                let mut weights = _mm512_xor_si512(
                    _mm512_adds_epu16(coarse, times_512(coarse, fractions)),
                    _mm512_set1_epi16(-1),
                );
                for _ in 0..4 {
                    weights = times_512(weights, weights);
                }
                // Each word gets one point's two weights, or its two offsets along an axis.
                weights = _mm512_srli_epi16::<1>(weights);
                let weights = _mm512_unpacklo_epi16(weights, _mm512_bsrli_epi128::<8>(weights));
                let xs =
                    _mm512_mask_blend_epi16(0xAAAA_AAAA, first, _mm512_slli_epi32::<16>(second));
                let ys =
                    _mm512_mask_blend_epi16(0xAAAA_AAAA, _mm512_srli_epi32::<16>(first), second);
                sums[0] = _mm512_add_epi32(sums[0], _mm512_madd_epi16(xs, weights));
                sums[1] = _mm512_add_epi32(sums[1], _mm512_madd_epi16(ys, weights));
            }
            transmute::<[__m512i; 2], [Lanes<i32>; 2]>(sums)
        }
    }
}
