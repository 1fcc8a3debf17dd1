//! Vectors of 128 bits: one text for NEON, SSE4.2 and WebAssembly.

use bluegibbs_model::SET_BITS;
use bluegibbs_model::vector::{Token, times};
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, i16x8, i32x4, u8x16, u16x8, u32x4, u64x2};

use crate::buckets::Search;
use crate::lists::Rows;
use crate::pairs::{Isa, Kernels, LANES, Lanes};
use crate::step::Stepper;

type Words = u32x4<Token>;
type Pairs = i16x8<Token>;

/// The largest shift of a kernel that a 32-bit multiplication can stand in for. A kernel is
/// under 2¹⁴ units wide, so no shift exceeds 12.
const LARGEST_SHIFT: u32 = 16;

/// For each choice among four words, the bytes that move the chosen ones to the front.
static PACKINGS: [[u8; 16]; 16] = {
    let (mut table, mut entry) = ([[0; 16]; 16], 0);
    while entry < 256 {
        let (choice, byte) = (entry / 16, entry % 16);
        table[choice][byte] = 4 * SET_BITS[choice][byte / 4] + byte as u8 % 4;
        entry += 1;
    }
    table
};

pub(crate) fn run(token: Token, stepper: &mut Stepper<'_>) {
    token.vectorize(
        #[inline(always)]
        || stepper.run(Vector128(token)),
    );
}

/// The low halves of two vectors' words, side by side.
#[inline(always)]
fn lows(a: Words, b: Words) -> Words {
    a & 0xFFFF | b << 16
}

/// The high halves of two vectors' words, side by side.
#[inline(always)]
fn highs(a: Words, b: Words) -> Words {
    a >> 16 | b & 0xFFFF_0000
}

/// For each word, the sum of the products of its signed halves.
#[inline(always)]
fn dot(a: Words, b: Words) -> i32x4<Token> {
    a.bitcast::<Pairs>().pairwise_dot_product(b.bitcast::<Pairs>())
}

/// The offsets between positions.
#[inline(always)]
fn offsets(to: Words, from: Words) -> Words {
    (to.bitcast::<Pairs>() - from.bitcast::<Pairs>()).bitcast()
}

/// Two to each exponent. Only NEON can shift each lane by its own count, but all can multiply.
#[inline(always)]
fn powers(exponents: Words) -> Words {
    ((exponents + 127) << 23).bitcast::<f32x4<Token>>().to_int::<i32x4<Token>>().cast_unsigned()
}

/// The kernels of four points, and the forces on them so far.
struct Quartet {
    /// Squared distances are cut off here, and this factor then does the shift, into the high half.
    ceilings: Words,
    factors: Words,
    fractions: u16x8<Token>,
    sums: [i32x4<Token>; 2],
}

impl Quartet {
    #[inline(always)]
    fn new(shifts: Words, fractions: Words) -> Self {
        Self {
            ceilings: powers(shifts) * 0xFFFF,
            factors: powers(u32x4::splat(shifts.simd, LARGEST_SHIFT) - shifts),
            fractions: lows(fractions, fractions).bitcast(),
            sums: [i32x4::splat(shifts.simd, 0); 2],
        }
    }

    #[inline(always)]
    fn coarse(&self, offsets: Words) -> Words {
        dot(offsets, offsets).cast_unsigned().min(self.ceilings) * self.factors
    }

    /// Adds two neighbours of each point, which together fill the 16-bit lanes.
    #[inline(always)]
    fn add(&mut self, first: Words, second: Words) {
        let coarse: u16x8<Token> = highs(self.coarse(first), self.coarse(second)).bitcast();
        let mut weights = !coarse.saturating_add(times(coarse, self.fractions));
        for _ in 0..4 {
            weights = times(weights, weights);
        }
        let weights = (weights >> 1).bitcast();
        self.sums[0] += dot(lows(first, second), weights);
        self.sums[1] += dot(highs(first, second), weights);
    }
}

#[derive(Clone, Copy)]
struct Vector128(Token);

impl Vector128 {
    /// The words from `first` on.
    #[inline(always)]
    fn load(self, words: &[u32], first: usize) -> Words {
        u32x4::from_slice(self.0, &words[first..first + 4])
    }

    /// Eight 16-bit values.
    #[inline(always)]
    fn pairs(self, values: &[[i16; 4]]) -> Words {
        i16x8::from_slice(self.0, values.as_flattened()).bitcast()
    }

    /// The positions that four lanes of `row` name.
    ///
    /// # Safety
    ///
    /// Every entry of `row` must lie within `positions`.
    #[inline(always)]
    unsafe fn gather<T: Copy + Into<u32>>(
        self,
        positions: &[u32],
        row: &Lanes<T>,
        first: usize,
    ) -> Words {
        let mut found = [0; 4];
        for (found, &entry) in found.iter_mut().zip(&row[first..first + 4]) {
            // SAFETY: the caller vouches for the entry.
            *found = unsafe { *positions.get_unchecked(entry.into() as usize) };
        }
        u32x4::load_array(self.0, found)
    }

    /// # Safety
    ///
    /// Every entry of `rows` must lie within `positions`.
    #[inline(always)]
    unsafe fn sum<T: Copy + Into<u32>>(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        rows: &[Lanes<T>],
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2] {
        let (mut sums, (pairs, odd)) = ([[0; LANES]; 2], rows.as_chunks::<2>());
        for first in (0..LANES).step_by(4) {
            let own = self.load(own, first);
            let mut quartet = Quartet::new(
                self.load(&kernels.shifts, first),
                self.load(&kernels.fractions, first),
            );
            // SAFETY: the caller vouches for the entries.
            unsafe {
                for [upper, lower] in pairs {
                    quartet.add(
                        offsets(own, self.gather(positions, upper, first)),
                        offsets(own, self.gather(positions, lower, first)),
                    );
                }
                if let [row] = odd {
                    let none = u32x4::splat(self.0, 0);
                    quartet.add(offsets(own, self.gather(positions, row, first)), none);
                }
            }
            for (sums, sum) in sums.iter_mut().zip(quartet.sums) {
                sum.store_slice(&mut sums[first..first + 4]);
            }
        }
        sums
    }
}

impl Isa for Vector128 {
    #[inline(always)]
    fn forces(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        list: Rows<'_>,
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2] {
        debug_assert!(kernels.shifts.iter().all(|&shift| shift <= LARGEST_SHIFT));
        let ([lowest, highest], (near, far)) = (list.span(), list.rows());
        let positions = &positions[lowest..=highest];
        // SAFETY: no entry of a list exceeds the length of its span.
        unsafe {
            match far {
                [] => self.sum(positions, own, near, kernels),
                _ => self.sum(positions, own, far, kernels),
            }
        }
    }

    #[inline(always)]
    fn transpose(self, lanes: Lanes<&[u32; 8]>, rows: &mut [Lanes<u32>; 8]) {
        for (group, &[a, b, c, d]) in lanes.as_chunks().0.iter().enumerate() {
            for first in [0, 4] {
                let even = self.load(a, first).interleave(self.load(c, first));
                let odd = self.load(b, first).interleave(self.load(d, first));
                let (top, bottom) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
                for (row, words) in rows[first..].iter_mut().zip([top.0, top.1, bottom.0, bottom.1])
                {
                    words.store_slice(&mut row[4 * group..][..4]);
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
        // A word for each row: its left two texels, and its right two.
        let (left, right) = self.pairs(&texels[..2]).deinterleave(self.pairs(&texels[2..]));
        let across = self.pairs(across).to_array();
        let mut lines = [i32x4::splat(self.0, 0); 2];
        for (line, &[first, second]) in lines.iter_mut().zip(across.as_chunks().0) {
            let (first, second) = (u32x4::splat(self.0, first), u32x4::splat(self.0, second));
            *line = (dot(left, first) + dot(right, second)) >> 12;
        }
        let [values, slopes] = lines;
        let parts = dot(slopes.saturating_narrow(values).bitcast(), self.pairs(down));
        let [x, _, y, _] =
            (parts + (parts.bitcast::<u64x2<Token>>() >> 32).bitcast::<i32x4<Token>>()).to_array();
        [x, y]
    }

    #[inline(always)]
    fn select(
        self,
        [indices, positions, strayings]: [&Lanes<u32>; 3],
        count: usize,
        search: &Search,
        out: &mut Lanes<u32>,
    ) -> usize {
        let (mut taken, valid) = (0, (1 << count.min(LANES)) - 1);
        for first in (0..LANES).step_by(4) {
            let indices = self.load(indices, first);
            let offsets =
                offsets(u32x4::splat(self.0, search.position), self.load(positions, first));
            // Signed comparisons are the cheap ones, and a radius or a straying is below 2³¹.
            let excess = i32x4::splat(self.0, search.squared_radius as i32) - dot(offsets, offsets);
            let refused = excess.simd_lt(0)
                | self.load(strayings, first).cast_signed().simd_gt(search.straying as i32)
                | indices.simd_eq(search.index);
            let choice = (valid >> first & !refused.to_bitmask() & 15) as usize;
            let packed = indices.swizzle_dyn(u8x16::load_array_ref(self.0, &PACKINGS[choice]));
            packed.store_slice(&mut out[taken.min(LANES - 4)..][..4]);
            taken += choice.count_ones() as usize;
        }
        taken
    }
}
