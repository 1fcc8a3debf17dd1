//! Finding neighbours and summing the forces on a point, once per instruction set.
//!
//! A position is two wrapping 16-bit coordinates in one word, so one read fetches a neighbour and
//! one subtraction gives the offset. Sums are integers, so their order does not matter.

use bluegibbs_model::Simd;

use crate::buckets::Search;
use crate::lists::Rows;
use crate::step::Stepper;
use crate::target::weigh;

/// Points in a block: one for each SIMD lane.
pub(crate) const LANES: usize = 16;

/// One value for each point of a block.
pub(crate) type Lanes<T> = [T; LANES];

/// The fractional bits of a kernel weight.
pub(crate) const WEIGHT_BITS: u32 = 15;

/// Each lane's [`Grade::shift`](crate::grade::Grade) and `fraction`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Kernels {
    pub(crate) shifts: Lanes<u32>,
    pub(crate) fractions: Lanes<u32>,
}

/// An instruction set.
pub(crate) trait Isa: Copy {
    /// `Σ d·w(|d|²)` along each axis.
    fn forces(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        list: Rows<'_>,
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2];

    /// Turns eight entries of each lane into eight rows.
    #[inline(always)]
    fn transpose(self, lanes: Lanes<&[u32; 8]>, rows: &mut [Lanes<u32>; 8]) {
        for (lane, entries) in lanes.into_iter().enumerate() {
            rows.iter_mut().zip(entries).for_each(|(row, &entry)| row[lane] = entry);
        }
    }

    /// The gradient of a spline over 4×4 `texels`, from the weights of its value and its slope
    /// along each axis.
    #[inline(always)]
    fn gradient(
        self,
        texels: &[[i16; 4]; 4],
        across: &[[i16; 4]; 2],
        down: &[[i16; 4]; 2],
    ) -> [i32; 2] {
        [weigh(texels, &across[1], &down[0]), weigh(texels, &across[0], &down[1])]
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

/// Runs the steps with `simd`, or portably if the processor lacks that.
pub(crate) fn dispatch(simd: Simd, stepper: &mut Stepper<'_>) {
    #[cfg(target_arch = "x86_64")]
    if crate::x86::run(simd, stepper) {
        return;
    }
    match bluegibbs_model::vector::detect() {
        Some(token) if simd == Simd::Vector128 => crate::vector::run(token, stepper),
        _ => stepper.run(Portable),
    }
}

#[inline(always)]
pub(crate) fn offset(to: u32, from: u32) -> [i32; 2] {
    [i32::from(to.wrapping_sub(from) as i16), i32::from((to >> 16).wrapping_sub(from >> 16) as i16)]
}

/// Any processor.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Isa for Portable {
    #[inline(always)]
    fn forces(
        self,
        positions: &[u32],
        own: &Lanes<u32>,
        list: Rows<'_>,
        kernels: &Kernels,
    ) -> [Lanes<i32>; 2] {
        let mut sums = [[0i32; LANES]; 2];
        for row in list.indices() {
            let others = row.map(|index| positions[index as usize]);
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
