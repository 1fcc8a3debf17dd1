//! Finding neighbours and summing the forces on a point, once per instruction set.
//!
//! A position is two wrapping 16-bit coordinates in one word, so one read fetches a neighbour and
//! one subtraction gives the offset. Sums are integers, so their order does not matter.

use crate::neighbours::Search;
use crate::target::weigh;

/// Points in a block: one for each SIMD lane.
pub(crate) const LANES: usize = 16;

/// One value for each point of a block.
pub(crate) type Lanes<T> = [T; LANES];

/// The fractional bits of a kernel weight.
pub(crate) const WEIGHT_BITS: u32 = 15;

/// Each lane's [`Scale::shift`](crate::scale::Scale) and `fraction`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Kernels {
    pub(crate) shifts: Lanes<u32>,
    pub(crate) fractions: Lanes<u32>,
}

/// An instruction set.
pub(crate) trait Isa: Copy {
    /// `Σ d·w(|d|²)` along each axis. Indices past the end of `positions` mean its last entry.
    fn forces(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        list: &[Lanes<u32>],
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2];

    /// The gradient of a spline over 4×4 `cells`, from the weights of its value and its slope
    /// along each axis.
    #[inline(always)]
    fn gradient(
        self,
        cells: &[[i16; 4]; 4],
        across: &[[i16; 4]; 2],
        down: &[[i16; 4]; 2],
    ) -> [i32; 2] {
        [weigh(cells, &across[1], &down[0]), weigh(cells, &across[0], &down[1])]
    }

    /// Of the first `count` indices, positions and strayings, writes the indices that `search`
    /// takes to the front of `out`, and returns how many.
    #[inline(always)]
    fn select(
        self,
        [indices, positions, strayings]: [&Lanes<u32>; 3],
        count: usize,
        search: &Search,
        out: &mut Lanes<u32>,
    ) -> usize {
        let mut taken = 0;
        for lane in 0..count.min(LANES) {
            let [dx, dy] = offset(search.position, positions[lane]);
            let near = ((dx * dx) as u32 + (dy * dy) as u32) <= search.squared_radius;
            out[taken % LANES] = indices[lane];
            taken += usize::from(
                near & (strayings[lane] <= search.straying) & (indices[lane] != search.index),
            );
        }
        taken
    }
}

#[inline(always)]
fn offset(to: u32, from: u32) -> [i32; 2] {
    [i32::from(to.wrapping_sub(from) as i16), i32::from((to >> 16).wrapping_sub(from >> 16) as i16)]
}

/// The definition.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Isa for Portable {
    #[inline(always)]
    fn forces(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        list: &[Lanes<u32>],
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2] {
        let mut sums = [[0i32; LANES]; 2];
        for row in list {
            let others = row.map(|index| positions[(index as usize).min(positions.len() - 1)]);
            for lane in 0..LANES {
                let [dx, dy] = offset(own[lane], others[lane]);
                let coarse =
                    (((dx * dx) as u32 + (dy * dy) as u32) >> kernels.shifts[lane]).min(65535);
                let mut weight =
                    65535 - (coarse + ((coarse * kernels.fractions[lane]) >> 16)).min(65535);
                for _ in 0..4 {
                    weight = (weight * weight) >> 16;
                }
                sums[0][lane] = sums[0][lane].wrapping_add(dx * (weight >> 1) as i32);
                sums[1][lane] = sums[1][lane].wrapping_add(dy * (weight >> 1) as i32);
            }
        }
        sums
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
pub(crate) mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use bluegibbs_model::{SET_BITS, Simd};

    use super::{Isa, Kernels, Lanes, Search};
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

    #[derive(Clone, Copy)]
    struct Avx2;

    impl Isa for Avx2 {
        #[inline(always)]
        fn gradient(
            self,
            cells: &[[i16; 4]; 4],
            across: &[[i16; 4]; 2],
            down: &[[i16; 4]; 2],
        ) -> [i32; 2] {
            // SAFETY: only `run` makes this type, where AVX2 is present. The transmutes are between
            // plain data of one size.
            unsafe {
                let [a, b, c, d] = transmute::<[[i16; 4]; 4], [i64; 4]>(*cells);
                let [value, slope] = transmute::<[[i16; 4]; 2], [i64; 2]>(*across);
                let cells = _mm256_setr_epi64x(a, b, c, d);
                let (slopes, values) = (
                    _mm256_madd_epi16(cells, _mm256_set1_epi64x(slope)),
                    _mm256_madd_epi16(cells, _mm256_set1_epi64x(value)),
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
                    let offsets =
                        _mm256_sub_epi16(_mm256_set1_epi32(search.position as i32), load(1));
                    let excess = _mm256_sub_epi32(
                        _mm256_set1_epi32(search.squared_radius as i32),
                        _mm256_madd_epi16(offsets, offsets),
                    );
                    let strayed =
                        _mm256_cmpgt_epi32(load(2), _mm256_set1_epi32(search.straying as i32));
                    let itself =
                        _mm256_cmpeq_epi32(load(0), _mm256_set1_epi32(search.index as i32));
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
            list: &[Lanes<u32>],
            kernels: &Kernels,
        ) -> [Lanes<i32>; 2] {
            assert!((1..1 << 31).contains(&positions.len()));
            // SAFETY: only `run` makes this type, where AVX2 is present. Indices are clamped into
            // `positions`, and the transmutes are between plain data of one size.
            unsafe {
                let halves = |lanes: &Lanes<u32>| transmute::<Lanes<u32>, [__m256i; 2]>(*lanes);
                let (own, shifts, fractions) =
                    (halves(own), halves(&kernels.shifts), halves(&kernels.fractions));
                let (last, full) =
                    (_mm256_set1_epi32(positions.len() as i32 - 1), _mm256_set1_epi32(65535));
                let mut sums = [[_mm256_setzero_si256(); 2]; 2];
                for row in list {
                    for (half, indices) in halves(row).into_iter().enumerate() {
                        let others = _mm256_i32gather_epi32::<4>(
                            positions.as_ptr().cast(),
                            _mm256_min_epu32(indices, last),
                        );
                        let offsets = _mm256_sub_epi16(own[half], others);
                        let coarse = _mm256_min_epu32(
                            _mm256_srlv_epi32(_mm256_madd_epi16(offsets, offsets), shifts[half]),
                            full,
                        );
                        let mut weight = _mm256_xor_si256(
                            _mm256_adds_epu16(coarse, _mm256_mulhi_epu16(coarse, fractions[half])),
                            full,
                        );
                        for _ in 0..4 {
                            weight = _mm256_mulhi_epu16(weight, weight);
                        }
                        weight = _mm256_srli_epi32::<1>(weight);
                        sums[0][half] =
                            _mm256_add_epi32(sums[0][half], _mm256_madd_epi16(offsets, weight));
                        sums[1][half] = _mm256_add_epi32(
                            sums[1][half],
                            _mm256_madd_epi16(offsets, _mm256_slli_epi32::<16>(weight)),
                        );
                    }
                }
                transmute::<[[__m256i; 2]; 2], [Lanes<i32>; 2]>(sums)
            }
        }
    }

    #[derive(Clone, Copy)]
    struct Avx512;

    impl Isa for Avx512 {
        #[inline(always)]
        fn gradient(
            self,
            cells: &[[i16; 4]; 4],
            across: &[[i16; 4]; 2],
            down: &[[i16; 4]; 2],
        ) -> [i32; 2] {
            Avx2.gradient(cells, across, down)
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
            list: &[Lanes<u32>],
            kernels: &Kernels,
        ) -> [Lanes<i32>; 2] {
            assert!((1..1 << 31).contains(&positions.len()));
            // SAFETY: only `run` makes this type, where AVX-512 is present. Indices are clamped
            // into `positions`, and the transmutes are between plain data of one size.
            unsafe {
                let vector = |lanes: &Lanes<u32>| transmute::<Lanes<u32>, __m512i>(*lanes);
                let (own, shifts, fractions) =
                    (vector(own), vector(&kernels.shifts), vector(&kernels.fractions));
                let (last, full) =
                    (_mm512_set1_epi32(positions.len() as i32 - 1), _mm512_set1_epi32(65535));
                let mut sums = [_mm512_setzero_si512(); 2];
                for row in list {
                    let others = _mm512_i32gather_epi32::<4>(
                        _mm512_min_epu32(vector(row), last),
                        positions.as_ptr().cast(),
                    );
                    let offsets = _mm512_sub_epi16(own, others);
                    let coarse = _mm512_min_epu32(
                        _mm512_srlv_epi32(_mm512_madd_epi16(offsets, offsets), shifts),
                        full,
                    );
                    let mut weight = _mm512_xor_si512(
                        _mm512_adds_epu16(coarse, _mm512_mulhi_epu16(coarse, fractions)),
                        full,
                    );
                    for _ in 0..4 {
                        weight = _mm512_mulhi_epu16(weight, weight);
                    }
                    weight = _mm512_srli_epi32::<1>(weight);
                    sums[0] = _mm512_add_epi32(sums[0], _mm512_madd_epi16(offsets, weight));
                    sums[1] = _mm512_add_epi32(
                        sums[1],
                        _mm512_madd_epi16(offsets, _mm512_slli_epi32::<16>(weight)),
                    );
                }
                transmute::<[__m512i; 2], [Lanes<i32>; 2]>(sums)
            }
        }
    }
}
