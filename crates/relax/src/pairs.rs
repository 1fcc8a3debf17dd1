//! The sum of pair forces on a block of points, once per instruction set.
//!
//! A position is two wrapping 16-bit coordinates in one word, so one read fetches a neighbour and
//! one subtraction gives the offset. Sums are integers, so their order does not matter.

use crate::neighbours::LANES;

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
                let [dx, dy] = [0, 16].map(|bits| {
                    i32::from((own[lane] >> bits).wrapping_sub(others[lane] >> bits) as i16)
                });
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

    use bluegibbs_model::Simd;

    use super::{Isa, Kernels, Lanes};
    use crate::step::Stepper;

    /// Runs the steps, and returns whether `simd` is an available x86 set.
    pub(crate) fn run(simd: Simd, stepper: &mut Stepper<'_>) -> bool {
        #[target_feature(enable = "avx2")]
        fn avx2(stepper: &mut Stepper<'_>) {
            stepper.run(Avx2);
        }
        #[target_feature(enable = "avx2,avx512f,avx512bw,avx512dq,avx512vl")]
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
