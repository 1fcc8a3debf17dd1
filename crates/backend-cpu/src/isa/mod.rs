//! The few operations that compilers do not vectorise by themselves, once per instruction set.
//!
//! Everything else is plain Rust on chunks of [`LANES`] sites. It is inlined into one function per
//! instruction set by [`dispatch`], and vectorised there.

mod vector;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

use bluegibbs_dag::random::RandomField;
use bluegibbs_model::Simd;
use bluegibbs_model::units::logistic;

use crate::layout::{STRIP, Site};

/// Sites in a chunk.
pub(crate) const LANES: usize = 32;

/// Sites whose weights are looked up together.
pub(crate) const GATHER: usize = 8;

/// Columns in one batch of Philox blocks.
pub(crate) const BATCH: usize = 32;

/// The two multipliers of a Philox round, and what each round adds to the two words of the key.
const PHILOX_FACTORS: [u32; 2] = [0xD251_1F53, 0xCD9E_8D57];
const PHILOX_KEY_STEPS: [u32; 2] = [0x9E37_79B9, 0xBB67_AE85];

/// Whether the blocks of a batch share the high word of their column.
#[inline(always)]
fn shares_high_word(column: i64) -> bool {
    column >> 32 == (column + BATCH as i64 / 2 - 1) >> 32
}

/// An instruction set. The provided methods are the portable definitions.
pub(crate) trait Isa: Copy {
    /// Runs a closure, which must be `#[inline(always)]`, as a function of its own. A hot loop
    /// then has the registers to itself.
    #[inline(never)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    /// [`BATCH`] columns of a strip, from the blocks at `column` and after.
    #[inline(always)]
    fn philox(self, field: &RandomField, column: i64, row: i64) -> [[u16; STRIP]; BATCH] {
        let mut columns = [[0; STRIP]; BATCH];
        for (pair, column) in columns.as_chunks_mut().0.iter_mut().zip(column..) {
            let words = field.block(column, row);
            *pair = [words.map(|word| word as u16), words.map(|word| (word >> 16) as u16)];
        }
        columns
    }

    /// The [`logistic`] noise of each coin.
    #[inline(always)]
    fn logistic(self, coins: &[u16; LANES]) -> [i16; LANES] {
        lanes(|lane| logistic(coins[lane]))
    }

    /// `table[run + min(level, limit)]` for each site.
    #[inline(always)]
    fn weights(
        self,
        table: &[i16],
        runs: &[u32; GATHER],
        levels: &[u8; GATHER],
        limit: u8,
    ) -> [i16; GATHER] {
        std::array::from_fn(|lane| {
            table[runs[lane] as usize + usize::from(levels[lane].min(limit))]
        })
    }

    /// The least `rank − now`, wrapping, among the lanes of `mask`, and the lanes that have it.
    /// An empty mask gives the largest difference.
    #[inline(always)]
    fn earliest(self, ranks: &[u16; LANES], mask: u32, now: u16) -> (u16, u32) {
        let (mut rest, mut least, mut lanes) = (mask, u16::MAX, 0);
        while rest != 0 {
            let lane = rest.trailing_zeros();
            let wait = ranks[lane as usize].wrapping_sub(now);
            lanes = if wait < least { 0 } else { lanes } | u32::from(wait <= least) << lane;
            (least, rest) = (least.min(wait), rest & (rest - 1));
        }
        (least, lanes)
    }

    /// A bit for each lane that is less than `bound`.
    #[inline(always)]
    fn below(self, values: &[i16; LANES], bound: i16) -> u32 {
        bits(lanes(|lane| values[lane] < bound))
    }

    /// Hints that `values[index]` will be needed.
    #[inline(always)]
    fn prefetch<T>(self, _values: &[T], _index: usize) {}

    /// Writes the site of each bit of `mask`, in the chunk from `first`, to the front of `out`.
    #[inline(always)]
    fn expand(self, mut mask: u32, first: Site, out: &mut [Site; LANES]) {
        for slot in &mut out[..mask.count_ones() as usize] {
            *slot = first.beside(mask.trailing_zeros() as usize);
            mask &= mask - 1;
        }
    }
}

/// Builds a chunk with a loop that inlines whole, which `array::from_fn` does not always do.
#[inline(always)]
pub(crate) fn lanes<T: Copy + Default>(mut value: impl FnMut(usize) -> T) -> [T; LANES] {
    let mut chunk = [T::default(); LANES];
    for (lane, slot) in chunk.iter_mut().enumerate() {
        *slot = value(lane);
    }
    chunk
}

/// Packs flags into bits.
#[inline(always)]
pub(crate) fn bits(flags: [bool; LANES]) -> u32 {
    // The multiplication moves the low bit of each byte into the top byte.
    let pack = |bytes| (u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32;
    let bytes = lanes(|lane| u8::from(flags[lane]));
    bytes.as_chunks().0.iter().rev().fold(0, |bits, &bytes| bits << 8 | pack(bytes))
}

/// The chunk that starts at `start`.
#[inline(always)]
pub(crate) fn chunk<T>(values: &[T], start: usize) -> &[T; LANES] {
    values[start..start + LANES].try_into().expect("the slice has that length")
}

/// The chunk that starts at `start`, for writing.
#[inline(always)]
pub(crate) fn chunk_mut<T>(values: &mut [T], start: usize) -> &mut [T; LANES] {
    (&mut values[start..start + LANES]).try_into().expect("the slice has that length")
}

#[derive(Clone, Copy)]
struct Portable;

impl Isa for Portable {}

/// Work that is generic over the instruction set.
pub(crate) trait Task {
    type Output;

    /// Must be `#[inline(always)]`, as must its callees, to be compiled for the set.
    fn run(self, isa: impl Isa) -> Self::Output;
}

/// Runs `task` with `simd`, or portably if the processor lacks that.
pub(crate) fn dispatch<T: Task>(simd: Simd, task: T) -> T::Output {
    #[cfg(target_arch = "x86_64")]
    let task = match x86::dispatch(simd, task) {
        Ok(output) => return output,
        Err(task) => task,
    };
    match bluegibbs_model::vector::detect() {
        Some(token) if simd == Simd::Vector128 => run_apart(vector::Vector128(token), task),
        _ => task.run(Portable),
    }
}

fn run_apart<T: Task>(isa: impl Isa, task: T) -> T::Output {
    isa.apart(
        #[inline(always)]
        || task.run(isa),
    )
}
